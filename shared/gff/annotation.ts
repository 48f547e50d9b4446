import type { OpenOptions, Root } from '../query/bio-index.ts'
import { Engine } from '../query/engine.ts'
import type { CallOptions } from '../query/options.ts'
import { webSource } from '../sources/web-source.ts'
import type { Feature } from './feature.ts'
import { toAnnotation } from './indexed-annotation.ts'
import type { Model } from './link.ts'

export interface RegionOptions extends CallOptions {
  /** Only a feature of this type counts as lying in the region. Its model still comes whole. */
  type?: string | undefined
}

/** An index over GFF3 or GTF, read as whole models. */
export interface Annotation {
  /** The lines with this ID or, if there are none, with this name or alias in any case. Each is linked in its model. */
  get(id: string, options?: CallOptions): Promise<Feature[]>
  /**
   * The models with a feature in a region, in the order of the file. The end is included, and `*` is everywhere.
   * A name or ID stands for the span of each line that `get` gives for it.
   */
  region(text: string, options?: RegionOptions): AsyncIterable<Model>
}

/** Opens one index of a root. It makes no request: the first call does. */
export async function openAnnotation(
  root: Root,
  name: string,
  options: OpenOptions = {},
): Promise<Annotation> {
  return toAnnotation(new Engine(webSource(root, options), options.cacheBytes), name)
}
