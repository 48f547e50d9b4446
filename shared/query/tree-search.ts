import { firstWhere } from '../bisect.ts'
import type { Subtree } from '../format/branch-page.ts'
import type { ByteString } from '../format/bytes.ts'
import type { Run, RunTable } from '../format/run-table.ts'
import { decodeParts } from '../format/sort-key.ts'
import { overlaps } from '../schema/locus.ts'
import type { IndexReader, Tree } from './index-reader.ts'
import type { Target } from './selection.ts'

/** Bounds how many decoded leaves a large query holds at once. */
const LEAVES_AT_ONCE = 512
/** File names are fetched beside the leaves when this many pages of them are sure to be enough. */
const MAX_GUESSED_FILE_PAGES = 2

export interface SearchOptions {
  signal: AbortSignal | undefined
  /** The numbers of the only files that are wanted. */
  files?: ReadonlySet<number> | undefined
  /** False for summaries under which no record is wanted. */
  mayPass?: (summaries: readonly number[]) => boolean
  /** For counting: says whether all records between these bounds match, so that they need not be read. */
  isWhollyInside?: ((target: Target, leastStart: number, greatestEnd: number) => boolean) | undefined
}

export interface FoundRun extends Run {
  target: Target
  /** Undefined in an index without a locus. */
  contig: string | undefined
}

/** A subtree that may hold what some targets want. */
export interface Candidate {
  subtree: Subtree
  /** 0 for a leaf. */
  height: number
  /** The first sort key of whatever follows it. */
  nextKey: ByteString | undefined
  targets: Target[]
}

export function byPlaceInData(a: Pick<Run, 'file' | 'offset'>, b: Pick<Run, 'file' | 'offset'>): number {
  return a.file - b.file || a.offset - b.offset
}

/** Descends a tree for many targets at once. Each call to `expand` costs one round trip. */
export class TreeSearch {
  /** Matching records that were counted in the tree, and so are in no run that it gives. */
  countedRecords = 0
  private readonly index: IndexReader
  private readonly options: SearchOptions

  constructor(index: IndexReader, options: SearchOptions) {
    this.index = index
    this.options = options
  }

  start(targets: Target[], { root, height }: Tree = this.index.tree): Candidate[] {
    return this.chooseChildren(root, { height, nextKey: undefined, targets })
  }

  /** Every run that may hold a match, in the tree's order. */
  async findRuns(targets: Target[], tree?: Tree): Promise<FoundRun[]> {
    let candidates = this.start(targets, tree)
    while (candidates[0] && candidates[0].height > 0) candidates = await this.expandBranches(candidates)
    const batches: FoundRun[][] = []
    if (!tree) this.prefetchFileNames(candidates)
    for (let first = 0; first < candidates.length; first += LEAVES_AT_ONCE) {
      batches.push(await this.expandLeaves(candidates.slice(first, first + LEAVES_AT_ONCE)))
    }
    return batches.flat()
  }

  async expandBranches(parents: readonly Candidate[]): Promise<Candidate[]> {
    const pages = await this.index.branches(
      parents.map(({ subtree }) => subtree),
      this.options.signal,
    )
    return pages.flatMap((children, i) => this.chooseChildren(children, parents[i]!))
  }

  async expandLeaves(leaves: readonly Candidate[]): Promise<FoundRun[]> {
    const tables = await this.index.leaves(
      leaves.map(({ subtree }) => subtree),
      this.options.signal,
    )
    return tables.flatMap((table, i) => leaves[i]!.targets.flatMap(target => this.chooseRuns(table, target)))
  }

  private chooseChildren(children: Subtree[], parent: Omit<Candidate, 'subtree'>): Candidate[] {
    const { mayPass } = this.options
    const chosen: Candidate[] = []
    const all = parent.targets
    for (const [i, subtree] of children.entries()) {
      if (mayPass && !mayPass(subtree.summaries)) continue
      const nextKey = children[i + 1]?.key ?? parent.nextKey
      const from = firstWhere(
        0,
        all.length,
        t => all[t]!.sortKey >= subtree.key || subtree.key.startsWith(all[t]!.sortKey),
      )
      const to =
        nextKey === undefined ? all.length : firstWhere(from, all.length, t => all[t]!.sortKey > nextKey)
      const targets = all.slice(from, to).filter(target => this.mustVisit(subtree, nextKey, target))
      if (targets.length > 0) chosen.push({ subtree, height: parent.height - 1, nextKey, targets })
    }
    return chosen
  }

  private mustVisit(subtree: Subtree, nextKey: ByteString | undefined, target: Target): boolean {
    const startsWithKey = subtree.key.startsWith(target.sortKey)
    // If the key goes on past this subtree, any runs of it in here are those that greatestEnd covers.
    const endsWithKey = nextKey?.startsWith(target.sortKey) ?? false
    const start = startsWithKey ? subtree.start : -Infinity
    const end = endsWithKey ? subtree.greatestEnd : Infinity
    if (target.regions && !target.regions.some(region => overlaps(start, end, region))) return false
    if (!startsWithKey || !endsWithKey || !this.options.isWhollyInside?.(target, start, end)) return true
    this.countedRecords += subtree.records
    return false
  }

  private chooseRuns(table: RunTable, target: Target): FoundRun[] {
    const { mayPass, isWhollyInside } = this.options
    const { sortKey, regions } = target
    const spansContigs = !regions && this.index.schema.locus !== undefined
    const runs: FoundRun[] = []
    const from = firstWhere(0, table.length, row => table.compareKey(row, sortKey) >= 0)
    const to = firstWhere(from, table.length, row => table.compareKey(row, sortKey) > 0)
    for (let row = from; row < to; row++) {
      const start = table.start[row]!
      const end = table.end[row]!
      if (regions && !regions.some(region => overlaps(start, end, region))) continue
      if (this.options.files?.has(table.file[row]!) === false) continue
      const run = table.run(row)
      if (mayPass && !mayPass(run.summaries)) continue
      if (isWhollyInside?.(target, start, end)) this.countedRecords += run.records
      else {
        const contig = spansContigs ? decodeParts(table.spellingOf(row)).at(-1) : regions?.[0]!.contig
        runs.push(Object.assign(run, { target, contig }))
      }
    }
    return runs
  }

  private prefetchFileNames(leaves: readonly Candidate[]): void {
    const { filePages, filesPerPage } = this.index.head
    const pages = new Set<number>()
    for (const { subtree } of leaves) {
      for (
        let page = Math.floor(subtree.leastFile / filesPerPage);
        page * filesPerPage <= subtree.greatestFile;
        page++
      ) {
        if (pages.add(page).size > MAX_GUESSED_FILE_PAGES) return
      }
    }
    // A failure shows when the page is really needed.
    for (const page of pages) this.index.stored(filePages[page]!, this.options.signal).catch(() => {})
  }
}
