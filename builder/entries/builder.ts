import { runBuild } from '../build/build.ts'
import type { BuildOptions, BuildReport } from '../build/options.ts'

export type { BuildOptions, BuildProgress, BuildReport, IndexReport } from '../build/options.ts'
export { bgunzip, bgzip, type BgzipOptions } from '../tabix/bgzip.ts'
export { buildTabixIndex } from '../tabix/build-index.ts'
export type { TabixIndexOptions } from '../tabix/layout.ts'
export { readTabix, type TabixFile } from '../tabix/read-tabix.ts'

/**
 * Does what `build-static-index` does, on a folder or `s3://bucket/path`.
 * If it fails, the previous index stays in place.
 */
export function build(root: string | URL, options: BuildOptions = {}): Promise<BuildReport> {
  return runBuild(root, options)
}
