import { describe, expect, test } from 'vitest'
import {
  finished,
  printed,
  QUERY_BIN,
  run,
  runBuildCommand,
  runQueryCommand,
  start,
} from '../../fixtures/testing/commands.ts'
import { indexed, tempRoot, toLines } from '../../fixtures/testing/roots.ts'
import { shellCommand } from '../../shared/shell-quote.ts'
import { progressLine } from './progress-bar.ts'

const LINES = [
  '{"trait": "T2D", "chr":"8","pos":10,"p":1E-400,"note":"=1+1"}',
  '{"trait":"T2D","chr":"8","pos":20,"p":-0.5,"note":"a,\\"b\\"\\tc","x":{"y":[1]}}',
  '{"trait":"-ve","chr":"8","pos":30,"p":null}',
  '{"chr":"8","pos":40}',
]
const FILES = { 'd/a.json': LINES.join('\n') }
const DEFINE = ['--name', 't', '--prefix', 'd/', '--schema', 'trait,chr:pos']

test('a build reports on stderr, and a second finds nothing to do', async () => {
  const root = tempRoot(FILES)
  const first = await runBuildCommand([root, ...DEFINE])
  expect(first).toMatchObject({ status: 0, stdout: '' })
  expect(first.stderr).toMatch(
    /3 indexed, 1 skipped.*no trait, such as d\/a.json, line 4.*index +[\d.]+ k?B.*_index\/index.html/s,
  )
  expect((await runBuildCommand([root])).stderr).toContain('is up to date')
})

describe('output', () => {
  test.each([
    ['query t t2d 8:1-100', `${LINES[0]}\n${LINES[1]}\n`],
    ['query t T2D chr8 --limit 1', `${LINES[0]}\n`],
    ['query t -- -ve 8', `${LINES[2]}\n`],
    ['query t none 8', ''],
    ['query t none 8 --format csv', 'trait,chr,pos,p,note,x\n'],
    [
      'query t T2D 8 --format csv',
      `trait,chr,pos,p,note,x\nT2D,8,10,1E-400,'=1+1,\nT2D,8,20,-0.5,"a,""b""\tc","{""y"":[1]}"\n`,
    ],
    [
      'query t T2D 8:20 --format tsv',
      'trait\tchr\tpos\tp\tnote\tx\nT2D\t8\t20\t-0.5\ta,"b"\\tc\t{"y":[1]}\n',
    ],
    ['count t T2D 8', '2\n'],
    ['count t', '4\n'],
    ['match t *', '-ve\nT2D\n'],
    ['keys t 2 --columns trait', '["-ve"]\n["T2D"]\n'],
    ['all t', `${LINES.join('\n')}\n`],
    ['list', expect.stringMatching(/^NAME.*\nt +trait,chr:pos +d +4 /)],
  ])('%s', async (args, stdout) => {
    const { root } = await indexed(FILES, 'trait,chr:pos')
    expect(await runQueryCommand(args.split(' '), { cwd: root })).toEqual({ status: 0, stdout, stderr: '' })
  })
})

test.each([
  ['query t T2D', 2, /takes 2 arguments/],
  ['query tt T2D 8', 2, /Did you mean "t"/],
  ['query t T2D 8:9-1', 2, /is empty/],
  ['query t T2D 8 --limit x', 2, /whole number/],
  ['query t T2D 8 --nope', 2, /unknown option/],
  ['nope', 2, /unknown command/],
  ['--root missing list', 1, /There is no index at/],
])('%s exits with %d and no stack trace', async (args, status, message) => {
  const result = await runQueryCommand(args.split(' '), { cwd: (await indexed(FILES, 'trait,chr:pos')).root })
  expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) })
  expect(result.stderr).not.toMatch(/^\s+at /m)
})

test.each([
  [[], 2],
  [['--name', 't'], 2],
  [[...DEFINE, '--schema', 'a:b,c'], 2],
  [[...DEFINE, '--prefix', 'missing'], 1],
])('a build with %j exits with %d', async (args, status) => {
  expect(await runBuildCommand([tempRoot(FILES), ...args])).toMatchObject({
    status,
    stderr: expect.stringMatching(/^error: /),
  })
})

test('help has examples', async () => {
  const commands = ['query', 'count', 'match', 'keys', 'all', 'list', 'serve']
  const helps = [
    runBuildCommand(['--help']),
    ...[[], ...commands.map(name => [name])].map(args => runQueryCommand([...args, '--help'])),
  ]
  for (const help of await Promise.all(helps))
    expect(help).toMatchObject({ status: 0, stdout: expect.stringContaining('Examples:') })
})

test('a reader that stops early ends the command quietly', async () => {
  const { root } = await indexed({ 'd/a.json': toLines([{ k: 'x'.repeat(100) }]).repeat(50_000) }, 'k')
  const child = start([process.execPath, QUERY_BIN, '--root', root, 'all', 't'])
  child.stdout.once('data', () => child.stdout.destroy())
  expect(await finished(child)).toMatchObject({ status: 0, stderr: '' })
})

test('serve prints an address on loopback, through which queries work', async () => {
  const { root } = await indexed(FILES, 'trait,chr:pos')
  const server = start([process.execPath, QUERY_BIN, 'serve', '--root', root, '--port', '0'])
  try {
    const url = await printed(server, /http:\/\/127\.0\.0\.1:\d+\//)
    expect((await runQueryCommand(['--root', url, 'count', 't', 'T2D', '8:10'])).stdout).toBe('1\n')
  } finally {
    server.kill()
  }
})

test('a suggested command gives its words to the shell unchanged', async () => {
  const words = ["it's", '$(false)', 'a b', '*', '', '~', '=x']
  expect((await run(['sh', '-c', shellCommand(['printf', '%s|', ...words])])).stdout).toBe(
    `${words.join('|')}|`,
  )
})

test('the progress line gives the rate and the time left', () => {
  const line = progressLine({ stage: 'scan', unit: 'bytes', done: 1e9, total: 4e9 }, 10_000)
  expect(line).toBe('scan  [######------------------]  25%  of 4.0 GB  100 MB/s  30 s left')
})
