import { type GffItem, readItems } from '../../shared/gff/read-items.ts'
import type { Engine } from '../../shared/query/engine.ts'
import { readAnnotationLines } from './annotation-file.ts'
import { isFileInput, neitherFileNorIndex } from './file-or-index.ts'
import type { Findings } from './findings.ts'
import { checkLines } from './tidy/check-lines.ts'

/** The models of a file, or else of the index with that name. Faults go to `findings`. */
export function readInput(
  input: string,
  engine: () => Promise<Engine>,
  findings: Findings,
): AsyncIterable<GffItem> {
  const isFile = isFileInput(input)
  const lines = isFile ? readAnnotationLines(input) : indexLines(input, engine)
  return readItems(checkLines(lines, findings, isFile), findings.file, {
    onFault: error => findings.add(error),
  })
}

async function* indexLines(name: string, engine: () => Promise<Engine>): AsyncGenerator<string[], void> {
  let isOpen = false
  try {
    for await (const { originals } of (await engine()).all(name, { onStart: () => (isOpen = true) }))
      yield originals
  } catch (cause) {
    throw isOpen ? cause : neitherFileNorIndex(name, cause)
  }
}
