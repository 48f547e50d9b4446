import type { Head } from '../format/head.ts'

/** A head that says whether its summaries cover the elements of arrays. Earlier builds left them out. */
export type SummarizedHead = Head & { summarizesArrays?: true }

/** The fields whose summaries bound every number, so that a run may be skipped on their word. */
export function fullySummarized({ definition, summarizesArrays }: SummarizedHead): readonly string[] {
  return (summarizesArrays && definition.summary) || []
}
