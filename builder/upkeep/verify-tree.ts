import { createHash } from 'node:crypto'
import { damagedIndex } from '../../shared/errors.ts'
import type { Subtree } from '../../shared/format/branch-page.ts'
import { decodeUtf8 } from '../../shared/format/bytes.ts'
import { buildFolder, prefixFilePath } from '../../shared/format/paths.ts'
import { comparePositions, PART_END, type SortPosition, sortKey } from '../../shared/format/sort-key.ts'
import { joinSummaries } from '../../shared/format/summary.ts'
import { TreeSearch } from '../../shared/query/tree-search.ts'
import { listKeys } from '../../shared/query/completion.ts'
import type { IndexReader } from '../../shared/query/index-reader.ts'
import { keyNames } from '../../shared/schema/schema.ts'
import { SourceFile } from '../../shared/sources/source.ts'

interface Totals {
  records: number
  lastKey: string
  greatestEnd: number
  summaries: number[]
}

/**
 * Reads every page and prefix file, and checks order, the totals in the branches, and that the prefix files
 * list just the tree's keys. Returns how many runs each data file has.
 */
export async function verifyTree(index: IndexReader): Promise<number[]> {
  const { head, schema } = index
  const fail = (what: string): never => {
    throw damagedIndex(`${buildFolder(head.build)} (${what})`)
  }
  const runsOfFiles = Array.from({ length: head.fileCount }, () => 0)
  const levels = schema.keys.map(() => ({ hash: createHash('sha1'), last: '' }))
  let previous: SortPosition | undefined

  const visitRun = (position: SortPosition): void => {
    if (previous && comparePositions(previous, position) >= 0) fail('its runs are out of order')
    runsOfFiles[position.file]!++
    previous = position
    let end = 0
    for (const level of levels) {
      const keys = position.key.slice(0, (end = position.key.indexOf(PART_END, end) + 1))
      if (keys !== level.last) level.hash.update((level.last = keys), 'latin1')
    }
  }

  const visit = async (subtrees: Subtree[], height: number): Promise<Totals> => {
    const parts: Totals[] = []
    if (height > 1) {
      for (const children of await index.branches(subtrees, undefined))
        parts.push(await visit(children, height - 1))
    } else {
      for (const table of await index.leaves(subtrees, undefined)) {
        const runs = Array.from({ length: table.length }, (_, row) => {
          const position = table.position(row)
          visitRun(position)
          return {
            records: table.records[row]!,
            lastKey: position.key,
            greatestEnd: table.end[row]!,
            summaries: table.run(row).summaries,
          }
        })
        parts.push(runs.reduce(addTotals))
      }
    }
    for (const [i, { records, greatestEnd, summaries }] of subtrees.entries()) {
      if (parts[i]!.summaries.join() !== summaries.join()) fail('a branch has wrong summaries')
      if (parts[i]!.records !== records || parts[i]!.greatestEnd !== greatestEnd)
        fail('a branch has wrong totals')
    }
    return parts.reduce(addTotals)
  }
  const totals = await visit(index.tree.root, head.height)
  const overview = await index.overviewTree(undefined)
  if (overview) {
    const search = new TreeSearch(index, { signal: undefined })
    let records = 0
    // A leaf at a time, since the coarse level of a large index is large too.
    let candidates = search.start([{ sortKey: '', keys: [], regions: undefined }], overview)
    while (candidates[0]!.height > 0) candidates = await search.expandBranches(candidates)
    for (const leaf of candidates) for (const bin of await search.expandLeaves([leaf])) records += bin.records
    if (records !== totals.records) fail('its overview has wrong totals')
  }
  await index.stored(head.contigs, undefined)

  for (const [i, { hash }] of levels.entries()) {
    const listed = createHash('sha1')
    for await (const tuples of listKeys(index, keyNames(schema).slice(0, i + 1), undefined)) {
      for (const tuple of tuples)
        listed.update(sortKey(tuple.slice(0, i + 1), schema.caseSensitive), 'latin1')
    }
    if (listed.digest('hex') !== hash.digest('hex')) fail('its prefix files list other keys')
    for (const { name, guide } of await index.stored(head.prefixShards[i]!, undefined)) {
      const path = prefixFilePath(head.build, name, 'ixx')
      const ixx = decodeUtf8(await new SourceFile(index.connection.source, path).readFile())
      if (ixx !== (await index.stored(guide, undefined)).ixx) throw damagedIndex(path)
    }
  }
  return runsOfFiles
}

function addTotals(first: Totals, next: Totals): Totals {
  const greatestEnd = Math.max(first.lastKey === next.lastKey ? first.greatestEnd : 0, next.greatestEnd)
  return {
    records: first.records + next.records,
    lastKey: next.lastKey,
    greatestEnd,
    summaries: joinSummaries(first.summaries, next.summaries),
  }
}
