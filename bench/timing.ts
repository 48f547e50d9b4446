import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { closeSync, openSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'

export interface Sample {
  seconds: number
  /** Peak resident memory for a command, and bytes fetched for a query. */
  bytes: number
}

interface CommandOptions {
  /** A file for what it prints. */
  output?: string
  env?: Record<string, string>
}

/** Runs a whole command, start-up included, under GNU time for its peak resident memory. */
export async function timeCommand(command: string[], { output, env }: CommandOptions = {}): Promise<Sample> {
  const stdout = openSync(output ?? '/dev/null', 'w')
  const startMs = performance.now()
  const child = spawn('/usr/bin/time', ['-f', '%M', ...command], {
    stdio: ['ignore', stdout, 'pipe'],
    env: { ...process.env, ...env },
  })
  const [messages] = await Promise.all([text(child.stderr!), once(child, 'close')])
  const seconds = (performance.now() - startMs) / 1000
  closeSync(stdout)
  if (child.exitCode !== 0) throw new Error(`${command.join(' ')} failed: ${messages}`)
  return { seconds, bytes: Number(messages.trim().split('\n').at(-1)) * 1024 }
}

export interface Definition {
  name: string
  prefix: string
  schema?: string
}

export function buildCommand(root: string, definition: Definition): string[] {
  const flags = Object.entries(definition).flatMap(([name, value]) => [`--${name}`, String(value)])
  return [process.execPath, 'dist/node/build-bin.js', root, ...flags]
}

/** Times a first build: there is no earlier index to draw on. */
export function timeFreshBuild(root: string, definition: Definition): Promise<Sample> {
  rmSync(join(root, '_index'), { recursive: true, force: true })
  return timeCommand(buildCommand(root, definition))
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2
}
