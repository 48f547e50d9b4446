import type { Command } from 'commander'
import type { Engine } from '../../shared/query/engine.ts'
import { addGffIndexCommands } from './gff-index-commands.ts'
import { addGffStreamCommands } from './gff-stream-commands.ts'

export function addGffCommands(program: Command, root: () => string): void {
  const engine = async (): Promise<Engine> =>
    (await import('../node-engine.ts')).openEngine(root(), { cacheBytes: 1e6 })
  const gff = program.command('gff').description('work with GFF3 and GTF annotations')
  addGffIndexCommands(gff, root)
  addGffStreamCommands(gff, engine)
}
