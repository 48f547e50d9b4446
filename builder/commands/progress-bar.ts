import { formatBytes } from '../../shared/wording.ts'
import type { BuildProgress } from '../build/options.ts'

const BAR_CHARS = 24
const TERMINAL_INTERVAL_MS = 100
/** A log gets a line now and then, with no control characters. */
const LOG_INTERVAL_MS = 5000

export function formatDuration(ms: number): string {
  const seconds = Math.round(ms / 1000)
  if (ms < 10_000) return `${(ms / 1000).toFixed(1)} s`
  if (seconds < 120) return `${seconds} s`
  const minutes = Math.round(seconds / 60)
  return minutes < 120 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`
}

export function progressLine({ stage, unit, done, total }: BuildProgress, elapsedMs: number): string {
  const share = Math.min(done / total, 1)
  const bar = '#'.repeat(Math.round(share * BAR_CHARS)).padEnd(BAR_CHARS, '-')
  const parts = [`${stage.padEnd(5)} [${bar}] ${String(Math.floor(share * 100)).padStart(3)}%`]
  parts.push(unit === 'bytes' ? `of ${formatBytes(total)}` : `${done} of ${total}`)
  if (done > 0 && elapsedMs > 0) {
    if (unit === 'bytes') parts.push(`${formatBytes((done * 1000) / elapsedMs)}/s`)
    parts.push(`${formatDuration((elapsedMs * (total - done)) / done)} left`)
  }
  return parts.join('  ')
}

export class ProgressBar {
  private stageStartMs = 0
  private drawnAtMs = performance.now()
  private isOnScreen = false

  update(progress: BuildProgress): void {
    const { isTTY, columns } = process.stderr
    const now = performance.now()
    if (progress.done === 0) this.stageStartMs = now
    const isDue = now - this.drawnAtMs >= (isTTY ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS)
    if (!isDue && !(isTTY && progress.done === 0)) return
    this.drawnAtMs = now
    const line = progressLine(progress, now - this.stageStartMs)
    process.stderr.write(isTTY ? `\r${line.slice(0, (columns || 80) - 1)}\x1b[K` : `${line}\n`)
    this.isOnScreen = isTTY
  }

  clear(): void {
    if (this.isOnScreen) process.stderr.write('\r\x1b[K')
    this.isOnScreen = false
  }
}
