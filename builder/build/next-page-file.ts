import { buildFolder } from '../../shared/format/paths.ts'
import { PageFileWriter } from '../../shared/indexing/page-file.ts'
import type { BuildContext } from './build-context.ts'

/** Starts a page file after those that a build already has. */
export async function nextPageFile(
  build: string,
  { store, workshop }: BuildContext,
): Promise<PageFileWriter> {
  const lastPageFile = (await store.list(buildFolder(build))).reduce(
    (last, { path }) => Math.max(last, Number(/pages-(\d+)\.bin$/.exec(path)?.[1] ?? 0)),
    0,
  )
  return new PageFileWriter(workshop, lastPageFile + 1)
}
