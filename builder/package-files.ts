import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

// These resolve through "imports" in package.json, alike from the source and from the bundle.
const require = createRequire(import.meta.url)

export function packageFile(name: '#page' | '#worker'): string {
  return require.resolve(name)
}

export function pageScriptFile(name: string): string {
  return join(dirname(packageFile('#page')), name)
}

export function packageVersion(): string {
  return (require('#manifest') as { version: string }).version
}
