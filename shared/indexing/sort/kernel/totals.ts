// AssemblyScript. Sums and bounds over sorted runs.

import {
  BLOCK_BYTES,
  END,
  ENTRY_BYTES,
  ENTRY_RUN,
  entryOf,
  FILE,
  keyOffset,
  OFFSET,
  outbox,
  RECORDS,
  repeatsKey,
  reserve,
  runCount,
  runsEnd,
  setRuns,
  sortedRun,
  START,
  SUMMARIES,
  summaryCodes,
  TEXT_BYTES,
} from './runs'

const NO_NUMBER: u32 = 0

/** The row past the last that has the sort key of this one. */
export function findGroupEnd(row: usize): usize {
  do row++
  while (row < runCount && inline.always(repeatsKey(entryOf(row))))
  return row
}

/** Writes to the outbox, as doubles, the numbers of a `Totals` in their order. */
export function writeTotals(from: usize, to: usize): void {
  const out = outbox()
  const codes = out + 8 * (6 + summaryCodes)
  reserve(codes + 4 * summaryCodes)
  memory.fill(codes, 0, 4 * summaryCodes)
  let greatestEnd: u64 = 0
  let records: u64 = 0
  let textBytes: u64 = 0
  let groups = 0
  let leastFile = u32.MAX_VALUE
  let greatestFile: u32 = 0
  for (let entry = entryOf(from), last = entryOf(to); entry < last; entry += ENTRY_BYTES) {
    const run = load<usize>(entry, ENTRY_RUN)
    const isRepeat = inline.always(repeatsKey(entry))
    greatestEnd = max(isRepeat ? greatestEnd : 0, load<u64>(run, END))
    records += load<u32>(run, RECORDS)
    textBytes += load<u32>(run, TEXT_BYTES)
    groups += <i32>!isRepeat
    leastFile = min(leastFile, load<u32>(run, FILE))
    greatestFile = max(greatestFile, load<u32>(run, FILE))
    inline.always(joinSummaries(codes, run + SUMMARIES))
  }
  store<f64>(out, <f64>greatestEnd, 0)
  store<f64>(out, <f64>records, 8)
  store<f64>(out, leastFile, 16)
  store<f64>(out, greatestFile, 24)
  store<f64>(out, <f64>textBytes, 32)
  store<f64>(out, groups, 40)
  for (let place: usize = 0; place < summaryCodes; place++)
    store<f64>(out + 8 * place, load<u32>(codes + 4 * place), 48)
}

/** As `joinSummaries` in format/summary.ts. */
function joinSummaries(into: usize, other: usize): void {
  for (let at: usize = 0; at < keyOffset - SUMMARIES; at += 8) {
    const least = load<u32>(other + at)
    if (least === NO_NUMBER) continue
    const before = load<u32>(into + at)
    store<u32>(into + at, before === NO_NUMBER ? least : min(before, least))
    store<u32>(into + at, max(load<u32>(into + at, 4), load<u32>(other + at, 4)), 4)
  }
}

/** Leaves one entry for all the runs that have one sort key and start in one bin. It is in no file. */
export function gatherIntoBins(binBases: u32): void {
  const last = outbox()
  let kept = entryOf(0)
  let bin = sortedRun(0)
  for (let entry = kept; entry < last; entry += ENTRY_BYTES) {
    const run = load<usize>(entry, ENTRY_RUN)
    if (repeatsKey(entry) && load<u64>(run, START) / binBases === load<u64>(bin, START) / binBases) {
      store<u64>(bin, max(load<u64>(bin, END), load<u64>(run, END)), END)
      store<u32>(bin, load<u32>(bin, RECORDS) + load<u32>(run, RECORDS), RECORDS)
      joinSummaries(bin + SUMMARIES, run + SUMMARIES)
      continue
    }
    bin = run
    store<u64>(bin, 0, OFFSET)
    store<u32>(bin, 0, FILE)
    store<u32>(bin, 0, TEXT_BYTES)
    store<u32>(bin, 0, BLOCK_BYTES)
    v128.store(kept, v128.load(entry))
    kept += ENTRY_BYTES
  }
  setRuns(runsEnd, (kept - entryOf(0)) / ENTRY_BYTES)
}
