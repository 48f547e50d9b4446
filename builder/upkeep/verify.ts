import { BioIndexError, InputError } from '../../shared/errors.ts'
import type { Subtree } from '../../shared/format/branch-page.ts'
import type { DataFile, Head } from '../../shared/format/head.ts'
import { INDEX_FOLDER, pageFilePath } from '../../shared/format/paths.ts'
import type { RunTable } from '../../shared/format/run-table.ts'
import { type FileMap, type LeafSpan, loadRunTable } from '../../shared/indexing/merge/load-runs.ts'
import type { IndexReader } from '../../shared/query/index-reader.ts'
import { listNames, plural } from '../../shared/wording.ts'
import { listDataFiles } from '../build/data-files.ts'
import { describeFile } from '../../shared/indexing/files/describe.ts'
import { fitFile } from '../../shared/indexing/files/folder-fields.ts'
import { identifyFile } from '../../shared/indexing/files/identify.ts'
import { loadManifest } from '../build/manifest.ts'
import { listLeaves, openPublished } from '../build/previous-build.ts'
import { verifyModels } from '../gff/verify-models.ts'
import { verifyText } from '../search/verify-text.ts'
import type { Store } from '../stores/store.ts'
import { storeWorkshop } from '../tasks/store-workshop.ts'
import { RunCheck } from './run-check.ts'
import { addToDigest, type Digest, readRecords } from './verify-file.ts'
import { verifyTree } from './verify-tree.ts'

/** Files are checked in groups with about this many runs, which bounds memory at some 300 MB. */
const RUNS_AT_ONCE = 3_000_000

/** Compares an index with a full parse of its data. Returns what is wrong; nothing, if all is well. */
export async function verifyIndex(
  store: Store,
  head: Head,
  headPath: string,
  onFile: (bytes: number) => void,
): Promise<string[]> {
  const problems: string[] = []
  const attempt = async (check: () => Promise<void>): Promise<void> => {
    try {
      await check()
    } catch (error) {
      if (!(error instanceof BioIndexError)) throw error
      problems.push(error.message)
    }
  }

  await attempt(async () => {
    const index = await openPublished(store, head, headPath)
    const files: DataFile[] = []
    for await (const page of index.dataFiles(undefined)) files.push(...page)
    const runsOfFiles = await verifyTree(index)
    const leaves = await listLeaves(index)
    const copies: Digest = { records: 0, crcSum: 0 }

    for (let from = 0, to = 0; from < files.length; from = to) {
      for (let runs = 0; to < files.length && (to === from || runs + runsOfFiles[to]! <= RUNS_AT_ONCE); to++)
        runs += runsOfFiles[to]!
      const { table, rowsOfFiles } = await loadRunsOfFiles(store, index, leaves, from, to)
      for (const [i, file] of files.slice(from, to).entries()) {
        await attempt(() => verifyFile(store, file, new RunCheck(table, rowsOfFiles[i]!, index), copies))
        onFile(file.bytes)
      }
    }
    await verifyListing(store, head, files, copies)
    // Data that is known to have changed would only be reported twice.
    if (problems.length === 0) await verifyText(store, index, files)
    if (problems.length === 0) await verifyModels(store, index, files)
  })
  return problems
}

async function loadRunsOfFiles(
  store: Store,
  index: IndexReader,
  allLeaves: Subtree[],
  from: number,
  to: number,
): Promise<{ table: RunTable; rowsOfFiles: number[][] }> {
  const { build } = index.head
  const fileMap: FileMap = [[from, 0, to - from]]
  const spans: LeafSpan[] = []
  let end = 0
  for (const leaf of allLeaves.filter(
    ({ leastFile, greatestFile }) => leastFile < to && greatestFile >= from,
  )) {
    const path = pageFilePath(build, leaf.pageFile)
    if (spans.at(-1)?.path !== path || leaf.pageOffset !== end)
      spans.push({ path, offset: leaf.pageOffset, pageBytes: [], fileMap })
    spans.at(-1)!.pageBytes.push(leaf.pageBytes)
    end = leaf.pageOffset + leaf.pageBytes
  }
  const table = await loadRunTable({ spans, summaryCodes: 2 * index.summarized.length }, storeWorkshop(store))
  const rowsOfFiles = Array.from({ length: to - from }, (): number[] => [])
  for (let row = 0; row < table.length; row++) rowsOfFiles[table.file[row]!]!.push(row)
  for (const rows of rowsOfFiles) rows.sort((a, b) => table.offset[a]! - table.offset[b]!)
  return { table, rowsOfFiles }
}

async function verifyFile(store: Store, file: DataFile, check: RunCheck, copies: Digest): Promise<void> {
  const fail = (problem: string): never => {
    throw new InputError(problem, { file: file.path })
  }
  const { bytes, version } = (await store.stat(file.path)) ?? fail('the file is gone.')
  if (bytes !== file.bytes)
    fail(`the file had ${plural(file.bytes, 'byte')} and now has ${plural(bytes, 'byte')}.`)
  const isCopy = file.path.startsWith(`${INDEX_FOLDER}/`)
  await readRecords(store, { ...file, version }, (line, json, textStart, textEnd, reader) => {
    check.add(json, textStart, textEnd, reader)
    if (isCopy) addToDigest(copies, line)
  })
  if (!check.isComplete || check.records !== file.records)
    fail('the index has records that the file lacks, or the reverse.')
}

/** Checks that the index covers just the files that there are, and that copies still hold their originals' records. */
async function verifyListing(
  store: Store,
  head: Head,
  files: readonly DataFile[],
  copies: Digest,
): Promise<void> {
  const [listed, { copied }] = await Promise.all([
    listDataFiles(store, head.definition.prefix, () => {}),
    loadManifest(store, head.build),
  ])
  const known = new Set([...files.map(({ path }) => path), ...copied])
  const added = listed.map(({ path }) => path).filter(path => !known.has(path))
  if (added.length > 0)
    throw new InputError(`The index lacks ${plural(added.length, 'new file')}: ${listNames(added, 3)}.`)

  const originals: Digest = { records: 0, crcSum: 0 }
  const isCopied = new Set(copied)
  for (const file of listed.filter(({ path }) => isCopied.has(path))) {
    const source = await describeFile(await identifyFile(store, file, () => {}), storeWorkshop(store))
    await readRecords(store, fitFile(source, head.definition), line => addToDigest(originals, line))
  }
  if (originals.records !== copies.records || originals.crcSum !== copies.crcSum) {
    throw new InputError(
      `The copies under ${INDEX_FOLDER}/ no longer hold the same records as the original files.`,
    )
  }
}
