import { render } from 'preact'
import { webSource } from '../../shared/sources/web-source.ts'
import { App } from './app.tsx'
import { adoptStyles } from './styles.ts'

adoptStyles(document)

// The page lies in ROOT/_index/. Its query string, such as an access signature, goes with every request.
const root = new URL(`../${location.search}`, location.href)
const source = location.protocol === 'file:' ? undefined : webSource(root, {})
render(<App source={source} picker={<p>Run static-bioindex serve in the root folder.</p>} />, document.body)
