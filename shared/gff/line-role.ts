import { isBlankLine } from '../records/lines.ts'
import { BED_SETTING } from '../records/tables/table-line.ts'

/**
 * No reference reaches past a `boundary` (`###`). The FASTA part starts at `fasta` or at a sequence's `header`.
 * A `remark` is a comment or another directive, and a `setting` is for a genome browser.
 */
type LineRole = 'blank' | 'boundary' | 'fasta' | 'header' | 'remark' | 'setting' | 'feature'

export function lineRole(text: string): LineRole {
  if (text.startsWith('#'))
    return /^###\s*$/.test(text) ? 'boundary' : /^##FASTA\s*$/i.test(text) ? 'fasta' : 'remark'
  if (text.startsWith('>')) return 'header'
  if (isBlankLine(text)) return 'blank'
  return BED_SETTING.test(text) && !text.includes('\t') ? 'setting' : 'feature'
}
