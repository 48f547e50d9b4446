import { type BuildInternals, runBuild } from '../build/build.ts'
import type { BuildOptions } from '../build/options.ts'
import { formatReport } from './build-report.ts'
import { printMessage } from './program.ts'
import { ProgressBar } from './progress-bar.ts'

/** Builds with a progress bar and a closing report. */
export async function buildAndReport(
  root: string,
  options: BuildOptions,
  internals?: BuildInternals,
): Promise<void> {
  const startMs = performance.now()
  const bar = new ProgressBar()
  const onWarning = (message: string): void => {
    bar.clear()
    printMessage(`warning: ${message}`)
  }
  const building = runBuild(
    root,
    { ...options, onProgress: progress => bar.update(progress), onWarning },
    internals,
  )
  const report = await building.finally(() => bar.clear())
  printMessage(formatReport(report, root, performance.now() - startMs))
}
