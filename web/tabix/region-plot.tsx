import type { VNode } from 'preact'
import { useMemo, useRef } from 'preact/hooks'
import type { Locus } from '../../shared/schema/locus.ts'
import { PlotControls } from '../page/plot/plot-controls.tsx'
import { Plot } from '../page/plot/plot.tsx'
import type { PlotData } from '../page/plot/scene.ts'
import type { Score } from '../page/plot/score.ts'
import { placeText } from '../page/plot/tooltip.tsx'
import { regionText } from '../page/plot/zoom.ts'
import type { RegionRows } from './use-region-rows.ts'

/** The longest human chromosome is shorter, so an end further than this past the records means "to the end". */
const FAR_BASES = 1e9

interface Props {
  loading: RegionRows
  scores: Score[]
  score: Score | undefined
  onScore: (field: string) => void
  hasIntervals: boolean
  selected: number | undefined
  onSelect: (row: number) => void
  go: (region: string) => void
}

export function RegionPlot(props: Props): VNode | null {
  const { loading, scores, score, onScore, hasIntervals, selected, onSelect, go } = props
  const { rows, rowCount, region, phase } = loading
  const fresh = useMemo((): PlotData | undefined => {
    const regions = viewedRegions(loading)
    const isGenome = region === undefined
    // Without a height, the whole genome has nothing to draw.
    if (regions.length === 0 || (isGenome && !score)) return undefined
    return { regions, isGenome, rows, rowCount, score, hasIntervals, bins: [], genes: [] }
  }, [rows, rowCount, region])
  // Keeping the last plot while the next query starts keeps the page still, and the focus on its buttons.
  const last = useRef<PlotData>(undefined)
  if (fresh || phase !== 'reading') last.current = fresh
  const data = last.current
  if (!data) return null

  const view = data.isGenome ? undefined : data.regions[0]!
  const place = view ? placeText(view.contig, view.start, view.end) : 'Whole genome'
  const show = (next: Locus): void => go(regionText(next))
  return (
    <section class="card" aria-label="Plot">
      <div class="row plot-head">
        <h2>
          <span>{place}</span>
        </h2>
        <PlotControls {...{ scores, score, onScore, view }} onRegion={show} />
      </div>
      <Plot
        {...{ data, selected, onSelect }}
        label={`Plot of ${place}. The table lists its records.`}
        onRegion={show}
      />
    </section>
  )
}

/** An index does not know how long its contigs are, so an open end is drawn as far as the records reach. */
function viewedRegions({ region, extents }: RegionRows): Locus[] {
  if (!region) return extents.map(({ contig, end }) => ({ contig, start: 0, end }))
  const start = Math.max(region.start, 0)
  const reach = extents[0]?.end ?? start
  return [
    { ...region, start, end: region.end > reach + FAR_BASES ? Math.max(reach, start + 1000) : region.end },
  ]
}
