import { UsageError } from '../errors.ts'
import type { Engine } from '../query/engine.ts'
import type { IndexReader } from '../query/index-reader.ts'
import type { CallOptions } from '../query/options.ts'
import { collect } from '../query/results.ts'
import { quote } from '../wording.ts'
import type { Annotation } from './annotation.ts'
import { featuresNamed, findByName } from './find-by-name.ts'
import { findByRegion } from './find-by-region.ts'
import type { Model } from './link.ts'

/** The index of this name with the lowest arity that has models. */
export async function findAnnotationIndex(
  { directory }: Engine,
  name: string,
  signal: AbortSignal | undefined,
): Promise<IndexReader> {
  const lowest = await directory.lowestIndex(name, 1, signal)
  if (lowest.head.models) return lowest
  for (const info of (await directory.catalog(signal)).indexes) {
    const other = info.name === name && (await directory.index(name, info.arity, signal))
    if (other && other.head.models) return other
  }
  throw new UsageError(
    `The index ${quote(name)} has no gene models. Build it over GFF3 or GTF files only, with --rebuild and without --pack.`,
  )
}

/** The models in which any of these names a feature. */
export function modelsNamed(
  engine: Engine,
  name: string,
  ids: readonly string[],
  options: CallOptions = {},
): Promise<Model[]> {
  const models = engine.onOneBuild(
    signal => findAnnotationIndex(engine, name, signal),
    options,
    (index, signal) => findByName(index, ids, signal),
  )
  return collect(models, model => [model])
}

export function toAnnotation(engine: Engine, name: string): Annotation {
  return {
    get: async (id, options) => featuresNamed((await modelsNamed(engine, name, [id], options)).flat(), id),
    region: (text, options = {}) => ({
      [Symbol.asyncIterator]: () =>
        engine.onOneBuild(
          signal => findAnnotationIndex(engine, name, signal),
          options,
          (index, signal) => findByRegion(index, text, options.type, signal),
        ),
    }),
  }
}
