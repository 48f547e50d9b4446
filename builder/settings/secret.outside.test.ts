import { CreateSecretCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { type Moto, startMoto } from '../../fixtures/hosts/moto.ts'
import { runQueryCommand } from '../../fixtures/testing/commands.ts'
import { tempRoot, toLines } from '../../fixtures/testing/roots.ts'

let moto: Moto

beforeAll(async () => {
  moto = await startMoto()
  await moto.createBucket('portal')
  const client = new SecretsManagerClient({ endpoint: moto.url })
  const secrets = {
    good: JSON.stringify({
      BIOINDEX_S3_SUBDIR: 'secret',
      BIOINDEX_MATCH_LIMIT: 5,
      BIOINDEX_RDS_PASSWORD: 'hunter2',
    }),
    bad: 'hunter2',
  }
  for (const [Name, SecretString] of Object.entries(secrets))
    await client.send(new CreateSecretCommand({ Name, SecretString }))
  client.destroy()
})
afterAll(() => moto.close())

test('the secret beats the file, which beats the environment', async () => {
  await moto.put('portal', 'secret/d/a.json', toLines([{ k: 'x' }]))
  const cwd = tempRoot({
    '.bioindex': 'BIOINDEX_ENVIRONMENT=good\nBIOINDEX_S3_BUCKET=portal\nBIOINDEX_S3_SUBDIR=file\n',
  })
  const env = { BIOINDEX_ENVIRONMENT: 'bad', BIOINDEX_S3_BUCKET: 'other', BIOINDEX_S3_SUBDIR: 'environment' }
  const run = (...args) => runQueryCommand(args, { cwd, env })
  const { stderr } = await run('create', 't', 'd/', 'k')
  expect(stderr).toContain('--root s3://portal/secret index t')
  expect(stderr).toContain('BIOINDEX_RDS_PASSWORD')
  expect(stderr).not.toContain('hunter2')
  expect(await run('index', '*')).toMatchObject({ status: 0 })
  expect((await run('query', 't', 'x')).stdout).toBe('{"k":"x"}\n')
})

test.each([
  ['bad', 'must be a JSON object'],
  ['absent', 'Cannot read the secret'],
])('the %s secret stops the command, and is not printed', async (name, message) => {
  const { status, stderr } = await runQueryCommand(['list'], {
    cwd: tempRoot(),
    env: { BIOINDEX_ENVIRONMENT: name },
  })
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)])
  expect(stderr).not.toContain('hunter2')
})
