import { expect, onTestFinished, test } from 'vitest'
import { awsEnvironment, startMoto } from '../../fixtures/hosts/moto.ts'
import { runBuildCommand, runQueryCommand } from '../../fixtures/testing/commands.ts'

test('models are built, fetched and verified in a bucket', async () => {
  const moto = await startMoto()
  onTestFinished(() => moto.close())
  const [gene, exon] = ['c\t.\tgene\t1\t90\t.\t+\t.\tID=g\n', 'c\t.\texon\t1\t9\t.\t+\t.\tParent=g\n']
  await moto.createBucket('genes')
  await moto.put('genes', 'a.gff3', exon + gene)
  const options = { env: awsEnvironment(moto.url) }
  await runBuildCommand('s3://genes --name t --prefix a.gff3'.split(' '), options)
  const command = (...args) => runQueryCommand(['--root', 's3://genes', ...args], options)
  const stdout = `##gff-version 3\n${gene}${exon}###\n`
  expect(await command('gff', 'region', 't', 'c:50')).toMatchObject({ status: 0, stdout })
  expect((await command('verify')).status).toBe(0)
})
