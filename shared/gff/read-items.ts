import { InputError } from '../errors.ts'
import { trimLine } from '../records/lines.ts'
import { MalformedLine } from '../records/record-format.ts'
import { unescapeGff } from '../records/tables/gff.ts'
import { parsePosition } from '../schema/locus.ts'
import { quote } from '../wording.ts'
import { type AttributeOptions, parseFeatureLine } from './feature-line.ts'
import { Feature } from './feature.ts'
import { lineRole } from './line-role.ts'
import { linkFeatures, type Model, type Report } from './link.ts'

export type GffItem =
  | { kind: 'directive'; name: string; value: string; line: number }
  | { kind: 'sequence-region'; seqid: string; start: number; end: number; line: number }
  | { kind: 'comment'; text: string; line: number }
  | { kind: 'feature'; feature: Feature }
  | { kind: 'model'; features: Model }
  | { kind: 'sequence'; name: string; description: string; bases: string; line: number }

export interface GffOptions extends AttributeOptions {
  /** Gives each line as a `feature` at once, unlinked, in place of `model`s. */
  shallow?: boolean | undefined
  /** Takes each error in place of its being thrown. The line at fault, or its link, is then left out. */
  onFault?: ((error: InputError) => void) | undefined
  /** Told of a Parent or Derives_from that names no feature. */
  onWarning?: ((message: string) => void) | undefined
}

/** Features wait for a `###` line or the end of the annotation, since only then are their models sure to be whole. */
export async function* readItems(
  lineBatches: AsyncIterable<readonly string[]> | Iterable<readonly string[]>,
  file: string,
  options: GffOptions = {},
): AsyncGenerator<GffItem, void> {
  const fault: Report = (problem, at) => {
    const error = new InputError(problem, { file, line: at })
    if (!options.onFault) throw error
    options.onFault(error)
  }
  const onDangling: Report = (problem, at) =>
    options.onWarning?.(new InputError(problem, { file, line: at }).message)
  let waiting: Feature[] = []
  function* release(): Generator<GffItem> {
    const models = linkFeatures(waiting, { onDangling, onCycle: fault })
    waiting = []
    for (const features of models) yield { kind: 'model', features }
  }

  let line = 0
  let isInFasta = false
  let sequence: Extract<GffItem, { kind: 'sequence' }> | undefined
  for await (const lines of lineBatches) {
    for (const text of lines.map(trimLine)) {
      line++
      const role = lineRole(text)
      if (role === 'blank') continue
      if (role === 'header') {
        yield* sequence ? [sequence] : release()
        const [, name = '', description = ''] = /^>\s*(\S*)\s*(.*)$/s.exec(text)!
        sequence = { kind: 'sequence', name, description, bases: '', line }
        isInFasta = true
      } else if (isInFasta && !text.startsWith('#')) {
        if (sequence && /^[A-Za-z*.\s-]+$/.test(text)) sequence.bases += text.replace(/\s/g, '')
        else
          fault(`${quote(text, 40)} is in the FASTA part, but in no sequence. Move it above ##FASTA.`, line)
      } else if (role === 'boundary' || role === 'fasta') {
        isInFasta ||= role === 'fasta'
        yield* release()
      } else if (role !== 'setting') {
        const item = tryParse(text, line, options, fault)
        if (item?.kind === 'feature' && !options.shallow) waiting.push(item.feature)
        else if (item) yield item
      }
    }
  }
  yield* sequence ? [sequence] : release()
}

function tryParse(text: string, line: number, options: GffOptions, fault: Report): GffItem | undefined {
  try {
    if (text.startsWith('#')) return parseHashLine(text.trimEnd(), line)
    return { kind: 'feature', feature: new Feature(parseFeatureLine(text, options), line) }
  } catch (error) {
    if (!(error instanceof MalformedLine)) throw error
    fault(error.message, line)
    return undefined
  }
}

function parseHashLine(text: string, line: number): GffItem {
  const [, name, value = ''] = /^##([^\s#]\S*)\s*(.*)$/s.exec(text) ?? []
  if (name === undefined) return { kind: 'comment', text: text.slice(1), line }
  if (name !== 'sequence-region') return { kind: 'directive', name, value, line }
  const [seqid = '', first = '', last = ''] = value.split(/\s+/)
  const [start, end] = [parsePosition(first), parsePosition(last)]
  if (start === undefined || end === undefined || end < start)
    throw new MalformedLine('##sequence-region needs a name, a start and an end. Mend or remove the line.')
  return { kind: 'sequence-region', seqid: unescapeGff(seqid), start, end, line }
}
