import { createRequire } from 'node:module'

// These resolve through "imports" in package.json, alike from the source and from the bundle.
const require = createRequire(import.meta.url)

export function packageFile(name: '#page' | '#worker'): string {
  return require.resolve(name)
}

export function packageVersion(): string {
  return (require('#manifest') as { version: string }).version
}
