import { DeleteObjectCommand } from '@aws-sdk/client-s3'
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { startFaultProxy } from '../fixtures/hosts/fault-proxy.ts'
import { FAULTS, sendReply } from '../fixtures/hosts/faults.ts'
import { awsEnvironment, startMoto } from '../fixtures/hosts/moto.ts'
import { Random } from '../fixtures/simulate/random.ts'
import { BUILD_BIN, finished, start } from '../fixtures/testing/commands.ts'
import { toLines } from '../fixtures/testing/roots.ts'
import { runBuild } from './build/build.ts'
import { BioIndexError, open, StaleIndexError } from './entries/client.ts'

// 200 faults in all. A round counts only if its fault struck.
const KILLS = 30
const RACES = 20
const OVERTAKINGS = 20
const BUILDER_FAULTS = 50
const CLIENT_FAULTS = 80

const SCHEMA = 'trait,chr:pos'
const TRAITS = ['T2D', 'BMI', 'CAD']
/** Small enough that the tree has pages outside the head. */
const TUNING = { runBytes: 600, pageBytes: 200, inlineBytes: 40 }
let moto, proxy, folder, parts
let serial = 0

beforeAll(async () => {
  moto = await startMoto()
  await moto.createBucket('faults')
  proxy = await startFaultProxy(moto.url)
  Object.assign(process.env, awsEnvironment(proxy.url))
})
afterAll(() => Promise.all([proxy.close(), moto.close()]))

beforeEach(async () => {
  proxy.choose = () => undefined
  folder = `root${serial++}`
  parts = new Map()
  await changeData(new Random(0))
  await changeData(new Random(1))
  await build()
})

const root = () => `s3://faults/${folder}`
const build = (name = 't') =>
  runBuild(root(), { name, prefix: 'd', schema: SCHEMA, workers: 1 }, { tuning: TUNING })
const connect = (host, options) => open(`${host.url}faults/${folder}`, options)

/** Adds, rewrites or deletes a part. Says whether the published index has lost a file that it names. */
async function changeData(random) {
  const old = parts.size >= 3 ? random.pick([...parts.keys()]) : undefined
  if (old && random.next() < 0.7) {
    parts.delete(old)
    await moto.s3.send(new DeleteObjectCommand({ Bucket: 'faults', Key: `${folder}/${old}` }))
    return true
  }
  const path = old ?? `d/part-${serial++}.json`
  const length = (parts.get(path)?.length ?? 90) + 1 + random.below(30)
  const records = Array.from({ length }, (_, i) => ({
    trait: TRAITS[Math.floor((i * 3) / length)],
    chr: '8',
    pos: i * 10 + random.below(10),
    p: random.next(),
  }))
  parts.set(path, records)
  await moto.put('faults', `${folder}/${path}`, toLines(records))
  return old !== undefined
}

function scan(trait) {
  return [...parts.keys()].sort().flatMap(path => parts.get(path).filter(record => record.trait === trait))
}

const ask = (db, trait, name = 't') => db.query(name, [trait, '8']).toArray()

async function expectCurrent(trait, name = 't') {
  const db = await connect(moto)
  const records = [...parts.values()].flat().length
  expect(await ask(db, trait, name)).toEqual(scan(trait))
  expect(await db.match(name, ['*'])).toEqual(TRAITS.toSorted())
  expect(await db.indexes()).toContainEqual(expect.objectContaining({ name, records }))
}

/** Changes the data, lets `disturb` run a build, and checks the root before and after a clean one. */
async function round(random, disturb) {
  const trait = random.pick(TRAITS)
  const old = scan(trait)
  const mayBeStale = await changeData(random)
  const hasSucceeded = await disturb()
  proxy.choose = () => undefined
  if (!hasSucceeded) {
    const answer = await ask(await connect(moto), trait).catch(error => error)
    if (!(mayBeStale && answer instanceof StaleIndexError)) expect([old, scan(trait)]).toContainEqual(answer)
    await build()
  }
  await expectCurrent(trait)
}

/** Applies a fault to `count` requests in a row, from the one numbered `first`. */
function strike(fault, first, count) {
  const state = { seen: 0, hasStruck: false }
  proxy.choose = () => {
    const number = state.seen++
    if (number < first || number >= first + count) return undefined
    state.hasStruck = true
    return fault
  }
  return state
}

async function requestsPerBuild() {
  await changeData(new Random(2))
  const state = strike(undefined, 0, 0)
  await build()
  return state.seen
}

test(`${KILLS} builders killed at random points leave the old index or the new`, async () => {
  const requests = await requestsPerBuild()
  for (let seed = 1000, kills = 0; kills < KILLS; seed++) {
    const random = new Random(seed)
    await round(random, async () => {
      const child = start([process.execPath, BUILD_BIN, root(), '--workers', '1'])
      const letsRequestLand = random.next() < 0.5
      const kill = async (response, forward) => {
        if (letsRequestLand) await forward()
        child.kill('SIGKILL')
        response.destroy()
      }
      const state = strike(kill, random.below(requests), 1)
      const { status, stderr } = await finished(child)
      expect(status, `seed ${seed}: ${stderr}`).toBe(state.hasStruck ? null : 0)
      if (state.hasStruck) kills++
      return status === 0
    })
  }
})

test(`${RACES} races between builders lose no index and no data`, async () => {
  const names = ['t']
  for (let seed = 2000; seed < 2000 + RACES; seed++) {
    const random = new Random(seed)
    const rivals = seed % 5 === 0 ? [`a${seed}`, `b${seed}`] : [seed % 2 ? 't' : names.at(-1)]
    await round(random, async () => {
      const delayed = async (response, forward) => {
        await new Promise(resolve => setTimeout(resolve, random.below(40)))
        sendReply(response, await forward())
      }
      proxy.choose = () => (random.next() < 0.2 ? delayed : undefined)
      await Promise.all(['t', ...rivals].map(name => build(name)))
      return true
    })
    names.push(...rivals.filter(name => !names.includes(name)))
    for (const name of rivals) await expectCurrent(random.pick(TRAITS), name)
    expect((await (await connect(moto)).indexes()).map(({ name }) => name)).toEqual(names.toSorted())
  }
})

test(`${OVERTAKINGS} builders that are overtaken by one with newer data do not undo its work`, async () => {
  const requests = await requestsPerBuild()
  for (let seed = 5000, struck = 0; struck < OVERTAKINGS; seed++) {
    const random = new Random(seed)
    await changeData(random)
    let overtaking = Promise.resolve(undefined)
    const hold = async (response, forward) => {
      overtaking = changeData(random).then(() => build())
      await overtaking
      sendReply(response, await forward())
    }
    const state = strike(hold, random.below(requests), 1)
    await build().catch(error =>
      expect(error.message, `seed ${seed}`).toMatch(/changed while|does not exist/),
    )
    await overtaking
    proxy.choose = () => undefined
    if (state.hasStruck) struck++
    await expectCurrent(random.pick(TRAITS))
  }
})

test(`${BUILDER_FAULTS} faults towards the builder end in the new index or a clear error`, async () => {
  const kinds = ['500', '503', 'reset', 'short body', 'lost reply', 'lost reply', '403']
  const requests = await requestsPerBuild()
  for (let seed = 3000, struck = 0; struck < BUILDER_FAULTS; seed++) {
    const random = new Random(seed)
    const kind = kinds[struck % kinds.length]
    await round(random, async () => {
      const state = strike(FAULTS[kind], random.below(requests), 1 + random.below(2))
      const error = await build().then(
        () => undefined,
        thrown => thrown,
      )
      if (state.hasStruck) struck++
      if (error)
        expect(`${kind}: ${error.message}`, `seed ${seed}`).toMatch(/^403: Cannot .*Check the credentials/)
      return !error
    })
  }
})

test(`${CLIENT_FAULTS} faults towards the client give the right answer or a clear error`, async () => {
  // Only a browser minds CORS.
  const kinds = Object.keys(FAULTS).filter(kind => kind !== 'no CORS')
  const errors = {
    403: /access is denied/,
    'range ignored': /ignored the Range header/,
    'wrong range': /wrong range/,
    'hidden wrong range': /is damaged|has changed since/,
    gzip: /Content-Encoding: gzip/,
    'HTML page': /an HTML page/,
    'damaged page': /is damaged/,
  }
  const failedKinds = new Set()
  for (let seed = 4000, struck = 0; struck < CLIENT_FAULTS; seed++) {
    const random = new Random(seed)
    const kind = kinds[struck % kinds.length]
    const trait = random.pick(TRAITS)
    const db = await connect(proxy, { timeoutMs: kind.startsWith('stall') ? 4500 : undefined })
    const state = strike(FAULTS[kind], random.below(5), errors[kind] ? 1 + random.below(9) : 1)
    const answer = await ask(db, trait).catch(error => error)
    proxy.choose = () => undefined
    if (state.hasStruck) struck++
    if (errors[kind] && answer instanceof BioIndexError) {
      expect(answer.message, `seed ${seed}`).toMatch(errors[kind])
      failedKinds.add(kind)
    } else expect(answer, `seed ${seed}, ${kind}`).toEqual(scan(trait))
    // Nothing bad stays in the client's cache.
    expect(await ask(db, trait), `seed ${seed}, ${kind}`).toEqual(scan(trait))
  }
  expect([...failedKinds].sort()).toEqual(Object.keys(errors).sort())
  await expectCurrent('T2D')
})
