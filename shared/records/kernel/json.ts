// AssemblyScript. Checks each line to be one well-formed JSON object, and notes where the wanted fields
// are. A line that it cannot vouch for is marked unsure.

import { scanInStep } from './json-in-step'
import { skipClose, scanValue } from './json-field'
import { addLabel, findLabel, labelSlot, NO_LABEL } from './labels'
import { findLines } from './lines'
import { lineStart, lineState, setState, startRow, STATE_BLANK, STATE_RECORD, STATE_UNSURE } from './rows'
import { byteAt, COMMA, FAILED, NEWLINE, OPEN_BRACE, skipName, skipSpace } from './values'

/** Each row starts as a copy of `defaults`. Returns how many rows it filled. */
export function scanJson(at: usize, end: usize, defaults: usize, rows: usize, rowBytes: usize): usize {
  const rowsEnd = findLines(at, end, rows, rowBytes)
  for (let row = rows; row < rowsEnd; row += rowBytes) inline.always(startRow(row, defaults, rowBytes))
  const count = (rowsEnd - rows) / rowBytes
  if (scanInStep(rows, rowsEnd, rowBytes) === count) return count
  for (let row = rows; row < rowsEnd; row += rowBytes) {
    if (lineState(row) === STATE_UNSURE) setState(row, scanAlone(lineStart(row), row))
  }
  return count
}

/** Only this adds labels, so the host hears of fields in the order of the text. Returns the line's state. */
function scanAlone(at: usize, row: usize): i32 {
  if (byteAt(skipSpace(at)) === NEWLINE) return STATE_BLANK
  for (let lead = OPEN_BRACE; byteAt(skipSpace(at)) === lead; lead = COMMA) {
    const start = skipName(skipSpace(at) + 1)
    if (start === FAILED) break
    let label = findLabel(at, start)
    if (label === NO_LABEL) label = addLabel(at, start)
    if (label === NO_LABEL) break
    at = scanValue(start, row, labelSlot(label))
    if (at === FAILED) break
    if (inline.always(skipClose(at)) !== FAILED) return STATE_RECORD
  }
  return STATE_UNSURE
}
