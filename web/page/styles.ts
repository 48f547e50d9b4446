import consoleCss from '../graphql/console.css?inline'
import css from './styles.css?inline'
import plotCss from './plot/plot.css?inline'
import resultsCss from './results/results.css?inline'
import searchCss from './search/search.css?inline'

let sheet: CSSStyleSheet | undefined

/** A constructed sheet works in a shadow root, and under a policy that forbids inline styles. */
export function adoptStyles(root: Document | ShadowRoot): void {
  if (!sheet) (sheet = new CSSStyleSheet()).replaceSync(css + plotCss + resultsCss + searchCss + consoleCss)
  root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet]
}
