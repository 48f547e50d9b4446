import { render } from 'preact'
import { openHostedRoot } from '../offline/hosted-source.ts'
import { OfflineShell } from '../offline/offline-shell.tsx'
import offlineStyles from '../offline/offline.css?inline'
import { App } from './app.tsx'
import { adoptStyles } from './styles.ts'

adoptStyles(document)
const sheet = new CSSStyleSheet()
sheet.replaceSync(offlineStyles)
document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet]

render(
  <OfflineShell
    hosted={openHostedRoot()}
    renderApp={(source, picker, key, view) => <App key={key} {...{ source, picker, view }} />}
  />,
  document.body,
)
