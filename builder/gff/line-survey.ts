import { decodeUtf8, encodeUtf8 } from '../../shared/format/bytes.ts'
import { RunTable } from '../../shared/format/run-table.ts'
import { parseFeatureLine } from '../../shared/gff/feature-line.ts'
import type { FeatureColumns } from '../../shared/gff/feature.ts'
import { impliedParents } from '../../shared/gff/gtf-links.ts'
import { lineRole } from '../../shared/gff/line-role.ts'
import { circularBases, hashName, NAMES, namesOf, type Sequence } from '../../shared/gff/model-index.ts'
import type { InputFile } from '../../shared/indexing/scan/scan-task.ts'
import { trimLine } from '../../shared/records/lines.ts'
import { MalformedLine } from '../../shared/records/record-format.ts'
import { normalizeContig } from '../../shared/schema/locus.ts'
import { plural } from '../../shared/wording.ts'
import type { Store } from '../stores/store.ts'
import { readFileLines } from '../tasks/file-lines.ts'
import { crc32 } from '../zlib-codecs.ts'
import { LineGroups } from './line-groups.ts'
import { NumberColumn } from './number-column.ts'

const REFERENCES = ['Parent', 'Derives_from']

/** A few numbers for each feature line of some files: all that the index of models is made from. */
export class LineSurvey {
  readonly groups = new LineGroups()
  readonly file = new NumberColumn()
  readonly line = new NumberColumn()
  readonly offset = new NumberColumn(Float64Array)
  readonly textBytes = new NumberColumn()
  readonly blockBytes = new NumberColumn()
  readonly crc = new NumberColumn()
  readonly start = new NumberColumn(Float64Array)
  readonly end = new NumberColumn(Float64Array)
  /** Into `sequences`. */
  readonly sequence = new NumberColumn()
  /** Into `kinds`. */
  readonly kind = new NumberColumn()
  /** One entry for each name of a row. */
  readonly nameHash = new NumberColumn()
  readonly nameRow = new NumberColumn()
  readonly sequences: Sequence[] = []
  /** A line's type, and those of the parents that it may imply. */
  readonly kinds: string[][] = []

  private readonly sequenceNumbers = new Map<string, number>()
  private readonly kindNumbers = new Map<string, number>()
  private readonly faults = new Map<string, { count: number; example: string }>()
  private previousNames: string[] = []

  async addFile(store: Store, file: InputFile, fileNumber: number, signal?: AbortSignal): Promise<void> {
    const where = (line: number): string => `${file.origin ?? file.path}, line ${line}`
    const closeScope = (): void =>
      this.groups.closeScope(row =>
        this.fault('Parent or Derives_from names no feature, and is not followed', where(this.line.get(row))),
      )
    const place = new RunTable(1)
    let isInFasta = false
    await readFileLines(store, file, (bytes, line, textStart, textEnd, reader) => {
      signal?.throwIfAborted()
      if (isInFasta) return
      const text = trimLine(decodeUtf8(bytes.subarray(0, -1)))
      const role = lineRole(text)
      isInFasta = role === 'fasta' || role === 'header'
      if (role === 'boundary') closeScope()
      if (role !== 'feature') return
      try {
        this.addFeature(parseFeatureLine(text))
      } catch (error) {
        if (!(error instanceof MalformedLine)) throw error
        return this.fault('a line is malformed, and is in no model', `${where(line)}: ${error.message}`)
      }
      place.offset[0] = textStart
      place.textBytes[0] = textEnd - textStart
      reader.placeRun(place, 0)
      this.file.push(fileNumber)
      this.line.push(line)
      this.offset.push(place.offset[0])
      this.textBytes.push(textEnd - textStart)
      this.blockBytes.push(place.blockBytes[0]!)
      this.crc.push(crc32(bytes.subarray(0, textEnd - textStart)))
    })
    closeScope()
  }

  warnings(): string[] {
    return Array.from(
      this.faults,
      ([problem, { count, example }]) => `${problem} (${plural(count, 'time')}), first at ${example}`,
    )
  }

  private fault(problem: string, example: string): void {
    if (!this.faults.has(problem)) this.faults.set(problem, { count: 0, example })
    this.faults.get(problem)!.count++
  }

  private addFeature(feature: FeatureColumns): void {
    const { groups } = this
    const { attributes } = feature
    const row = groups.addRow()
    const id = attributes.get('ID')?.join()
    const { gene, transcript } = impliedParents(attributes)
    const implied = [transcript, gene].filter(one => one !== undefined)
    for (const one of id === undefined ? implied : [id, ...implied]) groups.define(row, one)
    for (const key of REFERENCES) for (const one of attributes.get(key) ?? []) groups.refer(row, one)

    const names = [...namesOf(feature, NAMES), ...implied]
    const isContinued = row > 0 && groups.leaderOf(row) === groups.leaderOf(row - 1)
    for (const [i, name] of names.entries()) {
      if (names.indexOf(name) < i || (isContinued && this.previousNames.includes(name))) continue
      this.nameHash.push(hashName(name))
      this.nameRow.push(row)
    }
    this.previousNames = names

    this.start.push(feature.start)
    this.end.push(feature.end)
    this.sequence.push(this.sequenceOf(feature))
    this.kind.push(this.kindOf(feature.type, implied.length > 0))
  }

  private sequenceOf(feature: FeatureColumns): number {
    const { seqid } = feature
    const normal = normalizeContig(seqid)
    if (!this.sequenceNumbers.has(normal))
      this.sequenceNumbers.set(detached(normal), this.sequences.push({ name: detached(seqid) }) - 1)
    const number = this.sequenceNumbers.get(normal)!
    const sequence = this.sequences[number]!
    const bases = circularBases(feature)
    if (bases) sequence.circularBases = Math.max(sequence.circularBases ?? 0, bases)
    return number
  }

  private kindOf(type: string, mayImply: boolean): number {
    const key = `${Number(mayImply)}${type}`
    if (!this.kindNumbers.has(key))
      this.kindNumbers.set(key, this.kinds.push(mayImply ? [type, 'gene', 'transcript'] : [type]) - 1)
    return this.kindNumbers.get(key)!
  }
}

/** A slice of a line would keep the whole line in memory. */
function detached(text: string): string {
  return decodeUtf8(encodeUtf8(text))
}
