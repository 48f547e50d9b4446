import type { Annotation } from '../../shared/gff/annotation.ts'
import { toAnnotation } from '../../shared/gff/indexed-annotation.ts'
import type { OpenOptions, Root } from '../../shared/query/bio-index.ts'
import { openEngine } from '../node-engine.ts'

export { compareFeatures } from '../../shared/gff/feature.ts'
export { readGff } from '../gff/read-gff.ts'

/** The Node twin of `openAnnotation` in shared/gff/annotation.ts, whose declaration both share. */
export async function openAnnotation(root: Root, name: string, options?: OpenOptions): Promise<Annotation> {
  return toAnnotation(await openEngine(root, options), name)
}
