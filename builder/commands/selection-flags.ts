import { readFileSync } from 'node:fs'
import type { Command } from 'commander'
import { messageOf, UsageError } from '../../shared/errors.ts'
import type { CountOptions } from '../../shared/query/options.ts'
import type { Choices } from '../../shared/query/resolve.ts'
import { detectUtf16 } from '../../shared/records/utf16.ts'

export interface SelectionFlags {
  where?: string
  or?: string[]
  from?: string
  file?: string[]
}

export function withSelectionFlags(command: Command): Command {
  const joinFilters = (filter: string, earlier?: string): string =>
    earlier === undefined ? filter : `${earlier} and ${filter}`
  return command
    .option('--where <filter>', "comparisons joined by and, such as 'pValue<5e-8 and beta>0'", joinFilters)
    .option('--or <value>', 'another value for the last argument; may be repeated', addValue)
    .option('--file <name>', 'only this file, by path or name; may be repeated', addValue)
    .option('--from <file>', 'take the last argument from a file, one value a line; - for stdin')
}

function addValue(value: string, earlier: string[] | undefined): string[] {
  return [...(earlier ?? []), value]
}

export function toSelectionOptions({ where, file }: SelectionFlags): CountOptions {
  return { where, files: file }
}

export function toChoices(args: readonly string[], { or = [], from }: SelectionFlags): Choices {
  if (from !== undefined) return [...args, [...readValues(from), ...or]]
  if (or.length === 0) return args
  if (args.length === 0) throw new UsageError('--or adds to the last argument, and there is none.')
  return [...args.slice(0, -1), [args.at(-1)!, ...or]]
}

function readValues(path: string): string[] {
  try {
    const bytes = readFileSync(path === '-' ? 0 : path)
    const lines = new TextDecoder(detectUtf16(bytes), { fatal: true }).decode(bytes).split(/[\r\n]+/)
    return lines.map(line => line.trim()).filter(Boolean)
  } catch (error) {
    throw new UsageError(
      `Cannot read the values in ${path} (${messageOf(error)}). Give a UTF-8 file, one value a line.`,
    )
  }
}
