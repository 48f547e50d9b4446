// AssemblyScript. The parts of a record that both ways of scanning it read alike.

import { KIND_ABSENT, KIND_ENCODED, KIND_PLAIN, setSlot } from './rows'
import {
  byteAt,
  CLOSE_BRACE,
  FAILED,
  NEWLINE,
  NULL_WORD,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  skipPlainText,
  skipSpace,
  skipValue,
} from './values'

/** Reads a field's value of any kind, notes it if `slot` is not 0, and returns its end. */
export function scanValue(start: usize, row: usize, slot: usize): usize {
  start = skipSpace(start)
  const end = skipValue(start, 2)
  if (slot === 0 || end === FAILED) return end
  const first = byteAt(start)
  if (first === QUOTE && skipPlainText(start + 1) === end - 1)
    setSlot(row + slot, start + 1, end - 1, KIND_PLAIN)
  else if (first === QUOTE || first === OPEN_BRACKET) setSlot(row + slot, start, end, KIND_ENCODED)
  else if (first === OPEN_BRACE || load<u32>(start) === NULL_WORD)
    setSlot(row + slot, start, end, KIND_ABSENT)
  else setSlot(row + slot, start, end, KIND_PLAIN)
  return end
}

/** Fails unless the record's last brace comes next, and then the end of the line. */
export function skipClose(at: usize): usize {
  if (load<u16>(at) === (CLOSE_BRACE | (NEWLINE << 8))) return at + 2
  at = inline.always(skipSpace(at))
  if (byteAt(at) !== CLOSE_BRACE) return FAILED
  at = inline.always(skipSpace(at + 1))
  return byteAt(at) === NEWLINE ? at + 1 : FAILED
}
