import { UsageError } from '../../shared/errors.ts'
import type { BinIndex } from '../../shared/tabix/bin-index.ts'
import { quote } from '../../shared/wording.ts'

/** Where a file's lines keep their locus, as the header of an index records it. Columns count from 1. */
export interface Layout {
  format: 'generic' | 'sam' | 'vcf'
  /** Starts count from 0 and ends are exclusive, as in BED. Otherwise both count from 1, inclusive. */
  isZeroBased: boolean
  sequenceColumn: number
  beginColumn: number
  /** 0 if there is none. */
  endColumn: number
  commentByte: number
  skipLines: number
}

export interface TabixIndexOptions {
  /** Taken from the file's name, unless a column is given. */
  preset?: 'gff' | 'bed' | 'sam' | 'vcf' | undefined
  /** Columns count from 1. With no preset, those not given are GFF's: 1, 4 and 5. */
  sequenceColumn?: number | undefined
  beginColumn?: number | undefined
  /** For records of one base, give `beginColumn` or 0. */
  endColumn?: number | undefined
  /** Positions are as in BED. */
  zeroBased?: boolean | undefined
  /** The character that starts header and comment lines. */
  comment?: string | undefined
  /** How many lines at the top are not records. */
  skipLines?: number | undefined
  /** Write a .csi in place of a .tbi, as positions past 2^29 need. */
  csi?: boolean | undefined
  /** Replace an index that exists. */
  force?: boolean | undefined
  onWarning?: ((message: string) => void) | undefined
}

const MAX_STORED_NUMBER = 2 ** 31 - 1

const GFF: Layout = {
  format: 'generic',
  isZeroBased: false,
  sequenceColumn: 1,
  beginColumn: 4,
  endColumn: 5,
  commentByte: '#'.charCodeAt(0),
  skipLines: 0,
}

const PRESETS = new Map<string, Layout>([
  ['gff', GFF],
  ['bed', { ...GFF, isZeroBased: true, beginColumn: 2, endColumn: 3 }],
  ['sam', { ...GFF, format: 'sam', sequenceColumn: 3, endColumn: 0, commentByte: '@'.charCodeAt(0) }],
  ['vcf', { ...GFF, format: 'vcf', beginColumn: 2, endColumn: 0 }],
])

export function chooseLayout(path: string, options: TabixIndexOptions): Layout {
  const hasColumns = (options.sequenceColumn ?? options.beginColumn ?? options.endColumn) !== undefined
  const name = options.preset ?? (hasColumns ? 'gff' : presetFromName(path))
  const preset = PRESETS.get(name)
  if (!preset) throw new UsageError(`There is no preset ${quote(name)}. Choose gff, bed, sam or vcf.`)
  const { comment } = options
  if (comment !== undefined && !/^[ -~]$/.test(comment))
    throw new UsageError(`The comment mark must be one ASCII character, not ${quote(comment)}.`)
  const number = (key: keyof Layout & keyof TabixIndexOptions, least: number): number => {
    const value = options[key] ?? preset[key]
    if (Number.isInteger(value) && value >= least && value <= MAX_STORED_NUMBER) return value
    throw new UsageError(`${key} must be a whole number, ${least} or more, not ${value}.`)
  }
  const layout = {
    format: preset.format,
    isZeroBased: options.zeroBased ?? preset.isZeroBased,
    sequenceColumn: number('sequenceColumn', 1),
    beginColumn: number('beginColumn', 1),
    endColumn: number('endColumn', 0),
    commentByte: comment?.charCodeAt(0) ?? preset.commentByte,
    skipLines: number('skipLines', 0),
  }
  if (layout.sequenceColumn === layout.beginColumn || layout.sequenceColumn === layout.endColumn)
    throw new UsageError(
      `Column ${layout.sequenceColumn} cannot be both a name and a position. Check -s, -b and -e.`,
    )
  return layout
}

export function layoutOfIndex(settings: BinIndex['settings']): Layout {
  const { format, coordinateType, columnNumbers, metaChar, skipLines = 0 } = settings
  return {
    format: format === 'VCF' ? 'vcf' : format === 'SAM' ? 'sam' : 'generic',
    isZeroBased: coordinateType !== '1-based-closed',
    sequenceColumn: columnNumbers.ref,
    beginColumn: columnNumbers.start,
    endColumn: columnNumbers.end,
    commentByte: metaChar?.charCodeAt(0) ?? 0,
    skipLines,
  }
}

function presetFromName(path: string): string {
  const extension = /\.(\w+)\.(?:gz|bgz|bgzf)$/i.exec(path)?.[1]?.toLowerCase() ?? ''
  if (extension === 'gff3' || extension === 'gtf') return 'gff'
  if (extension === 'gvcf') return 'vcf'
  if (PRESETS.has(extension)) return extension
  throw new UsageError(
    `The name ${path} does not tell its format. Compress it with bgzip if it is plain text, ` +
      'and give -p gff|bed|sam|vcf, or the columns with -s, -b and -e.',
  )
}
