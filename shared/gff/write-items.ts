import { MAX_LINE_BYTES } from '../limits.ts'
import { escapeGff, formatFeatureLine } from './feature-line.ts'
import type { GffItem } from './read-items.ts'

export interface WriteOptions {
  /** Bases on a line of FASTA. 0, the default, puts each sequence on one line, if that can be read again. */
  width?: number | undefined
}

const VERSION_LINE = '##gff-version 3\n'
const USUAL_WIDTH = 60

/** GFF3 in whole lines. A `###` follows each model that has an ID; lone `feature`s get none. */
export async function* writeItems(
  items: AsyncIterable<GffItem> | Iterable<GffItem>,
  options: WriteOptions = {},
): AsyncGenerator<string, void> {
  const format = itemFormatter(options)
  yield VERSION_LINE
  for await (const item of items) {
    const text = format(item)
    if (text !== '') yield text
  }
}

function itemFormatter({ width = 0 }: WriteOptions): (item: GffItem) => string {
  let isInFasta = false
  return item => {
    if (item.kind !== 'sequence') {
      // Nothing but sequence may follow ##FASTA, and the reader gives only comments and directives there.
      return isInFasta && (item.kind === 'comment' || item.kind === 'directive') ? '' : formatAnnotation(item)
    }
    const opening = isInFasta ? '' : '##FASTA\n'
    isInFasta = true
    return `${opening}>${`${item.name} ${item.description}`.trimEnd()}\n${wrap(item.bases, width)}`
  }
}

function formatAnnotation(item: Exclude<GffItem, { kind: 'sequence' }>): string {
  switch (item.kind) {
    case 'directive':
      return item.name === 'gff-version' ? '' : `##${`${item.name} ${item.value}`.trimEnd()}\n`
    case 'sequence-region':
      return `##sequence-region ${escapeGff(item.seqid, /[ >#]/)} ${item.start} ${item.end}\n`
    case 'comment':
      return `#${item.text}\n`
    case 'feature':
      return `${formatFeatureLine(item.feature)}\n`
    case 'model': {
      const lines = item.features.map(feature => `${formatFeatureLine(feature)}\n`).join('')
      return item.features.some(feature => feature.id !== undefined) ? `${lines}###\n` : lines
    }
  }
}

function wrap(bases: string, width: number): string {
  const wanted = Math.min(width || Infinity, bases.length)
  // The reader refuses a longer line.
  const step = wanted > MAX_LINE_BYTES ? USUAL_WIDTH : wanted
  let text = ''
  for (let at = 0; at < bases.length; at += step) text += `${bases.slice(at, at + step)}\n`
  return text
}
