import { availableParallelism, cpus, totalmem } from 'node:os'
import { parseArgs } from 'node:util'
import { formatBytes, formatCount } from '../shared/wording.ts'
import { measureAnnotation } from './annotation.ts'
import { measureBrowser } from './browser/queries.ts'
import { measureBudgets, measureClientSize } from './budgets.ts'
import { measureBuildSpeed } from './build-speed.ts'
import { measureHtslib } from './htslib.ts'
import { measureManyFiles } from './many-files.ts'
import { printTable, type Row } from './report.ts'
import { measureScaling } from './scaling.ts'
import { measureServe } from './serve.ts'
import { measureShapes } from './shapes.ts'
import { measureSummaries } from './summaries.ts'
import { W_RECORDS, workloadRoot } from './workload.ts'

const { values, positionals } = parseArgs({
  options: { records: { type: 'string' } },
  allowPositionals: true,
})
const records = Number(values.records ?? W_RECORDS)

const SECTIONS: Record<string, () => Promise<Row[]>> = {
  build: () => measureBuildSpeed(records),
  htslib: () => measureHtslib(records),
  browser: () => measureBrowser(records),
  shapes: () => measureShapes(records),
  budgets: async () => [
    ...(await measureBudgets(await workloadRoot(records), records)),
    await measureClientSize(),
  ],
  summaries: async () => measureSummaries(await workloadRoot(records)),
  files: measureManyFiles,
  annotation: measureAnnotation,
  serve: async () => measureServe(await workloadRoot(records), records),
  parts: async () => measureBudgets(await workloadRoot(records, 100_000), records, 1),
  scaling: () => measureScaling(records),
}

const chosen = positionals.length > 0 ? positionals : Object.keys(SECTIONS)
const unknown = chosen.find(name => !Object.hasOwn(SECTIONS, name))
if (unknown)
  throw new Error(`There is no section ${unknown}. The sections are: ${Object.keys(SECTIONS).join(', ')}.`)

console.log(`${formatCount(records)} simulated records; Node ${process.version}`)
console.log(`${availableParallelism()} cores of ${cpus()[0]!.model}, ${formatBytes(totalmem())} of memory`)
for (const name of chosen) {
  const rows = await SECTIONS[name]!()
  printTable(name, rows)
  if (rows.some(({ isMet }) => isMet === false)) process.exitCode = 1
}
