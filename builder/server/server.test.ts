import { symlinkSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { tempRoot } from '../../fixtures/testing/roots.ts'
import { FolderStore } from '../stores/folder.ts'
import { startServer } from './server.ts'

async function serve() {
  const top = tempRoot({
    'root/a b.json': '0123456789',
    'root/.env': 'secret',
    'root/.git/x': 'secret',
    outside: 'secret',
  })
  symlinkSync(join(top, 'outside'), join(top, 'root/out'))
  symlinkSync(join(top, 'root/.env'), join(top, 'root/env'))
  const server = await startServer(new FolderStore(join(top, 'root')), 0)
  onTestFinished(() => server.close())
  return server.url
}

test.each([
  ['bytes=2-4', 206, '234', 'bytes 2-4/10'],
  ['bytes=8-', 206, '89', 'bytes 8-9/10'],
  ['bytes=8-99', 206, '89', 'bytes 8-9/10'],
  ['bytes=-3', 206, '789', 'bytes 7-9/10'],
  ['bytes=10-', 416, '', 'bytes */10'],
  ['bytes=4-2', 200, '0123456789', null],
  ['bytes=0-1,4-5', 200, '0123456789', null],
])('the range %s gives %d', async (range, status, body, contentRange) => {
  const reply = await fetch(`${await serve()}a%20b.json`, { headers: { range } })
  expect([reply.status, await reply.text(), reply.headers.get('content-range')]).toEqual([
    status,
    body,
    contentRange,
  ])
  expect(reply.headers.get('access-control-allow-origin')).toBe('*')
})

test.each([
  '/../outside',
  '/%2e%2e/outside',
  '/..%2foutside',
  '/..%5coutside',
  '/.env',
  '/%2eenv',
  '/.git/x',
  '/out',
  '/env',
  '/%00',
  '/%',
])('%s is not served', async path => {
  const url = await serve()
  // fetch would tidy the path before sending it.
  const reply = await new Promise(resolve => request(url, { path }, resolve).end())
  expect(reply.resume().statusCode).toBe(404)
})

test('the root leads to the page, preflights pass, and nothing can be written', async () => {
  const url = await serve()
  expect((await fetch(url, { redirect: 'manual' })).headers.get('location')).toBe('/_index/index.html')
  expect((await fetch(url, { method: 'OPTIONS' })).status).toBe(204)
  expect((await fetch(`${url}a%20b.json`, { method: 'PUT' })).status).toBe(405)
})
