// AssemblyScript. What the kernel offers its host.

export { scanJson } from './json'
export { passNumbers, passTexts } from './json-passes'
export { forgetLabels } from './labels'
export { annotateRows, forgetLastRow } from './annotate'
export { columnSlots, leadingCells, scanTable, setTable, suspectLines } from './table'

/** The first address that the host may use. */
export function hostMemoryStart(): usize {
  return (__heap_base + 63) & ~63
}
