import { printMessage } from './program.ts'

export function printWarning(message: string): void {
  printMessage(`warning: ${message}`)
}

/** Writes to stdout, waiting whenever the reader is slower than we are. */
export async function printBytes(chunks: AsyncIterable<Uint8Array>): Promise<void> {
  for await (const chunk of chunks) {
    if (!process.stdout.write(chunk)) await new Promise(resolve => process.stdout.once('drain', resolve))
  }
}

/** An interrupted command leaves no temporary file, and still ends by its signal. */
export async function tidyOnSignal(): Promise<void> {
  const { removeUnfinishedFiles } = await import('../tabix/local-files.ts')
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, () => {
      removeUnfinishedFiles()
      process.kill(process.pid, signal)
    })
  }
}
