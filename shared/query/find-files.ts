import { UsageError } from '../errors.ts'
import { suggestName } from '../schema/nearest-name.ts'
import { quote } from '../wording.ts'
import type { IndexReader } from './index-reader.ts'

/** The numbers of the files with these paths, or whose paths end in these names. */
export async function findFiles(
  index: IndexReader,
  names: readonly string[],
  signal: AbortSignal | undefined,
): Promise<Set<number>> {
  const { definition } = index.head
  if (definition.pack)
    throw new UsageError(
      `The index ${quote(definition.name)} is packed, so its records are no longer in their own files.`,
    )
  const numbers = new Set<number>()
  const unmatched = new Set(names)
  const wanted = new Set(names)
  const known: string[] = []
  for await (const files of index.dataFiles(signal)) {
    for (const { path, origin = path } of files) {
      const parts = origin.split('/')
      for (const tail of parts.map((_, i) => parts.slice(i).join('/')).filter(name => wanted.has(name))) {
        numbers.add(known.length)
        unmatched.delete(tail)
      }
      known.push(parts.at(-1)!)
    }
  }
  for (const name of unmatched) {
    throw new UsageError(
      `The index ${quote(definition.name)} has no file ${quote(name, 200)}.${suggestName(name, known.slice(0, 5000))}`,
    )
  }
  return numbers
}
