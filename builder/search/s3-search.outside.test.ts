import { expect, onTestFinished, test } from 'vitest'
import { awsEnvironment, startMoto } from '../../fixtures/hosts/moto.ts'
import { runBuildCommand, runQueryCommand } from '../../fixtures/testing/commands.ts'

test('a text index is built, searched and verified in a bucket', async () => {
  const moto = await startMoto()
  onTestFinished(() => moto.close())
  await moto.createBucket('words')
  await moto.put('words', 'd/a.tsv', 'id\tname\n1\tzinc finger\n2\tring finger\n')
  const options = { env: awsEnvironment(moto.url) }
  await runBuildCommand('s3://words --name t --prefix d --schema id --text name'.split(' '), options)
  const command = (...args) => runQueryCommand(['--root', 's3://words', ...args], options)
  expect(await command('search', 't', 'fing', 'ri')).toMatchObject({ status: 0, stdout: '2\tring finger\n' })
  expect((await command('verify')).status).toBe(0)
})
