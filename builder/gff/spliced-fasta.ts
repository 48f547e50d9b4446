import { UsageError } from '../../shared/errors.ts'
import { oneLineEach } from '../../shared/gff/shared-id.ts'
import { splicingsOf } from '../../shared/gff/spliced-parts.ts'
import { quote } from '../../shared/wording.ts'
import { openReferences, readParts } from './feature-sequence.ts'
import { requireFound } from './named-lines.ts'
import type { NamedFeatures } from './sequence-sources.ts'

export interface SpliceOptions {
  fasta?: string
  type?: string
}

/** The records that `gff sequence` prints. Every ID is checked before the first is given. */
export async function* splicedFasta(
  annotation: NamedFeatures,
  ids: readonly string[],
  { fasta, type }: SpliceOptions,
): AsyncGenerator<string, void> {
  requireFound(ids, annotation.found)
  const splicings = annotation.found.flatMap((features, i) => {
    // A name that a gene shares with its parts, or that several lines of one feature have, counts once.
    const distinct = oneLineEach(features).filter(
      one => !one.ancestors().some(above => features.includes(above)),
    )
    const own = distinct.flatMap(feature => splicingsOf(feature, type))
    if (own.length === 0) throw new UsageError(`${quote(ids[i]!)} has no part of the type ${quote(type!)}.`)
    return own
  })
  const references = await openReferences(fasta, annotation)
  for (const { name, parts } of splicings) {
    const bases = await readParts(parts, references, annotation.circular)
    yield `>${name}\n${bases.replace(/.{1,60}/g, '$&\n')}`
  }
}
