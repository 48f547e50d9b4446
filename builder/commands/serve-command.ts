import { existsSync } from 'node:fs'
import type { Command } from 'commander'
import { SourceError } from '../../shared/errors.ts'
import { PAGE_PATH } from '../../shared/format/paths.ts'
import { DEFAULT_HOST, DEFAULT_PORT } from '../server/address.ts'
import { storeAt } from './open-root.ts'
import { examples, printMessage, wholeNumber } from './program.ts'

export function addServeCommand(program: Command, root: () => string): void {
  program
    .command('serve')
    .description(
      "serve the root's files and page with Range and CORS, and Bio-Index's routes under /api/bio/",
    )
    .option('-p, --port <n>', 'the port; 0 takes any free one', wholeNumber(0, 65_535), DEFAULT_PORT)
    .option('--host <address>', 'the address to listen on; 0.0.0.0 lets other machines in', DEFAULT_HOST)
    .addHelpText('after', examples('static-bioindex --root data serve --port 8080'))
    .action(async ({ port, host }: { port: number; host: string }) => {
      const [store, { startServer }, { serveSettings }] = await Promise.all([
        storeAt(root()),
        import('../server/server.ts'),
        import('../settings/serve-settings.ts'),
      ])
      if (!store.publicUrl('') && !existsSync(store.root)) {
        throw new SourceError(`The root ${store.location} does not exist. Check --root.`)
      }
      if (!(await store.stat(PAGE_PATH)))
        printMessage('warning: This root has no index yet; run build-static-index.')
      const { url } = await startServer(store, port, host, await serveSettings())
      printMessage(
        `Serving ${store.location} at ${url}\nPage: ${url}${PAGE_PATH}\nAPI: ${url}api/bio/indexes\nPress Ctrl+C to stop.`,
      )
    })
}
