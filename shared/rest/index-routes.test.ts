import { expect, test } from 'vitest'
import { askRest } from '../../fixtures/testing/rest-pages.ts'
import { encodeUtf8 } from '../format/bytes.ts'
import { crc32 } from '../format/crc32.ts'
import { createRestHandler } from './rest.ts'

test('indexes lists the unbuilt among the built', async () => {
  const shape = { arity: 1, schema: 'k', prefix: 'd/', keys: ['k'], locus: false }
  const catalog = {
    genes: false,
    indexes: [{ name: 'b', ...shape, builtAt: '2024-01-02T03:04:05.678Z' }],
    unbuilt: [{ name: 'a', ...shape }],
  }
  const file = JSON.stringify({ format: 1, crc32: crc32(encodeUtf8(JSON.stringify(catalog))), catalog })
  const handler = createRestHandler(new Map([['_index/catalog.json', new Blob([file])]]))
  const listed = { schema: 'k', compressed: 0, query: { keys: ['k'], locus: false } }
  expect((await askRest(handler, 'indexes')).body.data).toEqual([
    { index: 'a', built: null, ...listed },
    { index: 'b', built: '2024-01-02T03:04:05', ...listed },
  ])
})
