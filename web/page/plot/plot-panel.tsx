import type { VNode } from 'preact'
import { useMemo, useRef } from 'preact/hooks'
import type { IndexInfo } from '../../../shared/format/catalog.ts'
import type { Engine } from '../../../shared/query/engine.ts'
import { WHOLE_GENOME } from '../../../shared/query/resolve.ts'
import { type Locus, normalizeContig } from '../../../shared/schema/locus.ts'
import { parseSchema } from '../../../shared/schema/schema.ts'
import { listNames } from '../../../shared/wording.ts'
import type { Navigate, PageState } from '../address.ts'
import { Problem } from '../problem.tsx'
import type { Loading } from '../results/use-rows.ts'
import { useTask } from '../use-task.ts'
import { wholeContigs } from './axes.ts'
import { HeatMap } from './heat-map.tsx'
import { PlotControls } from './plot-controls.tsx'
import { Plot } from './plot.tsx'
import type { PlotData } from './scene.ts'
import { placeText } from './tooltip.tsx'
import { regionText } from './zoom.ts'

const GENOME_BINS = 12_000
const REGION_BINS = 1200
const MAX_GENE_VIEW_BASES = 10e6
/** Less than this arrives before an overview would. */
const OVERVIEW_FROM_BYTES = 4e6
const NONE: never[] = []

interface Props {
  engine: Engine
  info: IndexInfo
  hasGenes: boolean
  state: PageState
  navigate: Navigate
  loading: Loading
  selected: number | undefined
  onSelect: (row: number) => void
}

/** The plot of the genome or of one region, with its heading and its controls. */
export function PlotPanel({
  engine,
  info,
  hasGenes,
  state,
  navigate,
  loading,
  selected,
  onSelect,
}: Props): VNode | null {
  const { rows, rowCount, regions: asked, choices, score, scores, phase } = loading
  const { locus: form } = useMemo(() => parseSchema(info.schema), [info])
  const contigs = useTask(signal => engine.contigs(info.name, info.arity, { signal }), [engine, info])
  const isGenome = asked?.length === 0
  const regions = useMemo(() => {
    if (!contigs.value || !asked || asked.length > 1 || (form?.kind === 'template' && !isGenome))
      return undefined
    const all = wholeContigs(contigs.value)
    const [region] = asked
    if (!region) return all
    const extent =
      all.find(({ contig }) => normalizeContig(contig) === normalizeContig(region.contig))?.end ?? 0
    const start = Math.max(region.start, 0)
    return [
      { ...region, start, end: region.end > 2 * extent + 1e6 ? Math.max(extent, start + 1000) : region.end },
    ]
  }, [contigs.value, asked])

  const hasAllRows = phase === 'done' && !state.where && !state.top && !state.file
  const isLarge = isGenome || (loading.progress?.bytesTotal ?? 0) > OVERVIEW_FROM_BYTES
  const needsBins = regions !== undefined && isLarge && !(hasAllRows && score)
  const bins = useTask(
    async signal =>
      needsBins
        ? engine.overview(info.name, choices!, {
            signal,
            bins: isGenome && score ? GENOME_BINS : REGION_BINS,
          })
        : undefined,
    [engine, regions, needsBins],
  )
  const region = isGenome ? undefined : regions?.[0]
  const genes = useTask(
    async signal =>
      hasGenes && region && region.end - region.start <= MAX_GENE_VIEW_BASES
        ? engine.genes(region, { signal })
        : undefined,
    [engine, region],
  )

  const hasIntervals = form?.kind === 'fields' && form.end !== undefined
  const fresh = useMemo(
    (): PlotData | undefined =>
      regions && {
        regions,
        isGenome,
        rows,
        rowCount,
        score,
        hasIntervals,
        bins: bins.value ?? NONE,
        genes: genes.value ?? NONE,
      },
    [regions, rows, rowCount, bins.value, genes.value],
  )
  // Keeping the last plot while the next query starts keeps the page still, and the focus on its buttons.
  const last = useRef<PlotData>(undefined)
  if (fresh || asked) last.current = fresh
  const data = last.current
  if (asked && asked.length > 1)
    return <p class="hint">Regions: {listNames(asked.map(describeRegion), 12)}</p>
  if (!data) return null

  const view = data.isGenome ? undefined : data.regions[0]!
  const go = (locus: string): void =>
    navigate({ ...state, args: state.args.with(-1, locus), top: undefined, by: undefined })
  const show = (next: Locus): void => {
    if (form?.kind === 'fields') go(regionText(next))
  }
  const typed = state.args.at(-1)!
  const place = view ? placeText(view.contig, view.start, view.end) : 'Whole genome'
  const isNamed =
    view &&
    fresh &&
    !typed
      .replace(/^chr/i, '')
      .toLowerCase()
      .startsWith(normalizeContig(view.contig).replace('mt', 'm') + ':') &&
    typed !== view.contig
  const subject = [...state.args.slice(0, -1), ...(isNamed ? [typed] : [])].map(part => `${part} · `).join('')

  return (
    <section class="card" aria-label="Plot">
      <div class="row plot-head">
        <h2>
          {subject}
          <span>{place}</span>
        </h2>
        <PlotControls
          {...{ scores, score, view }}
          onScore={y => navigate({ ...state, y }, true)}
          onRegion={show}
        >
          <button onClick={() => go(WHOLE_GENOME)}>Whole genome</button>
        </PlotControls>
      </div>
      <Plot
        data={data}
        label={`Plot of ${subject}${place}. The table lists its records.`}
        selected={selected}
        onSelect={onSelect}
        onRegion={show}
      />
      {(bins.error ?? genes.error) && <Problem message={(bins.error ?? genes.error)!} />}
      <p class="hint gestures">
        {view
          ? 'Drag to move. Shift-drag, double-click or Ctrl-scroll to zoom. Click a point for its record.'
          : 'Drag across a stretch, or double-click, to zoom in.'}
        {!view &&
          score &&
          !info.summary.includes(score.field) &&
          phase === 'held' &&
          ` Build with --summary ${score.field} for a Manhattan plot.`}
      </p>
      {view && fresh && loading.hasManyTables && (
        <HeatMap
          {...{ engine, info, view }}
          choices={choices!}
          chosen={state.file}
          onChoose={file => navigate({ ...state, file })}
        />
      )}
    </section>
  )
}

function describeRegion({ contig, start, end }: Locus): string {
  return end === Infinity ? (start < 0 ? contig : `${contig}:${start}–`) : placeText(contig, start, end)
}
