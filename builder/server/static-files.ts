import { realpath } from 'node:fs/promises'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { isAbsolute, join, relative, sep } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { httpHeadersFor } from '../stores/file-policy.ts'
import type { Store, StoredFile } from '../stores/store.ts'

const CHUNK_BYTES = 256 * 1024

export function sendText(response: ServerResponse, status: number, text: string): void {
  response.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8' }).end(`${text}\n`)
}

/** Answers GET and HEAD for a file of the store, with one byte range at most. */
export async function sendFile(
  store: Store,
  urlPath: string,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const file = await findFile(store, urlPath)
  if (file) await sendStoredFile(store, file, request, response)
  else sendText(response, 404, 'Not found')
}

export async function sendStoredFile(
  store: Store,
  file: StoredFile,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const etag = `"${file.version.replaceAll('"', '')}"`
  const { contentType, cacheControl } = httpHeadersFor(file.path)
  const headers = {
    'Content-Type': contentType,
    'Cache-Control': cacheControl,
    'Accept-Ranges': 'bytes',
    ETag: etag,
  }
  if (request.headers['if-none-match'] === etag) return void response.writeHead(304, headers).end()

  const isRangeCurrent = (request.headers['if-range'] ?? etag) === etag
  const range = isRangeCurrent ? parseRange(request.headers.range, file.bytes) : undefined
  if (range && range.start >= range.end) {
    return void response.writeHead(416, { 'Content-Range': `bytes */${file.bytes}` }).end()
  }
  const { start, end } = range ?? { start: 0, end: file.bytes }
  if (range) response.setHeader('Content-Range', `bytes ${start}-${end - 1}/${file.bytes}`)
  response.writeHead(range ? 206 : 200, { ...headers, 'Content-Length': end - start })
  if (request.method === 'HEAD') response.end()
  else await pipeline(readRange(store, file, start, end), response)
}

async function findFile(store: Store, urlPath: string): Promise<StoredFile | undefined> {
  let path: string
  try {
    path = decodeURIComponent(urlPath.slice(1)).replace(/(^|\/)$/, '$1index.html')
  } catch {
    return undefined
  }
  if (!isServable(path.split(/[/\\]/)) || path.includes('\0')) return undefined
  if (!store.publicUrl(path)) {
    // A link may lead out of the root, or to a dotfile.
    const target = await realpath(join(store.root, path)).catch(() => undefined)
    const fromRoot = target && relative(await realpath(store.root), target)
    if (!fromRoot || isAbsolute(fromRoot) || !isServable(fromRoot.split(sep))) return undefined
  }
  return store.stat(path)
}

/** This refuses `..` along with dotfiles. */
function isServable(parts: string[]): boolean {
  return parts.every(part => part !== '' && !part.startsWith('.'))
}

/** Undefined for no range, or for one that HTTP tells a server to ignore. */
function parseRange(
  header: string | undefined,
  fileBytes: number,
): { start: number; end: number } | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? []
  if (!first) return last ? { start: Math.max(fileBytes - Number(last), 0), end: fileBytes } : undefined
  if (last && Number(last) < Number(first)) return undefined
  return { start: Number(first), end: last ? Math.min(Number(last) + 1, fileBytes) : fileBytes }
}

async function* readRange(
  store: Store,
  file: StoredFile,
  start: number,
  end: number,
): AsyncGenerator<Uint8Array> {
  const reader = store.openReader(file, start, end)
  try {
    for (let at = start; at < end; at += CHUNK_BYTES) {
      const chunk = new Uint8Array(Math.min(CHUNK_BYTES, end - at))
      if ((await reader.read(chunk)) < chunk.length) throw new Error(`${file.path} shrank.`)
      yield chunk
    }
  } finally {
    await reader.close()
  }
}
