import { resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { chromium } from '@playwright/test'
import { build, type Rolldown } from 'vite'
import { folderHandler, listen } from '../../fixtures/hosts/test-host.ts'
import { CHROMIUM_LAUNCH } from '../../fixtures/testing/chromium.ts'
import type { Sample } from '../timing.ts'
import type { runTrial, Trial } from './clients.ts'

/** A new context keeps the cores busy for a moment, and the last one is still closing. */
const SETTLE_MS = 500

export interface Network {
  latencyMs: number
  bytesPerSecond: number
}

export interface TrialRunner {
  /** Where the folder is served. Ends in a slash. */
  url: string
  /** In a new browser context, whose caches are empty. Throws unless it finds just these variants. */
  run(trial: Trial, varIds: string[], network: Network | undefined): Promise<Sample>
  close(): Promise<void>
}

/** One file, so that no client's code is fetched while it is timed. */
async function bundleClients(): Promise<string> {
  const rolldownOptions = {
    input: 'bench/browser/clients.ts',
    output: { codeSplitting: false },
    preserveEntrySignatures: 'strict',
  } as const
  const bundled = await build({
    configFile: false,
    logLevel: 'silent',
    build: { write: false, modulePreload: false, rolldownOptions },
  })
  return (bundled as Rolldown.RolldownOutput).output[0].code
}

export async function startTrials(folder: string): Promise<TrialRunner> {
  const script = await bundleClients()
  const sendFile = folderHandler(resolve(folder))
  let sentBytes = 0
  const host = await listen(async (request, response) => {
    if (request.url === '/')
      return void response.setHeader('Content-Type', 'text/html').end('<link rel="icon" href="data:,">')
    if (request.url === '/clients.js')
      return void response.setHeader('Content-Type', 'text/javascript').end(script)
    // Counted on the wire, so headers are included.
    const { socket } = request
    const before = socket.bytesWritten
    await sendFile(request, response)
    sentBytes += socket.bytesWritten - before
  })
  const browser = await chromium.launch(CHROMIUM_LAUNCH)

  async function run(trial: Trial, expected: string[], network: Network | undefined): Promise<Sample> {
    const page = await browser.newPage()
    try {
      await page.goto(host.url)
      await page.exposeFunction('onWarm', () => void (sentBytes = 0))
      await page.evaluate(
        "import('/clients.js').then(module => void (globalThis.runTrial = module.runTrial))",
      )
      if (network) {
        const session = await page.context().newCDPSession(page)
        await session.send('Network.enable', { maxTotalBufferSize: 0, maxResourceBufferSize: 0 })
        await session.send('Network.emulateNetworkConditions', {
          offline: false,
          latency: network.latencyMs,
          downloadThroughput: network.bytesPerSecond,
          uploadThroughput: network.bytesPerSecond,
        })
      }
      await sleep(SETTLE_MS)
      const { seconds, varIds } = await page.evaluate(given => {
        const scope = globalThis as unknown as { runTrial: typeof runTrial; onWarm: () => Promise<void> }
        return scope.runTrial(given, scope.onWarm)
      }, trial)
      if (varIds !== expected.join())
        throw new Error(`${trial.client.url} gave a wrong answer to ${JSON.stringify(trial.questions[0])}.`)
      return { seconds, bytes: sentBytes }
    } finally {
      await page.close()
    }
  }
  return { url: host.url, run, close: () => browser.close().finally(() => host.close()) }
}
