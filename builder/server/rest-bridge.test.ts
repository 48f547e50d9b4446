import { expect, onTestFinished, test } from 'vitest'
import { indexed, toLines } from '../../fixtures/testing/roots.ts'
import { FolderStore } from '../stores/folder.ts'
import { startServer } from './server.ts'

test("the server answers Bio-Index's routes, across origins", async () => {
  const lines = toLines([1, 2].map(n => ({ k: 'é', n })))
  const { root } = await indexed({ 'd/1.json': lines }, 'k')
  const server = await startServer(new FolderStore(root), 0, undefined, { responseLimit: 1 })
  onTestFinished(() => server.close())
  const api = `${server.url}api/bio/`

  const first = await fetch(`${api}query/t?q=é`)
  expect(first.headers.get('access-control-allow-origin')).toBe('*')
  const { continuation } = await first.json()
  expect((await (await fetch(`${api}cont?token=${continuation}`)).json()).data).toEqual([{ k: 'é', n: 2 }])
  const head = await fetch(`${api}query/t?q=é`, { method: 'HEAD' })
  expect(Number(head.headers.get('content-length'))).toBe(Buffer.byteLength(lines))
  expect(await (await fetch(`${server.url}health`)).json()).toEqual({ status: 'ok' })

  const preflight = await fetch(`${api}query`, { method: 'OPTIONS' })
  expect(preflight.headers.get('access-control-allow-methods')).toContain('POST')
  const post = body => fetch(`${api}query`, { method: 'POST', body })
  expect((await (await post('{ __typename }')).json()).data).toEqual({ __typename: 'Query' })
  expect((await post(' '.repeat(2 ** 21))).status).toBe(413)
  expect((await fetch(`${api}indexes`, { method: 'DELETE' })).headers.get('allow')).toBe('GET, HEAD')
})
