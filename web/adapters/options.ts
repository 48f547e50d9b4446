import type { Arguments } from '../../shared/query/options.ts'

/** Which records a track shows. */
export interface TrackOptions {
  /** An index whose schema ends in a locus such as `chromosome:position`. */
  index: string
  /** The arguments before the locus, such as `['T2D']`. */
  keys?: Arguments | undefined
  /** Comparisons joined by `and`, such as `pValue<1e-4`. */
  where?: string | undefined
  /** The field that names a record; by default the first that it has of `name`, `varId`, `dbSNP` and `id`. */
  labelField?: string | undefined
}

export interface AssociationOptions extends TrackOptions {
  /** `pValue` by default. */
  pValueField?: string | undefined
  /** A field that holds -log10 p, read in place of `pValueField`. */
  negLog10PField?: string | undefined
}

export interface SearchOptions extends TrackOptions {
  /** An index of one argument, such as `varId|dbSNP`, in which to look for names that are not genes. */
  idIndex?: string | undefined
}
