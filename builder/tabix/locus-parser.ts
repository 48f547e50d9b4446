import { quote } from '../../shared/wording.ts'
import type { Lines } from './bgzf-lines.ts'
import type { Layout } from './layout.ts'

const TAB = 9
const ZERO = 48
const LESS_THAN = 60
const VCF = { ref: 4, alt: 5, info: 8 }
const CIGAR_COLUMN = 6
/** Symbolic alleles whose SVLEN is measured on the reference; an insertion's is not. */
const SPANNING_ALLELE = /^<(DEL|DUP|INV|CNV)[:>]/

/** Why a line has no locus. The caller knows the file and the place. */
export class BadLine extends Error {}

/** Finds a line's locus by htslib's rules, as `[begin, end)` counted from 0, with no object for each line. */
export class LocusParser {
  begin = 0
  end = 0
  private readonly layout: Layout
  private readonly lastColumn: number
  private text: Buffer = Buffer.alloc(0)
  /** Column `n` lies between `edges[n - 1]` and `edges[n]`. */
  private readonly edges: number[] = []
  private columnCount = 0

  constructor(layout: Layout) {
    this.layout = layout
    const lengthColumn = { generic: layout.endColumn, sam: CIGAR_COLUMN, vcf: VCF.info }[layout.format]
    this.lastColumn = Math.max(layout.sequenceColumn, layout.beginColumn, lengthColumn)
  }

  isRecord({ text, start, end }: Lines): boolean {
    if (text[start] === this.layout.commentByte) return false
    // Editors leave blank lines, and spreadsheets rows of nothing but tabs.
    for (let at = start; at < end; at++) if (text[at]! > 32) return true
    return false
  }

  parse(lines: Lines): void {
    const { format, isZeroBased, sequenceColumn, beginColumn, endColumn } = this.layout
    this.split(lines)
    this.require(sequenceColumn, 'sequence name')
    // A telomere is at position 0 of a VCF.
    this.begin = Math.max(this.position(beginColumn, 'start') - (isZeroBased ? 0 : 1), 0)
    if (format === 'vcf') this.end = this.vcfEnd()
    else if (format === 'sam') this.end = this.begin + this.alignedBases()
    else if (endColumn === 0 || endColumn === beginColumn) this.end = this.begin + 1
    else this.end = this.position(endColumn, 'end')
  }

  /** A copy, which keeps no batch of text alive. */
  contig(): Buffer {
    const { sequenceColumn } = this.layout
    return Buffer.from(this.text.subarray(this.startOf(sequenceColumn), this.edges[sequenceColumn]))
  }

  isOn(contig: Uint8Array): boolean {
    const { sequenceColumn } = this.layout
    const start = this.startOf(sequenceColumn)
    if (this.edges[sequenceColumn]! - start !== contig.length) return false
    for (let at = 0; at < contig.length; at++) if (this.text[start + at] !== contig[at]) return false
    return true
  }

  private split({ text, start, end }: Lines): void {
    const { edges, lastColumn } = this
    let count = 0
    edges[0] = start - 1
    for (let at = start; at < end && count < lastColumn; at++) if (text[at] === TAB) edges[++count] = at
    if (count < lastColumn) edges[++count] = end
    this.text = text
    this.columnCount = count
  }

  private startOf(column: number): number {
    return this.edges[column - 1]! + 1
  }

  private width(column: number): number {
    return column > this.columnCount ? 0 : this.edges[column]! - this.startOf(column)
  }

  private cell(column: number): string {
    return this.width(column) === 0
      ? ''
      : this.text.toString('utf8', this.startOf(column), this.edges[column])
  }

  private require(column: number, role: string): void {
    if (this.width(column) > 0) return
    const why = this.columnCount === 1 ? 'the line has no tabs' : 'it is empty or missing'
    throw new BadLine(`column ${column} should be the ${role}, but ${why}`)
  }

  private position(column: number, role: string): number {
    this.require(column, role)
    let value = 0
    for (let at = this.startOf(column), end = this.edges[column]!; at < end; at++) {
      const digit = this.text[at]! - ZERO
      if (digit < 0 || digit > 9) return this.unusualPosition(column, role)
      value = value * 10 + digit
    }
    return value
  }

  /** Other readers stop at the first non-digit, so they would place `1e+05` or `1,000` at 1. */
  private unusualPosition(column: number, role: string): number {
    const cell = this.cell(column)
    if (/^ *\+?\d+(\.00?)? *$/.test(cell)) return Number(cell)
    throw new BadLine(`column ${column} should be the ${role} in plain digits, but is ${quote(cell, 40)}`)
  }

  private vcfEnd(): number {
    const refEnd = this.begin + Math.max(this.width(VCF.ref), 1)
    if (this.width(VCF.info) <= 'END='.length) return refEnd
    const info = this.text.toString('latin1', this.startOf(VCF.info), this.edges[VCF.info])
    // An END before POS belongs to a breakend's mate.
    const stated = Number(/(?:^|;)END=(\d+)/.exec(info)?.[1])
    if (stated > this.begin) return stated
    const isSymbolic = this.text.subarray(this.startOf(VCF.alt), this.edges[VCF.alt]).includes(LESS_THAN)
    const lengths = isSymbolic ? /(?:^|;)SVLEN=([^;]*)/.exec(info)?.[1]?.split(',') : undefined
    if (!lengths) return refEnd
    return this.cell(VCF.alt)
      .split(',')
      .map((allele, index) => (SPANNING_ALLELE.test(allele) && Math.abs(parseInt(lengths[index] ?? ''))) || 0)
      .reduce((end, bases) => Math.max(end, this.begin + bases), refEnd)
  }

  private alignedBases(): number {
    let bases = 0
    for (const [, count] of this.cell(CIGAR_COLUMN).matchAll(/(\d+)[MDN=X]/gi)) bases += Number(count)
    return Math.max(bases, 1)
  }
}
