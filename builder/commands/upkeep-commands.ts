import { type Command, InvalidArgumentError, Option } from 'commander'
import { BioIndexError } from '../../shared/errors.ts'
import { formatBytes, plural, quote } from '../../shared/wording.ts'
import type { Store } from '../stores/store.ts'
import { storeAt } from './open-root.ts'
import { examples, printMessage, printResult, wholeNumber } from './program.ts'
import { ProgressBar } from './progress-bar.ts'

const UNIT_MS = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }

export function addUpkeepCommands(program: Command, root: () => string): void {
  program
    .command('swap')
    .description('put the index TEMP in the place of NAME, with no pause for those who query it')
    .argument('<temp>', 'a built index, which is gone afterwards')
    .argument('<name>', 'the name that it takes')
    .option('-y, --yes', "accepted for Bio-Index's scripts; swap never asks")
    .addHelpText('after', examples('static-bioindex swap associations-next associations'))
    .action(async (temporary: string, name: string) => {
      await (await import('../upkeep/rename.ts')).swapIndex(await storeAt(root()), temporary, name)
      printMessage(`${quote(temporary)} is now ${quote(name)}.`)
    })

  program
    .command('drop')
    .description('remove an index; its data is untouched, and its own files wait for gc')
    .argument('<name>', 'the index')
    .option('--arity <n>', 'only the index of this name that takes this many arguments', wholeNumber(1))
    .addHelpText('after', examples('static-bioindex drop associations-old'))
    .action(async (name: string, { arity }: { arity?: number }) => {
      const count = await (await import('../upkeep/rename.ts')).dropIndex(await storeAt(root()), name, arity)
      printMessage(
        `Dropped ${plural(count, 'index', 'indexes')} named ${quote(name)}. Run gc later to free the space.`,
      )
    })

  program
    .command('gc')
    .description('remove our own files that no index has needed for the grace period')
    .addOption(
      new Option('--grace <time>', 'such as 90m, 12h or 7d; longer than any build or query')
        .argParser(parseDurationMs)
        .default(UNIT_MS.d, '1d'),
    )
    .option('--dry-run', 'list the files and remove nothing')
    .addHelpText('after', examples('static-bioindex gc', 'static-bioindex gc --grace 2h --dry-run'))
    .action(async ({ grace, dryRun }: { grace: number; dryRun?: boolean }) => {
      const { findGarbage, removeFiles } = await import('../upkeep/gc.ts')
      const opened = await storeAt(root())
      const files = await findGarbage(opened, grace)
      if (dryRun) await printResult(files.map(({ path }) => `${path}\n`).join(''))
      else await removeFiles(opened, files)
      const size = formatBytes(files.reduce((sum, file) => sum + file.bytes, 0))
      printMessage(`${dryRun ? 'Would remove' : 'Removed'} ${plural(files.length, 'file')} (${size}).`)
    })

  program
    .command('verify')
    .description('parse all the data, and check that the index matches it')
    .argument('[name]', 'the index (default: all)')
    .addHelpText('after', examples('static-bioindex verify associations'))
    .action(async (name: string | undefined) => verify(await storeAt(root()), name))
}

async function verify(store: Store, name: string | undefined): Promise<void> {
  const [{ readAllHeadSlots }, { findSlots }, { verifyIndex }] = await Promise.all([
    import('../build/heads.ts'),
    import('../upkeep/rename.ts'),
    import('../upkeep/verify.ts'),
  ])
  const slots = name === undefined ? await readAllHeadSlots(store) : await findSlots(store, name)
  if (slots.length === 0) throw new BioIndexError(`${store.location} has no index to verify. Check --root.`)
  let failures = 0
  for (const { head, path, damage } of slots) {
    const bar = new ProgressBar()
    const progress = { stage: 'verify', unit: 'bytes' as const, done: 0, total: head?.dataBytes ?? 1 }
    bar.update(progress)
    const onFile = (bytes: number): void => bar.update({ ...progress, done: (progress.done += bytes) })
    const problems = head ? await verifyIndex(store, head, path, onFile) : [damage!.message]
    bar.clear()
    for (const problem of problems) printMessage(problem)
    const title = head ? `${head.definition.name} (${head.definition.schema})` : path
    await printResult(
      `${title}: ${problems.length > 0 ? 'FAILED' : `ok, ${plural(head!.records, 'record')}`}\n`,
    )
    if (problems.length > 0) failures++
  }
  if (failures > 0) {
    throw new BioIndexError(
      `${plural(failures, 'index', 'indexes')} failed. Rebuild with build-static-index --rebuild.`,
    )
  }
}

function parseDurationMs(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)([smhd])$/.exec(text === '0' ? '0s' : text) ?? []
  if (unit === undefined) throw new InvalidArgumentError('Give a number and a unit: s, m, h or d.')
  return Number(amount) * UNIT_MS[unit as keyof typeof UNIT_MS]
}
