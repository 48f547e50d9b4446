import { BioIndexError } from '../../shared/errors.ts'

/** Asks at a terminal, and throws unless told yes. A script is not asked, so use it only for what can be undone. */
export async function confirm(question: string): Promise<void> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) return
  const { createInterface } = await import('node:readline')
  const terminal = createInterface({ input: process.stdin, output: process.stderr })
  const answer = await new Promise<string>(resolve =>
    terminal.once('close', () => resolve('')).question(`${question} [y/N] `, resolve),
  )
  terminal.close()
  if (!/^y(es)?$/i.test(answer.trim())) throw new BioIndexError('Stopped; nothing was changed.')
}
