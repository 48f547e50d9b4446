import { Readable } from 'node:stream'
import { finished } from 'node:stream/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  type PutObjectCommandInput,
  type S3Client,
} from '@aws-sdk/client-s3'
import { Upload } from '@aws-sdk/lib-storage'
import { isMissingFile, SourceError, UsageError } from '../../shared/errors.ts'
import type { Bytes } from '../../shared/format/bytes.ts'
import { INDEX_FOLDER } from '../../shared/format/paths.ts'
import type { ByteRange, Reply } from '../../shared/sources/source.ts'
import { assertOwnPath, changedWhileReading, httpHeadersFor } from './file-policy.ts'
import { readAhead } from './read-ahead.ts'
import { createS3Client, customEndpoint, explainS3Error, statusOf, wasResent } from './s3-client.ts'
import type { FileVersion, SequentialReader, Store, StoredFile } from './store.ts'

/** Larger files go up in parts of this size, of which S3 allows 10,000. */
const PART_BYTES = 16 * 1024 * 1024
/** The SDK retries a request, but not a body that breaks off after the headers. */
const MAX_BODY_TRIES = 6
const BODY_BACKOFF_MS = 50

export async function openS3Store(root: string): Promise<Store> {
  const [, bucket, path = ''] = /^s3a?:\/\/([^/]+)(?:\/(.*))?$/is.exec(root) ?? []
  if (!bucket) throw new UsageError(`The root ${root} names no bucket. Write it as s3://bucket/path.`)
  const { client, region } = await createS3Client()
  return new S3Store(client, region, bucket, path.replace(/^\/+|\/+$/g, ''))
}

class S3Store implements Store {
  readonly root: string
  readonly location: string
  private readonly client: S3Client
  private readonly region: string
  private readonly bucket: string
  private readonly keyPrefix: string

  constructor(client: S3Client, region: string, bucket: string, folder: string) {
    this.client = client
    this.region = region
    this.bucket = bucket
    this.keyPrefix = folder && `${folder}/`
    this.root = this.location = `s3://${bucket}/${this.keyPrefix}`
  }

  publicUrl(path: string): string {
    const endpoint = customEndpoint()?.replace(/\/+$/, '')
    const domain = `s3.${this.region}.amazonaws.com${this.region.startsWith('cn-') ? '.cn' : ''}`
    // Amazon's certificate does not cover a subdomain with dots in it.
    const isSubdomain = !endpoint && !this.bucket.includes('.')
    const host = isSubdomain
      ? `https://${this.bucket}.${domain}`
      : `${endpoint ?? `https://${domain}`}/${this.bucket}`
    return `${host}/${(this.keyPrefix + path).split('/').map(encodeURIComponent).join('/')}`
  }

  read(path: string, range: ByteRange | undefined, signal: AbortSignal | undefined): Promise<Reply> {
    return this.get(path, range, undefined, signal)
  }

  async readVersioned(path: string): Promise<{ bytes: Bytes; version: string } | undefined> {
    try {
      return await this.get(path, undefined, undefined, undefined)
    } catch (error) {
      if (isMissingFile(error)) return undefined
      throw error
    }
  }

  async stat(path: string): Promise<StoredFile | undefined> {
    if (path === '') return undefined
    try {
      const { ContentLength, ETag, LastModified } = await this.client.send(
        new HeadObjectCommand(this.object(path)),
      )
      return { path, bytes: ContentLength!, version: ETag!, modifiedAtMs: Number(LastModified) }
    } catch (error) {
      if (statusOf(error) === 404) return undefined
      throw explainS3Error(error, 'read', this.root + path)
    }
  }

  async list(folder: string): Promise<StoredFile[]> {
    const files: StoredFile[] = []
    const request = { Bucket: this.bucket, Prefix: this.keyPrefix + (folder && `${folder}/`) }
    let ContinuationToken: string | undefined
    do {
      const page = await this.client
        .send(new ListObjectsV2Command({ ...request, ContinuationToken }))
        .catch((error: unknown) => Promise.reject(explainS3Error(error, 'list', this.root + folder)))
      for (const { Key, Size, ETag, LastModified } of page.Contents ?? []) {
        const path = Key!.slice(this.keyPrefix.length)
        // A key that ends in a slash is a marker that some tools make for a folder.
        if (Key!.endsWith('/') || (folder === '' && path.startsWith(`${INDEX_FOLDER}/`))) continue
        files.push({ path, bytes: Size!, version: ETag!, modifiedAtMs: Number(LastModified) })
      }
      ContinuationToken = page.NextContinuationToken
      // A proxy's own page reads as an empty listing, which would drop every file from the index.
      if (page.IsTruncated !== false && !ContinuationToken)
        throw new SourceError(
          `The listing of ${this.root} broke off, or is not S3's. Check the endpoint and any proxy.`,
        )
    } while (ContinuationToken)
    return files
  }

  openReader(file: FileVersion, start: number, likelyEnd: number): SequentialReader {
    return readAhead(start, likelyEnd, file.bytes, async (range, into, signal) => {
      const { bytes } = await this.get(file.path, range, file.version, signal, into)
      if (bytes.length !== range.length) throw changedWhileReading(file.path)
    })
  }

  async write(path: string, content: Bytes | AsyncIterable<Bytes>): Promise<void> {
    const params = this.upload(path)
    let contentError: unknown
    const Body =
      content instanceof Uint8Array
        ? content
        : Readable.from(content).on('error', error => (contentError = error))
    try {
      await new Upload({
        client: this.client,
        params: { ...params, Body },
        partSize: PART_BYTES,
      }).done()
    } catch (error) {
      // Whatever failed to make the content, the network is not to blame.
      if (error === contentError && (error as Error).name !== 'AbortError') throw error
      throw explainS3Error(error, 'write', this.root + path)
    }
  }

  async replace(path: string, Body: Bytes, version: string | undefined): Promise<boolean> {
    const condition = version === undefined ? { IfNoneMatch: '*' } : { IfMatch: version }
    try {
      await this.client.send(new PutObjectCommand({ ...this.upload(path), Body, ...condition }))
      return true
    } catch (error) {
      // 409 is a race with another conditional write, and NoSuchKey a file deleted since it was read.
      const isRefused =
        statusOf(error) === 412 || statusOf(error) === 409 || (error as Error).name === 'NoSuchKey'
      if (!isRefused) throw explainS3Error(error, 'write', this.root + path)
      // When a reply is lost, the write is sent again and loses to its own first copy.
      const stored = wasResent(error) ? await this.readVersioned(path) : undefined
      return stored !== undefined && Buffer.compare(stored.bytes, Body) === 0
    }
  }

  /** One at a time, since older MinIO rejects the checksum that a batch carries. */
  async remove(path: string): Promise<void> {
    assertOwnPath(path)
    try {
      await this.client.send(new DeleteObjectCommand(this.object(path)))
    } catch (error) {
      if (statusOf(error) !== 404) throw explainS3Error(error, 'delete', this.root + path)
    }
  }

  private async get(
    path: string,
    range: ByteRange | undefined,
    IfMatch: string | undefined,
    abortSignal: AbortSignal | undefined,
    into?: Bytes,
  ): Promise<Reply & { version: string }> {
    const Range = range && `bytes=${range.offset}-${range.offset + range.length - 1}`
    for (let tries = 1; ; tries++) {
      let hasReplied = false
      try {
        const reply = await this.client.send(new GetObjectCommand({ ...this.object(path), Range, IfMatch }), {
          abortSignal,
        })
        const [, first, last, total] = /(\d+)-(\d+)\/(\d+)/.exec(reply.ContentRange ?? '') ?? []
        const end = range && Math.min(range.offset + range.length, Number(total))
        if (range && (Number(first) !== range.offset || Number(last) + 1 !== end)) {
          ;(reply.Body as Readable).destroy()
          throw new SourceError(
            `${this.root}${path}: the service did not send the range asked for. Check the endpoint.`,
          )
        }
        hasReplied = true
        const bytes = into
          ? await readBodyInto(reply.Body as Readable, into)
          : ((await reply.Body!.transformToByteArray()) as Bytes)
        if (bytes.length !== (reply.ContentLength ?? bytes.length)) throw new Error('the body was cut short')
        return { bytes, fileBytes: range ? Number(total) : bytes.length, version: reply.ETag! }
      } catch (error) {
        abortSignal?.throwIfAborted()
        if (statusOf(error) === 412) throw changedWhileReading(path)
        if (statusOf(error) === 416) return { bytes: new Uint8Array(0), fileBytes: undefined, version: '' }
        if (!hasReplied || tries === MAX_BODY_TRIES) throw explainS3Error(error, 'read', this.root + path)
        await sleep(BODY_BACKOFF_MS * 2 ** tries)
      }
    }
  }

  private object(path: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: this.keyPrefix + path }
  }

  private upload(path: string): PutObjectCommandInput {
    assertOwnPath(path)
    const { contentType, cacheControl } = httpHeadersFor(path)
    return { ...this.object(path), ContentType: contentType, CacheControl: cacheControl }
  }
}

/** Each chunk is garbage at once, where one that waited for the rest would cost a full collection. */
async function readBodyInto(body: Readable, into: Bytes): Promise<Bytes> {
  let filled = 0
  body.on('data', (chunk: Buffer) => {
    if (filled + chunk.length > into.length) return void body.destroy(new Error('the body is too long'))
    into.set(chunk, filled)
    filled += chunk.length
  })
  await finished(body)
  return into.subarray(0, filled)
}
