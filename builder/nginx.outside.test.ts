import { chmodSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { DATA_PATH, RECORDS } from '../fixtures/hosts/faulty-root.ts'
import { listen } from '../fixtures/hosts/test-host.ts'
import { finished, printed, start } from '../fixtures/testing/commands.ts'
import { indexed, tempRoot } from '../fixtures/testing/roots.ts'
import { open } from './entries/client.ts'
import { examineRoot } from './doctor/doctor.ts'

/** As in docs/hosting.md. */
const ADVISED = `
  add_header Access-Control-Allow-Origin * always;
  add_header Access-Control-Expose-Headers Content-Range always;
  add_header Cache-Control $bioindex_cache;`

async function startNginx(directives) {
  const { root } = await indexed({ [DATA_PATH]: RECORDS }, 'trait,chr:pos')
  const prefix = tempRoot()
  chmodSync(root, 0o755)
  // nginx cannot pick a port itself.
  const free = await listen(() => {})
  await free.close()
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    use => `${use}_temp_path ${use};`,
  )
  writeFileSync(
    join(prefix, 'nginx.conf'),
    `daemon off; pid nginx.pid; error_log stderr notice; events {}
    http {
      access_log off; ${temporary.join(' ')}
      types { application/json json; } default_type application/octet-stream;
      gzip on; gzip_types *; gzip_min_length 1;
      map $uri $bioindex_cache { ~/_index/(builds|copies)/ "max-age=31536000, immutable"; default no-cache; }
      server { listen ${new URL(free.url).host}; root ${root}; ${directives} }
    }`,
  )
  const nginx = start(['nginx', '-p', prefix, '-c', 'nginx.conf', '-e', 'stderr'], {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
  })
  const ended = finished(nginx)
  onTestFinished(async () => {
    nginx.kill()
    await ended
  })
  await printed(nginx, /start worker process/)
  return free.url
}

test('nginx with gzip on answers as a plain scan does', async () => {
  const url = await startNginx(ADVISED)
  const whole = await fetch(`${url}_index/catalog.json`)
  expect(whole.headers.get('content-encoding')).toBe('gzip')
  const db = await open(url)
  expect(await db.query('t', ['trait', '8:5000-15000']).toArray()).toEqual(RECORDS.slice(5000, 15_000))
  expect(await db.all('t').toArray()).toEqual(RECORDS)
  expect(await db.count('t', ['trait', '8'])).toBe(19_000)
  expect(await db.match('t', ['trait1999'])).toEqual(RECORDS.slice(-10).map(({ trait }) => trait))
  await expect(db.count('nope', ['x'])).rejects.toThrow('no index named')
  expect((await examineRoot(url, undefined)).toText()).toContain('0 faults, 0 warnings')
})

test('nginx without ranges or CORS is diagnosed', async () => {
  const url = await startNginx('max_ranges 0;')
  await expect((await open(url)).query('t', ['trait', '8:5']).toArray()).rejects.toThrow('ignored the Range')
  expect((await examineRoot(url, undefined)).toText()).toMatch(/add_header Access-Control.*max_ranges 0/s)
})
