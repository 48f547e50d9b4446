import { UsageError } from '../../../shared/errors.ts'
import type { IndexInfo } from '../../../shared/format/catalog.ts'
import type { Engine } from '../../../shared/query/engine.ts'
import type { QueryOptions } from '../../../shared/query/options.ts'
import type { Choices } from '../../../shared/query/resolve.ts'
import { collect } from '../../../shared/query/results.ts'
import { foldKey } from '../../../shared/schema/keys.ts'
import type { PageState } from '../address.ts'

/** The part of the address that chooses records. `by=-beta` ranks from the greatest. */
export function toQueryOptions({
  where,
  file,
  top,
  by,
}: PageState): Pick<QueryOptions, 'where' | 'files' | 'top' | 'by' | 'descending'> {
  const ranking =
    top && by
      ? { top: Number(top), by: by.replace(/^-/, ''), ...(by.startsWith('-') && { descending: true }) }
      : {}
  return { ...(where && { where }), ...(file && { files: [file] }), ...ranking }
}

/** Reads each argument as one value if it is one, and otherwise as a pasted list. */
export async function toChoices(
  engine: Engine,
  info: IndexInfo,
  args: readonly string[],
  signal: AbortSignal,
): Promise<Choices> {
  const choices: (string | string[])[] = []
  for (const [i, text] of args.entries()) {
    const isLocus = i >= info.keys.length
    const values = splitList(text, isLocus)
    const isWhole =
      values.length === 0 || values[0] === text || (await (isLocus ? isRegion(text) : isKey(text)))
    choices.push(isWhole ? text : values.length === 1 ? values[0]! : values)
  }
  return choices

  async function isRegion(text: string): Promise<boolean> {
    try {
      return !text.includes(';') && Boolean(await engine.locate(info.name, info.arity, text, { signal }))
    } catch (error) {
      if (
        error instanceof UsageError &&
        splitList(text, true).every(value => /[a-z:]/i.test(value) || value.length < 3)
      )
        return false
      throw error
    }
  }

  async function isKey(text: string): Promise<boolean> {
    const earlier = choices.map(choice => (typeof choice === 'string' ? choice : choice[0]!))
    const [first] = await collect(
      engine.match(info.name, [...earlier, text], { arity: info.arity, limit: 1, signal }),
      keys => keys,
    )
    return first !== undefined && foldKey(first) === foldKey(text)
  }
}

function splitList(text: string, isLocus: boolean): string[] {
  // In a region, a comma before three digits groups thousands.
  const separator = text.includes(';') ? ';' : isLocus ? /\s+|,(?!\d{3})/ : /[\s,]+/
  return text
    .split(separator)
    .map(value => value.trim())
    .filter(Boolean)
}
