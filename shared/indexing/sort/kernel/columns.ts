// AssemblyScript. Runs come from the host and go back as a RunTable has them: a column for each number of
// a run, in the order of its layout; then one for where each key starts in the text; then the text.

import {
  copyShort,
  KEY_BYTES,
  keyOffset,
  nameBytes,
  outbox,
  reserve,
  runBytes,
  runCount,
  runsEnd,
  runsStart,
  setRuns,
  sortedRun,
  SPELLING,
  speltBytes,
} from './runs'

export function addColumns(columns: usize, rows: usize): void {
  const keyStarts = columns + keyOffset * rows
  const text = keyStarts + 4 * rows
  let most = runsEnd
  for (let row: usize = 0; row < rows; row++) {
    const spelling = load<u32>(columns + SPELLING * rows + 4 * row)
    most += keyOffset + 8 + load<usize>(columns + KEY_BYTES * rows + 4 * row) + speltBytes(spelling)
  }
  reserve(most)

  let run = runsEnd
  for (let row: usize = 0; row < rows; row++) {
    for (let field: usize = 0; field < KEY_BYTES; field += 8)
      store<i64>(run + field, <i64>load<f64>(columns + field * rows + 8 * row))
    for (let field = KEY_BYTES; field < keyOffset; field += 4)
      store<u32>(run + field, load<u32>(columns + field * rows + 4 * row))
    const key = text + load<usize>(keyStarts + 4 * row)
    inline.always(copyShort(run + keyOffset, key, inline.always(nameBytes(run))))
    run += inline.always(runBytes(run))
  }
  setRuns(run, runCount + rows)
}

/** Writes the sorted runs to the outbox, and returns the length of their text. */
export function takeColumns(): usize {
  const columns = outbox()
  const keyStarts = columns + keyOffset * runCount
  const text = keyStarts + 4 * runCount
  reserve(text + runsEnd - runsStart - keyOffset * runCount)
  let textBytes: usize = 0
  for (let row: usize = 0; row < runCount; row++) {
    const run = sortedRun(row)
    for (let field: usize = 0; field < KEY_BYTES; field += 8)
      store<f64>(columns + field * runCount + 8 * row, <f64>load<i64>(run + field))
    for (let field = KEY_BYTES; field < keyOffset; field += 4)
      store<u32>(columns + field * runCount + 4 * row, load<u32>(run + field))
    store<usize>(keyStarts + 4 * row, textBytes)
    copyShort(text + textBytes, run + keyOffset, nameBytes(run))
    textBytes += nameBytes(run)
  }
  return textBytes
}
