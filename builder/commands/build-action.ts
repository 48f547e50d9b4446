import { UsageError } from '../../shared/errors.ts'
import { type BuildInternals, runBuild } from '../build/build.ts'
import type { BuildOptions } from '../build/options.ts'
import { formatReport } from './build-report.ts'
import { printMessage } from './program.ts'
import { ProgressBar } from './progress-bar.ts'

export interface BuildFlags extends BuildOptions {
  useLambda?: boolean | undefined
  /** This process was started by the PySpark job, which runs its tasks. */
  sparkDriver?: boolean | undefined
}

/** Builds with a progress bar and a closing report. */
export async function buildAndReport(
  root: string,
  { useLambda, sparkDriver, ...options }: BuildFlags,
  internals?: BuildInternals,
): Promise<void> {
  if (useLambda) options.lambdaFunction = lambdaFunctionFromEnvironment()
  if (sparkDriver) {
    const { connectToSparkJob } = await import('../spark/spark-executor.ts')
    internals = await connectToSparkJob(root, options)
  }
  const startMs = performance.now()
  const bar = new ProgressBar()
  const onWarning = (message: string): void => {
    bar.clear()
    printMessage(`warning: ${message}`)
  }
  const building = runBuild(
    root,
    { ...options, onProgress: progress => bar.update(progress), onWarning },
    { ...internals, mayBlock: true },
  )
  const report = await building.finally(() => bar.clear())
  printMessage(formatReport(report, root, performance.now() - startMs))
}

function lambdaFunctionFromEnvironment(): string {
  const name = process.env.BIOINDEX_LAMBDA_FUNCTION
  if (name) return name
  throw new UsageError("--use-lambda needs the function's name or ARN in BIOINDEX_LAMBDA_FUNCTION.")
}
