import { resolve } from 'node:path'
import { UsageError } from '../../shared/errors.ts'
import type { GffItem } from '../../shared/gff/read-items.ts'
import type { Engine } from '../../shared/query/engine.ts'
import { checkDestination, type Destination, localPath, writeWhole } from '../tabix/local-files.ts'
import { annotationName } from './annotation-file.ts'
import { isOnDisk } from './file-or-index.ts'
import { type FindingOptions, Findings } from './findings.ts'
import { warnOfAbsentSeqid } from './select/absent-seqid.ts'
import { type SelectOptions, selectSteps } from './select/select-steps.ts'
import { chain, eachItem, type Items } from './steps.ts'
import { readInput } from './stream-input.ts'
import { encodeItems } from './stream-output.ts'
import { arrangeSteps, checkSteps, type TidyOptions } from './tidy/tidy-steps.ts'

export interface StreamOptions extends TidyOptions, SelectOptions {
  repair?: boolean
  droppedFile?: string
  width?: number
  output?: string
  gzip?: boolean
  force?: boolean
}

interface Surroundings extends Omit<FindingOptions, 'repair'> {
  engine: () => Promise<Engine>
  print: (chunks: AsyncIterable<Uint8Array>) => Promise<void>
}

/** Reads, checks, selects, arranges and writes: `select` and `tidy` differ only in the options they offer. */
export async function runStream(input: string, options: StreamOptions, around: Surroundings): Promise<void> {
  const [output, droppedFile] = checkDestinations(input, options)
  const findings = new Findings(annotationName(input), { ...around, repair: options.repair })
  const dropped: GffItem[] = []
  const steps = chain(
    await checkSteps(options, findings),
    droppedFile && eachItem(item => item.kind === 'sequence-region' && dropped.push(item)),
    options.seqid !== undefined && warnOfAbsentSeqid(options.seqid, findings),
    await selectSteps(options, item => droppedFile && dropped.push(item)),
    arrangeSteps(options, findings),
  )
  const write = (items: Items, destination: Destination | undefined): Promise<void> => {
    const gzip = options.gzip === true || destination?.path.endsWith('.gz') === true
    const bytes = encodeItems(items, gzip, options)
    return destination ? writeWhole(destination, bytes) : around.print(bytes)
  }
  await write(findings.untilFault(steps(readInput(input, around.engine, findings))), output)
  if (!droppedFile) return
  // Sequences are dropped by an earlier step than some models, yet must come last.
  const sequencesLast = dropped.toSorted(
    (a, b) => Number(a.kind === 'sequence') - Number(b.kind === 'sequence'),
  )
  await write(arrangeSteps(options, findings)(sequencesLast), droppedFile)
}

function checkDestinations(input: string, options: StreamOptions): (Destination | undefined)[] {
  const { output, droppedFile, force } = options
  if (output !== undefined && droppedFile !== undefined && resolve(output) === resolve(droppedFile))
    throw new UsageError(`${output} cannot hold both what is kept and what is dropped. Choose two names.`)
  const source = input.startsWith('file:') ? localPath(input) : isOnDisk(input) ? input : undefined
  return [output, droppedFile].map(path => {
    if (path === undefined) return undefined
    const destination = { path: localPath(path), input: source, force }
    checkDestination(destination)
    return destination
  })
}
