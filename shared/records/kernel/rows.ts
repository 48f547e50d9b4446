// AssemblyScript. The row layout of record-scanner.ts, in bytes.

export const STATE_RECORD = 0
export const STATE_BLANK = 1
export const STATE_UNSURE = 2
export const KIND_ABSENT = 0
export const KIND_PLAIN = 1
export const KIND_ENCODED = 2

/** kernel-scanner.ts has it too. */
export const MAX_ROWS: usize = 256

export const HEADER_BYTES: usize = 16
export const SLOT_BYTES: usize = 16
export const ALL_CHANGED = -1

export function startRow(row: usize, defaults: usize, rowBytes: usize): void {
  for (let at = HEADER_BYTES; at < rowBytes; at += SLOT_BYTES) v128.store(row + at, v128.load(defaults + at))
}

export function setLine(row: usize, start: usize, end: usize, state: i32): void {
  store<usize>(row, start, 0)
  store<usize>(row, end, 4)
  inline.always(setState(row, state))
}

export function setState(row: usize, state: i32): void {
  store<i32>(row, state, 8)
  store<i32>(row, state === STATE_RECORD ? 0 : ALL_CHANGED, 12)
}

export function lineStart(row: usize): usize {
  return load<usize>(row, 0)
}

export function lineEnd(row: usize): usize {
  return load<usize>(row, 4)
}

export function lineState(row: usize): i32 {
  return load<i32>(row, 8)
}

export function setSlot(slot: usize, start: usize, end: usize, kind: i32): void {
  store<usize>(slot, start, 0)
  store<usize>(slot, end, 4)
  store<i32>(slot, kind, 8)
}
