// GTF has gene_id and transcript_id where GFF3 has ID and Parent, and need not have lines for what they name.

type Attributes = Map<string, string[]>

/** Gives a line of GTF an ID and a Parent. */
export function addGtfLinks(attributes: Attributes, type: string): void {
  if (attributes.has('ID') || attributes.has('Parent')) return
  const { gene, transcript } = gtfIds(attributes)
  const [id, parent] =
    type === 'gene'
      ? [gene, undefined]
      : /^(transcript|mRNA)$/.test(type)
        ? [transcript, gene]
        : [undefined, transcript ?? gene]
  if (id !== undefined) attributes.set('ID', [id])
  if (parent !== undefined) attributes.set('Parent', [parent])
}

/** The IDs of the gene and transcript above a line, which are made up if the file has no lines for them. */
export function impliedParents(attributes: Attributes): { gene?: string; transcript?: string } {
  const parent = attributes.get('Parent')?.[0]
  const { gene, transcript } = gtfIds(attributes)
  if (!parent) return {}
  return parent === gene ? { gene } : parent === transcript ? { gene, transcript } : {}
}

function gtfIds(attributes: Attributes): { gene: string | undefined; transcript: string | undefined } {
  const gene = attributes.get('gene_id')?.[0] || undefined
  const transcript = attributes.get('transcript_id')?.[0] || undefined
  // Some files give a gene and its only transcript one name, and two features may not share an ID.
  return { gene, transcript: transcript && transcript === gene ? `transcript:${transcript}` : transcript }
}
