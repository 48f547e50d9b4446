import { fromVirtualOffset } from '../../shared/bgzf/blocks.ts'
import type { Stored } from '../../shared/format/head.ts'
import {
  addToChecksum,
  type GroupRow,
  type ModelTables,
  nameEntry,
  type SpanPage,
  type SpanRow,
} from '../../shared/gff/model-index.ts'
import type { LineSurvey } from './line-survey.ts'
import { NumberColumn, rowsByKey } from './number-column.ts'

// Each of these makes a page of some 5 to 20 kB.
const NAMES_PER_PAGE = 4096
const GROUP_NUMBERS_PER_PAGE = 2048
const SPANS_PER_PAGE = 512
/** Longer spans get pages of their own, so that they do not make every page seem to reach a small region. */
const LONG_SPAN_BASES = 2 ** 20

type SavePage = <Value>(value: Value) => Promise<Stored<Value>>

export async function makeModelTables(survey: LineSurvey, save: SavePage): Promise<ModelTables> {
  const { groupOf, groupCount } = survey.groups.number()
  const groups: ModelTables['groups'] = []
  const spans = new Spans(survey)
  let [held, heldNumbers, group]: [GroupRow[], number, number] = [[], 0, 0]
  for (const rows of rowsByKey(groupOf.length, groupCount, row => groupOf[row]!)) {
    spans.add(group++, rows)
    held.push(toGroupRow(survey, rows))
    heldNumbers += held.at(-1)!.length
    if (heldNumbers < GROUP_NUMBERS_PER_PAGE && group < groupCount) continue
    groups.push({ firstGroup: group - held.length, page: await save(held) })
    held = []
    heldNumbers = 0
  }
  const names = await saveNames(survey, groupOf, save)
  return { names, groups, spans: await spans.save(save), sequences: survey.sequences }
}

function toGroupRow(survey: LineSurvey, rows: Uint32Array): GroupRow {
  const { file, line, offset, textBytes, blockBytes, crc } = survey
  const blockOf = (row: number): number => fromVirtualOffset(offset.get(row))[0]
  const group: GroupRow = [0]
  let first = 0
  for (const [i, row] of rows.entries()) {
    group[0] = addToChecksum(group[0], crc.get(row))
    if (rows[i - 1] !== row - 1 || line.get(row) !== line.get(row - 1) + 1) {
      group.push(file.get(row), offset.get(row), 0, 0)
      first = row
    }
    group[group.length - 2]! += textBytes.get(row)
    if (blockBytes.get(row) > 0) group[group.length - 1] = blockOf(row) + blockBytes.get(row) - blockOf(first)
  }
  return group
}

async function saveNames(
  { nameHash, nameRow }: LineSurvey,
  groupOf: Uint32Array,
  save: SavePage,
): Promise<ModelTables['names']> {
  // An odd count makes the bucket depend on every bit of the hash.
  const bucketCount = Math.floor(nameHash.length / NAMES_PER_PAGE) | 1
  const buckets: ModelTables['names'] = []
  for (const names of rowsByKey(nameHash.length, bucketCount, name => nameHash.get(name) % bucketCount)) {
    const entries = Float64Array.from(names, name =>
      nameEntry(groupOf[nameRow.get(name)]!, nameHash.get(name)),
    )
    const steps = Array.from(entries.sort(), (entry, i) => entry - (entries[i - 1] ?? 0))
    buckets.push({ page: await save(steps.filter((step, i) => step > 0 || i === 0)) })
  }
  return buckets
}

/** A span is kept as the survey's rows that give its start and its end. */
class Spans {
  private readonly startRow = new NumberColumn()
  private readonly endRow = new NumberColumn()
  private readonly group = new NumberColumn()
  private readonly typeSet = new NumberColumn()
  private readonly typeSets = new Map<string, number>()
  private readonly survey: LineSurvey

  constructor(survey: LineSurvey) {
    this.survey = survey
  }

  add(group: number, rows: Uint32Array): void {
    const { sequence, start, end, kind, kinds } = this.survey
    const spans = new Map<number, { startRow: number; endRow: number; types: Set<string> }>()
    for (const row of rows) {
      const span = spans.get(sequence.get(row)) ?? { startRow: row, endRow: row, types: new Set() }
      spans.set(sequence.get(row), span)
      if (start.get(row) < start.get(span.startRow)) span.startRow = row
      if (end.get(row) > end.get(span.endRow)) span.endRow = row
      for (const type of kinds[kind.get(row)]!) span.types.add(type)
    }
    for (const { startRow, endRow, types } of spans.values()) {
      const key = JSON.stringify([...types].sort())
      if (!this.typeSets.has(key)) this.typeSets.set(key, this.typeSets.size)
      this.startRow.push(startRow)
      this.endRow.push(endRow)
      this.group.push(group)
      this.typeSet.push(this.typeSets.get(key)!)
    }
  }

  async save(save: SavePage): Promise<SpanPage[]> {
    const sequenceOf = (span: number): number => this.survey.sequence.get(this.startRow.get(span))
    const startOf = (span: number): number => this.survey.start.get(this.startRow.get(span))
    const endOf = (span: number): number => this.survey.end.get(this.endRow.get(span))
    const typeSets = Array.from(this.typeSets.keys(), key => JSON.parse(key) as string[])
    const typesOf = (span: number): string[] => typeSets[this.typeSet.get(span)]!
    const toRow = (span: number): SpanRow => [
      sequenceOf(span),
      startOf(span),
      endOf(span),
      this.group.get(span),
      ...typesOf(span),
    ]
    const pages: SpanPage[] = []
    for (const spans of rowsByKey(this.group.length, 2, one =>
      Number(endOf(one) - startOf(one) > LONG_SPAN_BASES),
    )) {
      spans.sort((a, b) => sequenceOf(a) - sequenceOf(b) || startOf(a) - startOf(b) || a - b)
      for (let from = 0; from < spans.length; from += SPANS_PER_PAGE) {
        const own = [...spans.subarray(from, from + SPANS_PER_PAGE)]
        const lastSequence = sequenceOf(own.at(-1)!)
        pages.push({
          first: [sequenceOf(own[0]!), startOf(own[0]!)],
          last: [lastSequence, Math.max(...own.filter(span => sequenceOf(span) === lastSequence).map(endOf))],
          types: [...new Set(own.flatMap(typesOf))],
          page: await save(own.map(toRow)),
        })
      }
    }
    return pages
  }
}
