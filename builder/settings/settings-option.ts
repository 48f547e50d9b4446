import type { Command } from 'commander'
import { printMessage } from '../commands/program.ts'
import { loadSettings } from './load-settings.ts'

/** Adds --env-file, and loads the settings before any action of the program runs. */
export function addSettings(program: Command): void {
  program
    .option('-e, --env-file <file>', 'a file of BIOINDEX_ and AWS_ settings (default: .bioindex)')
    .hook('preAction', async () => {
      const { envFile, sparkExecutor } = program.opts<{ envFile?: string; sparkExecutor?: boolean }>()
      // An executor takes its orders from the driver, whatever lies in its folder.
      if (!sparkExecutor) await loadSettings(envFile, message => printMessage(`warning: ${message}`))
    })
}
