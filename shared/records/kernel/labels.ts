// AssemblyScript. A label is the text between two values of a record, such as `,"position":`.
// Lines of one table repeat their labels, so a field costs one vector comparison and no parse.

/** Asks the host which slot wants a label's field. Gives the slot's byte offset in a row, or 0 for none. */
declare function slotOfLabel(start: usize, end: usize): u32

const MAX_LABELS: usize = 4096
const BUCKET_BITS: u32 = 13
const BUCKET_COUNT: u32 = 1 << BUCKET_BITS
const TEXT_BYTES: usize = 256 * 1024

// The layout of a label. Its first 16 bytes are copied in, with a bit for each that does not count.
const HEAD: usize = 0
const IGNORED: usize = 16
const LENGTH: usize = 20
const SLOT: usize = 24
const TEXT: usize = 28
const LABEL_BYTES: usize = 32

export const NO_LABEL: usize = 0

const labels = memory.data(<i32>(MAX_LABELS * LABEL_BYTES), 16)
const buckets = memory.data(<i32>(BUCKET_COUNT * 4), 16)
const texts = memory.data(<i32>TEXT_BYTES, 16)
let labelCount: usize = 0
let textBytes: usize = 0

export function forgetLabels(): void {
  memory.fill(buckets, 0, BUCKET_COUNT * 4)
  labelCount = textBytes = 0
}

export function labelLength(label: usize): usize {
  return load<usize>(label, LENGTH)
}

export function labelSlot(label: usize): usize {
  return load<usize>(label, SLOT)
}

export function isLabelAt(label: usize, at: usize): bool {
  const same = i8x16.bitmask(i8x16.eq(v128.load(at), v128.load(label, HEAD)))
  if ((same | load<i32>(label, IGNORED)) !== 0xffff) return false
  const length = labelLength(label)
  const text = load<usize>(label, TEXT)
  // In order, so that it stops at the line's end however long the label is.
  for (let done: usize = 16; done < length; done += 16) {
    const next = min(done, length - 16)
    if (v128.any_true(v128.xor(v128.load(at + next), v128.load(text + next)))) return false
  }
  return true
}

/** The bucket that holds this text's label, or else the empty one that would. A label has 4 bytes or more. */
function bucketOf(start: usize, end: usize): usize {
  let hash = load<u32>(end - 4)
  for (let at = start; at + 4 < end; at += 4) hash = (rotl(hash, 13) ^ load<u32>(at)) * 0x9e3779b1
  hash = (hash * 0x9e3779b1) >> (32 - BUCKET_BITS)
  while (true) {
    const bucket = buckets + (hash++ % BUCKET_COUNT) * 4
    const label = load<usize>(bucket)
    if (label === NO_LABEL) return bucket
    if (labelLength(label) === end - start) if (inline.always(isLabelAt(label, start))) return bucket
  }
}

export function findLabel(start: usize, end: usize): usize {
  return load<usize>(bucketOf(start, end))
}

/** Gives NO_LABEL when there is no more room. */
export function addLabel(start: usize, end: usize): usize {
  const length = end - start
  if (labelCount === MAX_LABELS || textBytes + length > TEXT_BYTES) return NO_LABEL
  const label = labels + labelCount++ * LABEL_BYTES
  memory.copy(texts + textBytes, start, length)
  v128.store(label, v128.load(start), HEAD)
  store<u32>(label, (0xffff << min<u32>(<u32>length, 16)) & 0xffff, IGNORED)
  store<usize>(label, length, LENGTH)
  store<usize>(label, texts + textBytes, TEXT)
  store<u32>(label, slotOfLabel(start, end), SLOT)
  store<usize>(bucketOf(start, end), label)
  textBytes += length
  return label
}
