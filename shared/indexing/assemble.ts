import { type Bytes, toByteString } from '../format/bytes.ts'
import { FORMAT_VERSION, type Head, type IndexDefinition, type StoredDataFile } from '../format/head.ts'
import type { Findings, SurveyedFile } from './findings.ts'
import { joinContigs, joinPrefixShards } from './merge/join-results.ts'
import type { MergeResult } from './merge/merge-task.ts'
import { writeBranches } from './merge/tree-top.ts'
import { PageFileWriter } from './page-file.ts'
import type { Tuning } from './tuning.ts'
import type { Workshop } from './workshop.ts'

export interface IndexParts {
  definition: IndexDefinition
  build: string
  files: readonly SurveyedFile[]
  findings: Findings
  merges: readonly MergeResult[]
}

/** Writes page file 0, which holds the branch levels and the tables, and returns the head to publish. */
export async function assembleIndex(parts: IndexParts, workshop: Workshop, tuning: Tuning): Promise<Head> {
  const { definition, build, files, findings, merges } = parts
  const { inlineBytes, filesPerPage } = tuning
  const pages = new PageFileWriter(workshop, 0)
  const leaves = merges.flatMap(merge => merge.leaves)
  const { root, height } = await writeBranches(leaves, pages, tuning.pageBytes)

  const overviewLeaves = merges.flatMap(merge => merge.overviewLeaves)
  const toBase64 = async (page: Bytes): Promise<string> => btoa(toByteString(await workshop.gzip(page)))
  let overview: Head['overview']
  if (overviewLeaves.length > 0) {
    const top = await writeBranches(overviewLeaves, pages, tuning.pageBytes)
    overview = { height: top.height, root: await pages.store(await toBase64(top.root), inlineBytes) }
  }

  const filePages: Head['filePages'] = []
  for (let first = 0; first < files.length; first += filesPerPage) {
    const entries = await toFileEntries(files.slice(first, first + filesPerPage), pages)
    filePages.push(await pages.store(entries, files.length > filesPerPage ? 0 : inlineBytes))
  }
  const contigs = await pages.store(joinContigs(merges), inlineBytes)

  const prefixShards: Head['prefixShards'] = []
  let savedBytes = merges.reduce((sum, merge) => sum + merge.savedBytes, 0)
  for (let key = 1; key <= merges[0]!.prefixes.length; key++) {
    const joined = await joinPrefixShards(merges, key, { workshop, build, pages, tuning })
    // Completion has no round trip to spare for this list, so it stays in the head for longer.
    prefixShards.push(await pages.store(joined.shards, inlineBytes * 8))
    savedBytes += joined.savedBytes
  }
  await pages.save(build)

  const storedRoot = await toBase64(root)
  return {
    format: FORMAT_VERSION,
    features: [
      ...(files.some(file => file.encoding) ? ['bgzf'] : []),
      ...(files.some(file => file.fields) ? ['folder-fields'] : []),
      ...(files.some(file => file.table) ? ['tables'] : []),
    ],
    definition,
    build,
    builtAt: new Date().toISOString(),
    records: findings.records,
    indexedRecords: findings.indexedRecords,
    runs: merges.reduce((sum, merge) => sum + merge.runs, 0),
    dataBytes: files.reduce((sum, file) => sum + file.bytes, 0),
    indexBytes: savedBytes + pages.bytes + atob(storedRoot).length,
    fields: findings.fields,
    example: files.find(file => file.example)?.example ?? [],
    height,
    root: storedRoot,
    ...(overview && { overview }),
    ...(definition.summary && { summarizesArrays: true }),
    fileCount: files.length,
    filesPerPage,
    filePages,
    contigs,
    prefixShards,
  }
}

async function toFileEntries(
  files: readonly SurveyedFile[],
  pages: PageFileWriter,
): Promise<StoredDataFile[]> {
  const entries: StoredDataFile[] = []
  const entryOfLayout = new Map<string, number>()
  for (const { path, bytes, records, encoding, fields, origin, table, marks } of files) {
    const entry: StoredDataFile = {
      path,
      bytes,
      records,
      ...(encoding && { encoding }),
      ...(fields && { fields }),
      ...(origin && { origin }),
    }
    if (table) {
      const layout = JSON.stringify(table)
      entry.table = entryOfLayout.get(layout) ?? table
      if (entry.table === table) entryOfLayout.set(layout, entries.length)
    }
    if (marks) entry.lineMarks = await pages.store(marks, 0)
    entries.push(entry)
  }
  return entries
}
