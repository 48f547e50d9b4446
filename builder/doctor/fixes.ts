import { shellCommand } from '../../shared/shell-quote.ts'

/** The bucket and folder of an s3:// root, or placeholders for them. */
export interface BucketPlace {
  bucket: string
  /** Empty, or ending in a slash. */
  keyPrefix: string
}

export function corsFix({ bucket }: BucketPlace, origin = '*'): string {
  const rule = {
    AllowedOrigins: [origin],
    AllowedMethods: ['GET'],
    AllowedHeaders: ['Range'],
    ExposeHeaders: ['Content-Range'],
  }
  const policy = JSON.stringify({ CORSRules: [rule] })
  return `To set CORS on S3 or R2 (this replaces the bucket's rules, so add any that it has):
  ${shellCommand(['aws', 's3api', 'put-bucket-cors', '--bucket', bucket, '--cors-configuration', policy])}
On nginx:
  add_header Access-Control-Allow-Origin "${origin}" always;
  add_header Access-Control-Expose-Headers Content-Range always;
A CDN must add these headers itself or forward Origin, and its cache must then be cleared.`
}

export function accessFix({ bucket, keyPrefix }: BucketPlace): string {
  const statement = {
    Effect: 'Allow',
    Principal: '*',
    Action: 's3:GetObject',
    Resource: `arn:aws:s3:::${bucket}/${keyPrefix}*`,
  }
  return `If EVERY file under the root may be public, add this statement to the bucket's policy:
  ${JSON.stringify(statement)}
If the data is private or behind a CDN, run doctor on the address that browsers use; see docs/hosting.md.`
}

export const ENCODING_FIX = `To stop compression, turn it off for the root at the CDN or server (nginx: gzip off;).
Upload files without Content-Encoding, even those named .gz.`

export const RANGE_FIX = `To serve ranges, let the Range header through every proxy and CDN, and have the origin send Content-Length.
On nginx, remove max_ranges 0 and any filter that rewrites bodies.`

export const CACHE_FIX = `To make rebuilds show, serve _index/catalog.json, _index/heads/ and _index/genes/ with Cache-Control: no-cache.
Set the CDN's minimum TTL to 0, and clear those paths from its cache.`

export const MISSING_FIX = `To publish an index, run build-static-index, and upload the whole _index folder beside the data.
On GitHub Pages, add an empty .nojekyll file at the top of the site, or Jekyll leaves _index out.`

export function serveFix(folder: string): string {
  return `A folder has no host to check. To serve it with Range and CORS:
  ${shellCommand(['static-bioindex', '--root', folder, 'serve'])}
Once it is uploaded, run doctor on its http(s) address.`
}
