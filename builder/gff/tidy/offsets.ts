import { InputError } from '../../../shared/errors.ts'
import { quote } from '../../../shared/wording.ts'
import type { Findings } from '../findings.ts'
import { eachItem, type Step } from '../steps.ts'

const ENTRY = /^(?:([\w.]+)|\[\s*"([^"]*)"\s*\]|\[\s*'([^']*)'\s*\])\s*=\s*(-?\d+)$/

/** Moves features and regions by one offset, or by that of their sequence. */
export function addOffsets(offsets: number | ReadonlyMap<string, number>, findings: Findings): Step {
  const unknown = new Set<string>()
  return eachItem(item => {
    for (const moved of item.kind === 'model'
      ? item.features
      : item.kind === 'sequence-region'
        ? [item]
        : []) {
      const { seqid, start, end, line } = moved
      const offset = typeof offsets === 'number' ? offsets : offsets.get(seqid)
      if (offset === undefined) {
        if (!unknown.has(seqid)) findings.fault(`the offset file lacks ${quote(seqid)}. Add it there.`, line)
        unknown.add(seqid)
      } else if (start + offset < 1 || !Number.isSafeInteger(end + offset))
        findings.fault(`an offset of ${offset} moves ${start}-${end} off the sequence. Choose another.`, line)
      else Object.assign(moved, { start: start + offset, end: end + offset })
    }
  })
}

/** The Lua table that gt takes, such as `offsets = { chr1 = 1000, ["2"] = -5 }`. It is read, never run. */
export function parseOffsets(text: string, file: string): Map<string, number> {
  const wrong = (found: string): InputError =>
    new InputError(`cannot read ${quote(found, 40)}. Write: offsets = { chr1 = 1000, ["2"] = 500 }`, { file })
  const code = text.replace(/("[^"\n]*"|'[^'\n]*')|--.*/g, '$1').trim()
  const [, table] = /^offsets\s*=\s*\{(.*)\}$/s.exec(code) ?? []
  if (table === undefined) throw wrong(code)
  const entries = table.split(/[,;]/).map(entry => entry.trim())
  return new Map(
    entries.filter(Boolean).map(entry => {
      const [, bare, double, single, offset] = ENTRY.exec(entry) ?? []
      if (offset === undefined) throw wrong(entry)
      return [(bare ?? double ?? single)!, Number(offset)]
    }),
  )
}
