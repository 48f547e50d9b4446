import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import type { Plugin } from 'vite'

/** Puts the page's one script inside its HTML, since a page on file:// cannot load a module beside it. */
export function singleFile(templatePath: string): Plugin {
  return {
    name: 'single-file',
    applyToEnvironment: environment => environment.name === 'page',
    generateBundle: {
      order: 'post',
      handler(_options, bundle) {
        const [chunk, ...others] = Object.values(bundle)
        if (chunk?.type !== 'chunk' || others.length > 0)
          throw new Error('The page must bundle to one script.')
        const script = chunk.code.replace(/<(\/script|!--)/gi, '\\x3c$1')
        const hash = createHash('sha256').update(script).digest('base64')
        const source = readFileSync(templatePath, 'utf8')
          .replace('%SCRIPT_HASH%', hash)
          .replace('%SCRIPT%', () => `<script>${script}</script>`)
        delete bundle[chunk.fileName]
        this.emitFile({ type: 'asset', fileName: 'index.html', source })
      },
    },
  }
}
