import { statSync } from 'node:fs'
import { BioIndexError, messageOf, UsageError } from '../../shared/errors.ts'
import { type GffItem, readItems } from '../../shared/gff/read-items.ts'
import type { Engine } from '../../shared/query/engine.ts'
import { readAnnotationLines } from './annotation-file.ts'
import type { Findings } from './findings.ts'
import { checkLines } from './tidy/check-lines.ts'

/** The models of a file, or else of the index with that name. Faults go to `findings`. */
export function readInput(
  input: string,
  engine: () => Promise<Engine>,
  findings: Findings,
): AsyncIterable<GffItem> {
  const isFile = input === '-' || isUrl(input) || isOnDisk(input)
  const lines = isFile ? readAnnotationLines(input) : indexLines(input, engine)
  return readItems(checkLines(lines, findings, isFile), findings.file, {
    onFault: error => findings.add(error),
  })
}

function isUrl(input: string): boolean {
  return /^(file:|[a-z][a-z\d]+:\/\/)/i.test(input)
}

/** A folder does not count, since an index is often named after the folder of its files. */
export function isOnDisk(input: string): boolean {
  return statSync(input, { throwIfNoEntry: false })?.isDirectory() === false
}

async function* indexLines(name: string, engine: () => Promise<Engine>): AsyncGenerator<string[], void> {
  let isOpen = false
  try {
    for await (const { originals } of (await engine()).all(name, { onStart: () => (isOpen = true) }))
      yield originals
  } catch (cause) {
    if (isOpen || !(cause instanceof BioIndexError)) throw cause
    throw new UsageError(`${name} is not a file, and does not open as an index. ${messageOf(cause)}`, {
      cause,
    })
  }
}
