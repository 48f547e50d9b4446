import { InputError, UsageError } from '../../shared/errors.ts'
import { type Interval, reverseComplement } from '../../shared/fasta/splice.ts'
import type { Feature } from '../../shared/gff/feature.ts'
import { normalizeContig } from '../../shared/schema/locus.ts'
import { listNames, plural, quote } from '../../shared/wording.ts'
import { openFasta } from '../entries/fasta.ts'
import type { NamedFeatures } from './sequence-sources.ts'

interface Reference {
  name: string
  length: number
  /** Joins the intervals in the order given. */
  read(intervals: Interval[]): Promise<string>
}

export async function openReferences(
  fasta: string | undefined,
  annotation: NamedFeatures,
): Promise<Reference[]> {
  if (fasta !== undefined) {
    const file = await openFasta(fasta)
    return file.contigs.map(contig => ({
      ...contig,
      read: intervals => file.sequence(contig.name, intervals),
    }))
  }
  const sequences = await annotation.sequences()
  if (sequences.length === 0) throw new UsageError('The annotation has no ##FASTA part. Add --fasta FILE.')
  return sequences.map(({ name, bases }) => ({
    name,
    length: bases.length,
    read: intervals =>
      Promise.resolve(intervals.map(({ start, end }) => bases.slice(start - 1, end)).join('')),
  }))
}

/** Joins the parts in the order given, each from its own strand. */
export async function readParts(
  parts: readonly Feature[],
  references: readonly Reference[],
  circular: ReadonlySet<string>,
): Promise<string> {
  let bases = ''
  for (let from = 0, to = 0; from < parts.length; from = to) {
    const { seqid, strand } = parts[from]!
    // Neighbours on one strand are read together, which takes fewer requests.
    while (parts[to]?.seqid === seqid && parts[to]!.strand === strand) to++
    const reference = findReference(seqid, references)
    const own = strand === '-' ? parts.slice(from, to).reverse() : parts.slice(from, to)
    const isCircular = circular.has(normalizeContig(seqid))
    const forward = await reference.read(own.flatMap(part => intervalsOf(part, reference, isCircular)))
    bases += strand === '-' ? reverseComplement(forward) : forward
  }
  return bases
}

function findReference(seqid: string, references: readonly Reference[]): Reference {
  const exact = references.filter(({ name }) => name === seqid)
  const [found, other] =
    exact.length > 0
      ? exact
      : references.filter(({ name }) => normalizeContig(name) === normalizeContig(seqid))
  if (other)
    throw new InputError(`Several sequences are named ${quote(seqid)}. Give --fasta a file with just one.`)
  if (found) return found
  const names = listNames(references.map(({ name }) => name))
  throw new InputError(`The FASTA has no sequence ${quote(seqid)}. It has: ${names}.`)
}

function intervalsOf(
  { start, end, type }: Feature,
  { name, length }: Reference,
  isCircular: boolean,
): Interval[] {
  if (start >= 1 && end <= length) return [{ start, end }]
  if (start < 1 || !isCircular || end - start >= length) {
    throw new InputError(
      `The ${type} at ${start}-${end} lies outside ${quote(name)}, which has ${plural(length, 'base')}. ` +
        'Check that the FASTA is of the same assembly.',
    )
  }
  const wrap = (position: number): number => ((position - 1) % length) + 1
  if (wrap(start) <= wrap(end)) return [{ start: wrap(start), end: wrap(end) }]
  return [
    { start: wrap(start), end: length },
    { start: 1, end: wrap(end) },
  ]
}
