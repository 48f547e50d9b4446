// AssemblyScript. A label is the text between two values of a record, such as `,"position":`.
// Each label remembers the one that came after it last time. Lines of one table repeat their labels,
// so a field usually costs one vector comparison where it would cost a parse and a look-up.

/** Asks the host which slot wants a label's field. Gives the slot's byte offset in a row, or 0 for none. */
declare function slotOfLabel(start: usize, end: usize): u32

const MAX_LABELS: usize = 4096
const BUCKET_COUNT: u32 = 8192
const TEXT_BYTES: usize = 256 * 1024

// The layout of a label. Its first 16 bytes are copied in, with a bit for each that counts.
const START_BYTES: usize = 0
const START_MASK: usize = 16
const LENGTH: usize = 20
const TEXT: usize = 24
const SLOT: usize = 28
const FOLLOWER: usize = 32
const LABEL_BYTES: usize = 48

const labels = memory.data(<i32>(MAX_LABELS * LABEL_BYTES), 16)
const buckets = memory.data(<i32>(BUCKET_COUNT * 4), 16)
const texts = memory.data(<i32>TEXT_BYTES + 16, 16)
let labelCount: usize = 0
let textBytes: usize = 0

/** Stands before a record's first label, and matches no text, so it also serves as "no guess yet". */
export const NO_LABEL = memory.data(<i32>LABEL_BYTES, 16)

export function forgetLabels(): void {
  memory.fill(buckets, 0, BUCKET_COUNT * 4)
  labelCount = textBytes = 0
  store<u32>(NO_LABEL, 1 << 16, START_MASK)
  store<usize>(NO_LABEL, NO_LABEL, FOLLOWER)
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

export function setFollower(label: usize, next: usize): void {
  store<usize>(label, next, FOLLOWER)
}

export function labelIsAt(label: usize, at: usize): bool {
  const mask = load<u32>(label, START_MASK)
  if ((i8x16.bitmask(i8x16.eq(v128.load(at), v128.load(label, START_BYTES))) & mask) !== mask) return false
  const length = labelLength(label)
  const text = load<usize>(label, TEXT)
  // The last step overlaps the one before, so that it ends with the label.
  for (let done: usize = 16; done < length; done += 16) {
    const from = min(done, length - 16)
    if (v128.any_true(v128.xor(v128.load(at + from), v128.load(text + from)))) return false
  }
  return true
}

/** The label with this text, which is added if new. Gives NO_LABEL when there is no more room. */
export function findLabel(start: usize, end: usize): usize {
  const length = end - start
  let hash: u32 = 0x811c9dc5
  for (let at = start; at < end; at++) hash = (hash ^ load<u8>(at)) * 0x01000193
  let bucket = buckets + (hash % BUCKET_COUNT) * 4
  for (let known = load<usize>(bucket); known !== 0; known = load<usize>(bucket)) {
    if (labelLength(known) === length && labelIsAt(known, start)) return known
    bucket = buckets + (++hash % BUCKET_COUNT) * 4
  }
  if (labelCount === MAX_LABELS || textBytes + length > TEXT_BYTES) return NO_LABEL

  const label = labels + labelCount++ * LABEL_BYTES
  memory.copy(texts + textBytes, start, length)
  v128.store(label, v128.load(start), START_BYTES)
  store<u32>(label, (1 << min<u32>(<u32>length, 16)) - 1, START_MASK)
  store<usize>(label, length, LENGTH)
  store<usize>(label, texts + textBytes, TEXT)
  store<u32>(label, slotOfLabel(start, end), SLOT)
  setFollower(label, NO_LABEL)
  store<usize>(bucket, label)
  textBytes += length
  return label
}
