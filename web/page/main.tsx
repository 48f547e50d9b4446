import { render } from 'preact'
import { Engine } from '../../shared/query/engine.ts'
import { webSource } from '../../shared/sources/web-source.ts'
import { App } from './app.tsx'
import styles from './styles.css?inline'

const sheet = new CSSStyleSheet()
sheet.replaceSync(styles)
document.adoptedStyleSheets = [sheet]

// The page lies in ROOT/_index/. Its query string, such as an access signature, goes with every request.
const root = new URL(`../${location.search}`, location.href)
render(
  location.protocol === 'file:' ? (
    <main>
      <p role="alert">This page reads its data over HTTP. Run static-bioindex serve in the root folder.</p>
    </main>
  ) : (
    <App engine={new Engine(webSource(root, {}))} />
  ),
  document.body,
)
