import { spawnSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { join } from 'node:path'

export interface Timed {
  seconds: number
  peakBytes: number
  stdout: string
}

/** Runs a whole command, start-up included, under GNU time for its peak resident memory. */
export function timeCommand(command: string[]): Timed {
  const startMs = performance.now()
  const run = spawnSync('/usr/bin/time', ['-f', '%M', ...command], { encoding: 'utf8', maxBuffer: 2 ** 30 })
  const seconds = (performance.now() - startMs) / 1000
  if (run.status !== 0) throw new Error(`${command.join(' ')} failed: ${run.error?.message ?? run.stderr}`)
  return { seconds, peakBytes: Number(run.stderr.trim().split('\n').at(-1)) * 1024, stdout: run.stdout }
}

export function buildCommand(root: string, options: Record<string, string>): string[] {
  const flags = Object.entries(options).flatMap(([name, value]) =>
    value ? [`--${name}`, value] : [`--${name}`],
  )
  return [process.execPath, 'dist/node/build-bin.js', root, ...flags]
}

/** Times a first build: there is no earlier index to draw on. */
export function timeFreshBuild(root: string, options: Record<string, string>): Timed {
  rmSync(join(root, '_index'), { recursive: true, force: true })
  return timeCommand(buildCommand(root, options))
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2
}
