import type { IncomingMessage, ServerResponse } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { sendStoredFile } from '../builder/server/static-files.ts'
import { FolderStore } from '../builder/stores/folder.ts'
import { type Host, listen } from '../fixtures/hosts/test-host.ts'
import { concatBytes } from '../shared/format/bytes.ts'

/**
 * As much of S3 as one build needs, over a folder, with a delay before each reply. moto, which the tests use,
 * is far too slow to feed a scan. It checks no signature and no condition.
 */
export function startFolderS3(folder: string, latencyMs: number): Promise<Host> {
  const store = new FolderStore(folder)
  const uploads = new Map<string, Uint8Array[]>()

  const list = async (prefix: string): Promise<string> => {
    const entries = (await store.list(prefix.replace(/\/$/, ''))).map(
      ({ path, bytes, version, modifiedAtMs }) =>
        `<Contents><Key>${path}</Key><Size>${bytes}</Size><ETag>"${version}"</ETag>` +
        `<LastModified>${new Date(modifiedAtMs).toISOString()}</LastModified></Contents>`,
    )
    return `<ListBucketResult><IsTruncated>false</IsTruncated>${entries.join('')}</ListBucketResult>`
  }

  /** Gives the body of the reply. */
  const change = async (request: IncomingMessage, path: string, query: URLSearchParams): Promise<string> => {
    const body = await buffer(request)
    if (request.method === 'DELETE') await store.remove(path)
    else if (query.has('uploads')) {
      uploads.set(path, [])
      return '<InitiateMultipartUploadResult><UploadId>1</UploadId></InitiateMultipartUploadResult>'
    } else if (query.has('partNumber')) uploads.get(path)![Number(query.get('partNumber')) - 1] = body
    else if (query.has('uploadId')) {
      await store.write(path, concatBytes(uploads.get(path)!))
      uploads.delete(path)
      return '<CompleteMultipartUploadResult></CompleteMultipartUploadResult>'
    } else await store.write(path, body)
    return ''
  }

  return listen(async (request: IncomingMessage, response: ServerResponse) => {
    if (latencyMs > 0) await sleep(latencyMs)
    const { pathname, searchParams } = new URL(request.url!, 'http://127.0.0.1')
    const path = decodeURIComponent(pathname.split('/').slice(2).join('/'))
    if (searchParams.has('list-type')) return void response.end(await list(searchParams.get('prefix') ?? ''))
    if (request.method !== 'GET' && request.method !== 'HEAD')
      return void response.setHeader('ETag', '"1"').end(await change(request, path, searchParams))
    const file = await store.stat(path)
    if (file) await sendStoredFile(store, file, request, response)
    else response.writeHead(404).end('<Error><Code>NoSuchKey</Code></Error>')
  })
}
