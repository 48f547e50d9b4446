import { Command, CommanderError, InvalidArgumentError } from 'commander'
import { messageOf, UsageError } from '../../shared/errors.ts'
import { packageVersion } from '../package-files.ts'

const WRONG_CALL = 2

export function createProgram(name: string): Command {
  return new Command(name)
    .version(packageVersion())
    .exitOverride()
    .showHelpAfterError('Add --help for usage and examples.')
}

/** Exit status: 0 for success, 2 for a wrong call, 1 for anything else. */
export async function runProgram(program: Command): Promise<void> {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` has all that it wants.
    if (error.code !== 'EPIPE') printMessage(`error: cannot write the output (${error.message})`)
    process.exit(error.code === 'EPIPE' ? 0 : 1)
  })
  process.stderr.on('error', () => {})
  try {
    await program.parseAsync()
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : WRONG_CALL
    else {
      printMessage(`error: ${messageOf(error)}`)
      process.exitCode = error instanceof UsageError ? WRONG_CALL : 1
    }
  }
}

/** Messages quote users' data, whose control characters must not reach the terminal. */
export function printMessage(text: string): void {
  process.stderr.write(`${text.replace(/(?![\n\t])\p{Cc}/gu, '\ufffd')}\n`)
}

/** Writes results, waiting whenever the reader is slower than we are. */
export async function printResult(text: string): Promise<void> {
  if (!process.stdout.write(text)) await new Promise(resolve => process.stdout.once('drain', resolve))
}

export function wholeNumber(least: number, greatest = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return text => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= greatest) return Number(text)
    const range =
      greatest === Number.MAX_SAFE_INTEGER ? `, ${least} or more` : ` from ${least} to ${greatest}`
    throw new InvalidArgumentError(`Give a whole number${range}.`)
  }
}

export function commaList(text: string): string[] {
  return text.split(',').map(item => item.trim())
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map(line => `  ${line}`).join('\n')}`
}
