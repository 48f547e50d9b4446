import type { ComponentChildren, VNode } from 'preact'
import type { Locus } from '../../../shared/schema/locus.ts'
import { type Score, scoreLabel } from './score.ts'
import { panned, zoomed } from './zoom.ts'

interface Props {
  scores: readonly Score[]
  score: Score | undefined
  onScore: (field: string) => void
  /** Undefined for the whole genome, which has no steps. */
  view: Locus | undefined
  onRegion: (next: Locus) => void
  /** Buttons that follow the steps. */
  children?: ComponentChildren
}

/** The choice of the plotted field, and the buttons that move and zoom a region. */
export function PlotControls({ scores, score, onScore, view, onRegion, children }: Props): VNode {
  const step = (label: string, symbol: string, next: Locus): VNode => (
    <button aria-label={label} title={label} onClick={() => onRegion(next)}>
      {symbol}
    </button>
  )
  return (
    <>
      {scores.length > 1 && (
        <select
          aria-label="Plotted field"
          value={score!.field}
          onChange={event => onScore(event.currentTarget.value)}
        >
          {scores.map(choice => (
            <option key={choice.field} value={choice.field}>
              {scoreLabel(choice)}
            </option>
          ))}
        </select>
      )}
      {view && (
        <div class="row steps">
          {step('Move left', '←', panned(view, (view.start - view.end) / 2))}
          {step('Zoom out', '−', zoomed(view, 2))}
          {step('Zoom in', '+', zoomed(view, 0.5))}
          {step('Move right', '→', panned(view, (view.end - view.start) / 2))}
          {children}
        </div>
      )}
    </>
  )
}
