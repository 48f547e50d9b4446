import { appendFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { FAULTS, withHeaders, withStatus } from '../../fixtures/hosts/faults.ts'
import { startFaultyRoot } from '../../fixtures/hosts/faulty-root.ts'
import { runQueryCommand } from '../../fixtures/testing/commands.ts'
import { indexed } from '../../fixtures/testing/roots.ts'
import { examineRoot } from './doctor.ts'

let root, proxy
beforeAll(async () => void ({ proxy } = root = await startFaultyRoot()))
afterAll(() => root.close())
beforeEach(() => void (proxy.choose = () => undefined))

const doctor = (address, ...options) => runQueryCommand(['--root', address, 'doctor', ...options])

test('a good host passes, and its signature is not printed', async () => {
  const { status, stdout } = await doctor(`${proxy.url}?sig=secret`)
  expect(stdout).toMatch(/catalog.*Heads.*Page files.*Prefix files.*Data files.*0 faults, 0 warnings/s)
  expect(stdout).not.toContain('secret')
  expect(status).toBe(0)
})

test('missing CORS gives a policy for the origin, once, and status 1', async () => {
  proxy.choose = () => FAULTS['no CORS']
  const { status, stdout } = await doctor(proxy.url, '--origin', 'https://portal.example/page')
  const policies = [...stdout.matchAll(/--cors-configuration '(.*)'/g)].map(([, json]) => JSON.parse(json))
  expect(policies).toMatchObject([{ CORSRules: [{ AllowedOrigins: ['https://portal.example'] }] }])
  expect(proxy.requests.at(-1).headers.origin).toBe('https://portal.example')
  expect(status).toBe(1)
  expect((await doctor(proxy.url, '--origin', proxy.url)).status).toBe(0)
  expect((await doctor(proxy.url, '--origin', 'portal')).status).toBe(2)
})

test.each([
  ['/d/', FAULTS['range ignored'], true, /get the whole file.*To serve ranges/s],
  ['/d/', FAULTS.gzip, true, /Content-Encoding: gzip.*To stop compression/s],
  ['/d/', FAULTS['wrong range'], true, /wrong range/],
  ['/d/', FAULTS['hidden wrong range'], true, /two ranges disagree/],
  ['/d/', FAULTS['no CORS'], true, /CORS keeps out other sites/],
  ['/d/', withStatus(404), true, /is gone/],
  ['.bin', FAULTS['damaged page'], true, /pages-\d+\.bin is damaged/],
  ['.ix', FAULTS['damaged page'], true, /\.ix is damaged/],
  ['.head', FAULTS['HTML page'], true, /an HTML page/],
  ['/', FAULTS[403], true, /s3:GetObject/],
  ['/_index', withStatus(404), true, /\.nojekyll/],
  ['.head', withHeaders({ 'cache-control': 'max-age=86400' }), true, /86400 s.*no-cache/s],
  ['.head', withHeaders({ 'cache-control': 'max-age=600' }), false, /warning .*600 s/],
  ['.head', withHeaders({ 'cache-control': undefined }), false, /warning .*no lifetime/],
  [
    '/',
    withHeaders({ 'access-control-expose-headers': undefined }),
    false,
    /warning +CORS hides Content-Range/,
  ],
])('a fault on %s is found (%#)', async (part, fault, isBroken, text) => {
  proxy.choose = ({ url }) => (url.includes(part) ? fault : undefined)
  const report = await examineRoot(proxy.url, undefined)
  expect(report.toText()).toMatch(text)
  expect(report.isBroken).toBe(isBroken)
})

test('a folder is checked on disk, with how to serve it', async () => {
  const { root: folder } = await indexed({ 'd/a.json': [{ id: 'a' }] }, 'id')
  expect((await examineRoot(folder, undefined)).toText()).toMatch(/--root \S+ serve.*0 faults/s)
  appendFileSync(join(folder, 'd/a.json'), '\n')
  expect((await examineRoot(folder, undefined)).toText()).toMatch(/broken +d\/a\.json has changed/)
})
