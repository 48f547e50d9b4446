import { mapInOrder } from '../../concurrency.ts'
import type { Subtree } from '../../format/branch-page.ts'
import { concatBytes } from '../../format/bytes.ts'
import type { DataFile } from '../../format/head.ts'
import type { SortedRuns } from '../../format/leaf-page.ts'
import type { SortPosition } from '../../format/sort-key.ts'
import { createScanner } from '../../records/kernel-scanner.ts'
import { parseSchema, schemaFields } from '../../schema/schema.ts'
import type { Conversion } from '../files/convert-text.ts'
import { writeLeaves } from '../leaves.ts'
import { sortRuns } from '../sort-runs.ts'
import type { Tuning } from '../tuning.ts'
import type { TextReader, Workshop } from '../workshop.ts'
import { RowWalk } from './row-walk.ts'
import { RunBuilder, type Tally } from './run-builder.ts'

/** On a remote store, small files would otherwise cost a round trip each. */
const PIECES_OPENED_AHEAD = 16

/** A file to be scanned. */
export interface InputFile extends Omit<DataFile, 'records' | 'lineMarks'> {
  /** Opaque; it changes whenever the content does. */
  version: string
  /** Set for a file that can be read only from its start, and so must be copied before it is indexed. */
  streamCodec?: string
  /** What must be done to the text as it is copied. `streamCodec` is then set, if only to 'none'. */
  conversion?: Conversion
}

/** A range of a file's stored bytes. */
export interface ScanPiece {
  file: InputFile
  start: number
  end: number
}

/** Plain data that depends on no other task, so that any thread or machine can run it. */
export interface ScanTask {
  kind: 'scan'
  pieces: ScanPiece[]
  indexes: { schema: string; caseSensitive: boolean; summary: string[]; maxGapBases?: number }[]
  tuning: Tuning
  /** The start of the paths that the task writes. */
  output: string
}

/** Sorted runs as leaf pages, in which a run's file is the number of its piece in the task. */
export interface Shard {
  path: string
  leaves: Subtree[]
  last: SortPosition
}

export type LineMark = [line: number, offset: number]

export interface PieceReport {
  lineMarks: LineMark[]
  lines: number
  records: number
  fields: string[]
  /** One for each of the task's indexes. */
  tallies: Tally[]
}

export interface ScanResult {
  pieces: PieceReport[]
  /** For each of the task's indexes. */
  shards: Shard[][]
  /** A bad line in the piece after those reported, counted from that piece's first. */
  fault?: { line: number; problem: string }
}

export async function runScanTask(
  task: ScanTask,
  workshop: Workshop,
  onProgress: (storedBytes: number) => void,
): Promise<ScanResult> {
  const schemas = task.indexes.map(({ schema, caseSensitive }) => parseSchema(schema, caseSensitive))
  const fields = [
    ...new Set([...schemas.flatMap(schemaFields), ...task.indexes.flatMap(({ summary }) => summary)]),
  ]
  const scanner = await createScanner(fields)
  const builders = schemas.map(
    (schema, i) => new RunBuilder(schema, task.indexes[i]!, scanner, fields, task.tuning.runBytes),
  )
  const walk = new RowWalk(scanner, task.tuning.chunkBytes)
  const result: ScanResult = { pieces: [], shards: builders.map(() => []) }
  /** For each builder, how many of its runs have their address in the file. */
  const placedRows = builders.map(() => 0)

  const placeRuns = (reader: TextReader): void => {
    for (const [index, { table }] of builders.entries()) {
      for (let row = placedRows[index]!; row < table.length; row++) reader.placeRun(table, row)
      placedRows[index] = table.length
    }
  }
  const spill = async (): Promise<void> => {
    for (const [index, builder] of builders.entries()) {
      const shards = result.shards[index]!
      if (builder.table.length === 0) continue
      const path = `${task.output}-${index}-${shards.length}.bin`
      shards.push(await saveShard(sortRuns(builder.table), path, task.tuning.pageBytes, workshop))
      builder.closeRuns()
      builder.table.clear()
      placedRows[index] = 0
    }
  }
  const addRows = (rowCount: number, textShift: number): void => {
    for (const builder of builders) walk.feed(builder, rowCount, textShift)
  }

  const fault = await walk.catchFault(async () => {
    const opened = mapInOrder(task.pieces, PIECES_OPENED_AHEAD, async piece => {
      return { piece, reader: await workshop.openText(piece) }
    })
    for await (const { piece, reader } of opened) {
      for (const builder of builders) builder.startPiece(result.pieces.length)
      await walk.walk(piece, reader, addRows, async () => {
        if (builders.reduce((sum, { table }) => sum + table.usedBytes, 0) <= task.tuning.spillBytes) return
        placeRuns(reader)
        await spill()
      })
      placeRuns(reader)
      result.pieces.push({ ...walk.report(), tallies: builders.map(({ tally }) => tally) })
      onProgress(piece.end - piece.start)
    }
    await spill()
  })
  return { ...result, ...fault }
}

export async function saveShard(
  runs: SortedRuns,
  path: string,
  pageBytes: number,
  workshop: Workshop,
): Promise<Shard> {
  const { pages, leaves } = await writeLeaves(runs, 0, pageBytes, workshop.gzipQuickly)
  await workshop.write(path, concatBytes(pages))
  return { path, leaves, last: runs.table.position(runs.table.length - 1) }
}
