import type { Command } from 'commander'
import { addGffIndexCommands } from './gff-index-commands.ts'
import { addGffStreamCommands } from './gff-stream-commands.ts'

export function addGffCommands(program: Command, root: () => string): void {
  const gff = program.command('gff').description('work with GFF3 and GTF annotations')
  addGffIndexCommands(gff, root)
  addGffStreamCommands(gff, root)
}
