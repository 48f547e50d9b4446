// AssemblyScript. A label is the text between two values of a record, such as `,"position":`.
// Each label remembers the last two that came after it. Lines of one table repeat their labels,
// so a field usually costs one vector comparison where it would cost a parse and a look-up.

/** Asks the host which slot wants a label's field. Gives the slot's byte offset in a row, or 0 for none. */
declare function slotOfLabel(start: usize, end: usize): u32

const MAX_LABELS: usize = 4096
const BUCKET_COUNT: u32 = 8192
const TEXT_BYTES: usize = 256 * 1024

// The layout of a label. Its first and last 16 bytes are copied in, with a bit for each that does not count.
const HEAD: usize = 0
const TAIL: usize = 16
const IGNORED: usize = 32
const LENGTH: usize = 36
const SLOT: usize = 40
const FOLLOWER: usize = 44
const RUNNER_UP: usize = 48
const TEXT: usize = 52
const LABEL_BYTES: usize = 64
/** As the bits that do not count, this makes every comparison fail. */
const NEVER_MATCHES: u32 = 1 << 16

const labels = memory.data(<i32>(MAX_LABELS * LABEL_BYTES), 64)
const buckets = memory.data(<i32>(BUCKET_COUNT * 4), 16)
const texts = memory.data(<i32>TEXT_BYTES, 16)
let labelCount: usize = 0
let textBytes: usize = 0

/** Stands before a record's first label, and matches no text, so it also serves as "no guess yet". */
export const NO_LABEL = memory.data(<i32>LABEL_BYTES, 16)

export function forgetLabels(): void {
  memory.fill(buckets, 0, BUCKET_COUNT * 4)
  labelCount = textBytes = 0
  store<u32>(NO_LABEL, NEVER_MATCHES, IGNORED)
  clearFollowers(NO_LABEL)
}

function clearFollowers(label: usize): void {
  store<usize>(label, NO_LABEL, FOLLOWER)
  store<usize>(label, NO_LABEL, RUNNER_UP)
}

export function labelLength(label: usize): usize {
  return load<usize>(label, LENGTH)
}

export function labelSlot(label: usize): usize {
  return load<usize>(label, SLOT)
}

export function follower(label: usize): usize {
  return load<usize>(label, FOLLOWER)
}

export function runnerUp(label: usize): usize {
  return load<usize>(label, RUNNER_UP)
}

export function noteFollower(label: usize, next: usize): void {
  if (follower(label) === next) return
  store<usize>(label, follower(label), RUNNER_UP)
  store<usize>(label, next, FOLLOWER)
}

/** 0 if the label starts like this text. A label of more than 32 bytes never does. */
export function headMismatch(label: usize, text: v128): u32 {
  return (i8x16.bitmask(i8x16.eq(text, v128.load(label, HEAD))) | load<u32>(label, IGNORED)) ^ 0xffff
}

/** For a label of 17 to 32 bytes, whose end in the text is at `end`. */
export function tailDiffers(label: usize, end: usize): bool {
  return v128.any_true(v128.xor(v128.load(end - 16), v128.load(label, TAIL)))
}

/** The label with this text, which is added if new. Gives NO_LABEL when there is no more room. */
export function findLabel(start: usize, end: usize): usize {
  const length = end - start
  let hash: u32 = 0x811c9dc5
  for (let at = start; at < end; at++) hash = (hash ^ load<u8>(at)) * 0x01000193
  let bucket = buckets + (hash % BUCKET_COUNT) * 4
  for (let known = load<usize>(bucket); known !== 0; known = load<usize>(bucket)) {
    if (labelLength(known) === length && memory.compare(load<usize>(known, TEXT), start, length) === 0)
      return known
    bucket = buckets + (++hash % BUCKET_COUNT) * 4
  }
  if (labelCount === MAX_LABELS || textBytes + length > TEXT_BYTES) return NO_LABEL

  const label = labels + labelCount++ * LABEL_BYTES
  memory.copy(texts + textBytes, start, length)
  v128.store(label, v128.load(start), HEAD)
  v128.store(label, v128.load(end - 16), TAIL)
  store<u32>(label, length > 32 ? NEVER_MATCHES : (0xffff << min<u32>(<u32>length, 16)) & 0xffff, IGNORED)
  store<usize>(label, length, LENGTH)
  store<usize>(label, texts + textBytes, TEXT)
  store<u32>(label, slotOfLabel(start, end), SLOT)
  clearFollowers(label)
  store<usize>(bucket, label)
  textBytes += length
  return label
}
