import { once } from 'node:events'
import { chmodSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { gunzipSync, gzipSync } from 'node:zlib'
import { expect, test, vi } from 'vitest'
import { Random } from '../../fixtures/simulate/random.ts'
import { QUERY_BIN, run, runQueryCommand, start } from '../../fixtures/testing/commands.ts'
import { tempRoot } from '../../fixtures/testing/roots.ts'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'
import { splitBlocks } from '../../shared/bgzf/blocks.ts'
import { bgunzip, bgzip } from '../entries/builder.ts'

function noise(count: number): Buffer {
  const random = new Random(count)
  return Buffer.alloc(count).map(() => random.below(256))
}

test.each([0, 1, 65_280, 65_281, 2_500_000])(
  '%i bytes come back, and the .gzi names each block',
  async count => {
    const data = noise(count)
    const root = tempRoot({ data })
    const path = await bgzip(join(root, 'data'), { index: true })
    const stored = readFileSync(path)
    expect(gunzipSync(stored).equals(data)).toBe(true)
    expect(readFileSync(await bgunzip(path, { output: join(root, 'back') })).equals(data)).toBe(true)
    expect(readdirSync(root).sort()).toEqual(['back', 'data', 'data.gz', 'data.gz.gzi'])

    const pairs = splitBlocks(stored)
      .blocks.slice(1, -1)
      .map(({ at }, index) => [at, (index + 1) * 65_280])
    const gzi = new BigUint64Array(new Uint8Array(readFileSync(`${path}.gzi`)).buffer)
    expect([...gzi].map(Number)).toEqual([pairs.length, ...pairs.flat()])
  },
)

test('pipes work both ways, with the same bytes on any number of threads', async () => {
  const pipe = (input: Buffer, ...args: string[]): Promise<Buffer> => {
    const child = start([process.execPath, QUERY_BIN, 'bgzip', ...args])
    child.stdin.end(input)
    return buffer(child.stdout)
  }
  const data = noise(2_200_000)
  const stored = await pipe(data, '-@', '1')
  expect(stored.equals(await pipe(data, '-@3', '-'))).toBe(true)
  expect(data.equals(await pipe(stored, '-d'))).toBe(true)
  expect(String(await pipe(gzipSync('plain\n'), '-dc'))).toBe('plain\n')
})

test('nothing is replaced without -f, and the input never', async () => {
  const cwd = tempRoot({ a: 'new\n', 'a.gz': toBgzf('old\n') })
  chmodSync(join(cwd, 'a'), 0o600)
  const call = (...args: string[]) => runQueryCommand(['bgzip', ...args], { cwd })
  expect(await call('a')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/a.gz already exists.*-f/),
  })
  expect(await call('-d', 'a.gz')).toMatchObject({ status: 1 })
  expect(await call('-fi', '-I', 'a', 'a')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/is the input/),
  })
  expect(await call('-dc', 'a.gz')).toMatchObject({ stdout: 'old\n' })
  expect(await call('-kf', 'a')).toEqual({ status: 0, stdout: '', stderr: '' })
  expect(await call('-dc', 'a.gz')).toMatchObject({ stdout: 'new\n' })
  expect(readFileSync(join(cwd, 'a'), 'utf8')).toBe('new\n')
  expect(statSync(join(cwd, 'a.gz')).mode & 0o777).toBe(0o600)
})

const whole = toBgzf('some text\n'.repeat(50), 64)
test.each([
  ['cut inside a block', whole.subarray(0, -40), /cut off inside the block/],
  [
    'cut between blocks',
    whole.subarray(0, splitBlocks(whole).blocks[2].at),
    /cut off in the middle of a line/,
  ],
  ['with a changed byte', whole.map((byte, at) => (at === 22 ? byte ^ 1 : byte)), /damaged/],
  ['with bytes after it', Buffer.concat([whole, noise(99)]), /damaged/],
  ['of cut gzip', gzipSync('some text\n').subarray(0, -5), /damaged or cut off/],
  ['of plain text', 'some text\n', /neither BGZF nor gzip/],
])('a file %s is refused, and the old output stays', async (_, content, message) => {
  const root = tempRoot({ 'a.gz': content, a: 'old' })
  await expect(bgunzip(join(root, 'a.gz'), { force: true })).rejects.toThrow(message)
  expect(readdirSync(root).sort()).toEqual(['a', 'a.gz'])
  expect(readFileSync(join(root, 'a'), 'utf8')).toBe('old')
})

test('whole lines with no end marker give a warning', async () => {
  const onWarning = vi.fn()
  await bgunzip(join(tempRoot({ 'a.gz': whole.subarray(0, -28) }), 'a.gz'), { onWarning })
  expect(onWarning).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(/no BGZF end marker/))
})

test('an interrupted command leaves nothing behind', async () => {
  const cwd = tempRoot()
  // Nobody writes to the pipe, so the command waits with its temporary file open.
  await run(['mkfifo', 'pipe'], { cwd })
  const child = start([process.execPath, QUERY_BIN, 'bgzip', 'pipe'], { cwd })
  await vi.waitFor(() => expect(readdirSync(cwd)).toHaveLength(2), 20_000).finally(() => child.kill('SIGINT'))
  expect(await once(child, 'close')).toEqual([null, 'SIGINT'])
  expect(readdirSync(cwd)).toEqual(['pipe'])
})
