import { type Command, Option } from 'commander'
import type { Head } from '../../shared/format/head.ts'
import { type Batch, PATH_FIELD } from '../../shared/query/batch.ts'
import type { StartOptions } from '../../shared/query/engine.ts'
import {
  headerText,
  OUTPUT_FORMATS,
  type OutputFormat,
  recordsText,
} from '../../shared/records/table-export.ts'
import { printResult, wholeNumber } from './program.ts'

export interface RecordFlags {
  limit?: number
  withPath?: boolean
  format?: OutputFormat
}

export function withRecordFlags(command: Command): Command {
  return command
    .option('--limit <n>', 'stop after this many records', wholeNumber(0))
    .addOption(new Option('--format <format>', "by default, each record's own line").choices(OUTPUT_FORMATS))
}

export async function printRecords(
  start: (options: StartOptions) => AsyncIterable<Batch>,
  { format, ...flags }: RecordFlags,
): Promise<void> {
  let columns: string[] = []
  let header: string | undefined
  const takeHeader = (): string =>
    (header = header === undefined && format ? headerText(format, columns) : '')
  const onStart = ({ fields }: Head): void => {
    columns = flags.withPath ? [PATH_FIELD, ...fields] : fields
  }
  for await (const { lines, originals } of start({ ...flags, onStart })) {
    await printResult(takeHeader() + recordsText(format ?? 'jsonl', columns, format ? lines : originals))
  }
  await printResult(takeHeader())
}

export function printLines(lines: readonly string[]): Promise<void> {
  return printResult(lines.map(line => `${line}\n`).join(''))
}
