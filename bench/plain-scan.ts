import { createReadStream, readdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Association } from '../fixtures/simulate/associations.ts'

/** Shows `visit` every record under a folder, in order, by the plainest means there is. */
export async function scanFolder(
  folder: string,
  visit: (record: Association, line: string) => void,
): Promise<void> {
  const parts = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter(name =>
    name.endsWith('.json'),
  )
  for (const name of parts.sort()) {
    let partialLine = ''
    for await (const chunk of createReadStream(join(folder, name), 'utf8')) {
      const lines = (partialLine + (chunk as string)).split('\n')
      partialLine = lines.pop()!
      for (const line of lines) visit(JSON.parse(line) as Association, line)
    }
  }
}
