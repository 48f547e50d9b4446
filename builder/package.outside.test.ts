import { cpSync, existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { expect, test } from 'vitest'
import { printed, run, start } from '../fixtures/testing/commands.ts'
import { tempRoot } from '../fixtures/testing/roots.ts'

async function succeed(cwd, ...command) {
  const { status, stdout, stderr } = await run(command, { cwd })
  expect(status, stdout + stderr).toBe(0)
  return stdout
}

/** The project's files as they are now, committed in a new repository with nothing installed. */
async function freshClone() {
  const clone = tempRoot()
  const paths = (
    await succeed('.', 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
  ).split('\0')
  for (const path of paths.filter(one => existsSync(one))) cpSync(path, join(clone, path))
  await succeed(clone, 'git', 'init', '-q')
  await succeed(clone, 'git', 'add', '.')
  await succeed(
    clone,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.org',
    'commit',
    '-qm',
    'Test',
  )
  return clone
}

const PROGRAM = `
import { open, UsageError } from 'static-bioindex'
import { build } from 'static-bioindex/builder'
await build('.', { name: 'ids', prefix: 'd', schema: 'id' })
const db = await open('.')
for await (const record of db.query('ids', ['b'])) console.log(record.pos)
console.log(await db.count('nope').catch((error) => error instanceof UsageError))
`

async function expectWorkingInstall(spec) {
  const app = tempRoot({
    'package.json': '{"type":"module"}',
    'd/a.json': [
      { id: 'a', chr: 1, pos: 5 },
      { id: 'b', chr: 1, pos: 7 },
    ],
    'program.js': PROGRAM,
    'program.ts': PROGRAM,
  })
  await succeed(app, 'npm', 'install', '--prefer-offline', '--no-audit', spec)
  const bin = name => join(app, 'node_modules/.bin', name)
  await succeed(app, bin('build-static-index'), '.', '--name', 't', '--prefix', 'd', '--schema', 'chr:pos')
  expect(await succeed(app, bin('static-bioindex'), 'count', 't', '1:6-9')).toBe('1\n')
  expect(await succeed(app, process.execPath, 'program.js')).toBe('7\ntrue\n')
  await succeed(
    app,
    resolve('node_modules/.bin/tsc'),
    '--strict',
    '--noEmit',
    '--module',
    'nodenext',
    'program.ts',
  )
}

test('npm start alone serves the demo from a fresh clone, whose npm pack then installs and works', async () => {
  const clone = await freshClone()
  const npm = start(['setsid', 'npm', 'start'], { cwd: clone, env: { PORT: '0' } })
  try {
    const page = await printed(npm, /http:\S+index\.html/)
    expect((await fetch(page)).status).toBe(200)
  } finally {
    process.kill(-Number(npm.pid))
  }
  expect(await succeed(clone, 'git', 'status', '--porcelain')).toBe('')
  const tarball = (await succeed(clone, 'npm', 'pack', '--silent')).trim().split('\n').at(-1)
  await expectWorkingInstall(join(clone, tarball))
})

test('the package installs and works from a git URL', async () => {
  await expectWorkingInstall(`git+file://${await freshClone()}`)
})
