import type { Command } from 'commander'
import { UsageError } from '../../shared/errors.ts'
import { engineAt } from './open-root.ts'
import { examples } from './program.ts'
import { printLines, printRecords, type RecordFlags, withRecordFlags } from './record-output.ts'

const TRIX_FILE = /\.ix$|^https?:.*\.ix\?/

export function addSearchCommand(program: Command, root: () => string): void {
  withRecordFlags(program.command('search'))
    .option('--with-path', "tell each record's file")
    .description('print the records whose --text fields have words that start with all of these')
    .argument('<name>', 'the index; or the path or URL of a UCSC .ix file, to print its ids')
    .argument('<word...>', 'the start of a word, in any case')
    .addHelpText(
      'after',
      examples(
        'static-bioindex search genes transcr factor --limit 20',
        'static-bioindex search hub/knownGene.ix tcf7',
      ),
    )
    .action(async (name: string, words: string[], flags: RecordFlags) => {
      if (TRIX_FILE.test(name)) {
        if (flags.format || flags.withPath)
          throw new UsageError('A .ix file gives only ids. Leave out --format and --with-path.')
        const { searchTrix } = await import('../entries/client.ts')
        await printLines(await searchTrix(name, words, flags))
        return
      }
      const engine = await engineAt(root())
      await printRecords(options => engine.search(name, words, options), flags)
    })
}
