import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { type Sample, timeCommand } from '../timing.ts'

export function timePeer(peer: 'duckdb' | 'ixixx', ...args: string[]): Promise<Sample> {
  return timeCommand([process.execPath, 'dist/tools/peer.js', peer, ...args])
}

/** The limit of any build: one process that reads a folder's files and does nothing with them. */
export function timeReading(folder: string): Promise<Sample> {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true })
  return timeCommand([
    'cat',
    ...entries.filter(entry => entry.isFile()).map(({ parentPath, name }) => join(parentPath, name)),
  ])
}
