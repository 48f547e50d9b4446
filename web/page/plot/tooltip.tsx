import type { VNode } from 'preact'
import { formatCount, plural } from '../../../shared/wording.ts'
import type { Mark, PlotData } from './scene.ts'
import { describeScore } from './score.ts'

const NAME_FIELD = /^(varId|dbSNP|rsids?|snp|id|name|gene|variant)$/i
const MAX_LINE_CHARS = 60

export function Tooltip({ mark, data, widthPx }: { mark: Mark; data: PlotData; widthPx: number }): VNode {
  const x = (mark.x + (mark.rightX ?? mark.x)) / 2
  const side = x > widthPx / 2 ? { right: `${widthPx - x + 12}px` } : { left: `${x + 12}px` }
  const [title, ...lines] = describeMark(mark, data).map(line => line.slice(0, MAX_LINE_CHARS))
  return (
    <div class="tooltip" role="tooltip" style={{ top: `${Math.max(mark.y - 14, 0)}px`, ...side }}>
      <strong>{title}</strong>
      {lines.map((line, i) => (
        <div key={i}>{line}</div>
      ))}
    </div>
  )
}

export function placeText(contig: string, start: number, end: number): string {
  return `${contig}:${formatCount(start)}${end - start === 1 ? '' : `–${formatCount(end)}`}`
}

function describeMark(mark: Mark, { rows, score, regions }: PlotData): string[] {
  if (mark.kind === 'gene')
    return [mark.gene.name, placeText(mark.gene.chromosome, mark.gene.start, mark.gene.end), mark.gene.type]
  if (mark.kind === 'bin') {
    const { contig, start, end, records } = mark.bin
    const best = score && !Number.isNaN(mark.score) ? [`best ${describeScore(mark.score, score)}`] : []
    return [placeText(contig, start, end), ...best, `${plural(records, 'record')}; click to zoom in`]
  }
  const { row } = mark
  const contig = regions.length === 1 ? regions[0]!.contig : rows.contigs[row]!.toUpperCase()
  const cells = [...rows.cells(row)].filter(
    ([name, text]) => text && (NAME_FIELD.test(name) || name === score?.field),
  )
  return [
    placeText(contig, rows.starts[row]!, rows.ends[row]!),
    ...cells.map(([name, text]) => `${name} ${text}`),
  ]
}
