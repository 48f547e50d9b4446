import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { runQueryCommand } from '../../fixtures/testing/commands.ts'
import { indexed, tempRoot } from '../../fixtures/testing/roots.ts'

const SDL = 'type Query {\n  T(k: ID!): [T]\n}\n\ntype T {\n  k: String\n}\n'

test('build-schema prints, or saves to --out, the setting or the default name', async () => {
  const { root } = await indexed({ 'd/a.json': [{ k: 'a' }] }, 'k')
  const cwd = tempRoot()
  const run = (flags, setting?) =>
    runQueryCommand(['--root', root, 'build-schema', ...flags], {
      cwd,
      env: { BIOINDEX_GRAPHQL_SCHEMA: setting },
    })
  expect(await run([])).toMatchObject({ status: 0, stdout: SDL })
  for (const [flags, setting, file] of [
    [['--save'], undefined, 'schema.graphql'],
    [['--save'], 'set.graphql', 'set.graphql'],
    [['--save', '--out', 'out.graphql'], 'set.graphql', 'out.graphql'],
  ]) {
    expect(await run(flags, setting)).toMatchObject({ status: 0, stdout: '' })
    expect(readFileSync(join(cwd, file), 'utf8')).toBe(SDL)
  }
  expect(await run(['--out', 'no/such.graphql'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Cannot write the schema to no/such.graphql'),
  })
})

test('build-schema says that a root has no index', async () => {
  expect(await runQueryCommand(['--root', tempRoot(), 'build-schema'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('There is no index at'),
  })
})
