// AssemblyScript. What the sort kernel offers its host, ../run-sorter.ts.

export { addColumns, takeColumns } from './columns'
export { addLeaf, keepOfLastLeaf, runOfLastLeaf } from './leaf-reader'
export { findLeafEnd, writeLeaf } from './leaf-writer'
export { escapeTables, putLines, writePrefixLines } from './prefix-lines'
export { clear, heldBytes, heldRuns, openInbox, outbox, sortedRun } from './runs'
export { sort } from './sort'
export { findGroupEnd, gatherIntoBins, writeTotals } from './totals'
