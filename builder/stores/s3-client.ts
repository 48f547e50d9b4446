import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3'
import { BioIndexError, messageOf, SourceError } from '../../shared/errors.ts'
import { missingFile } from '../../shared/sources/source.ts'

const MAX_ATTEMPTS = 6
const CONNECT_TIMEOUT_MS = 10_000
const STALL_TIMEOUT_MS = 30_000
const MAX_SOCKETS = 128

/** The address of an S3-compatible service such as R2, GCS or MinIO, from the variables that the AWS tools use. */
export function customEndpoint(): string | undefined {
  return process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL || undefined
}

export async function createS3Client(
  stallMs = STALL_TIMEOUT_MS,
): Promise<{ client: S3Client; region: string }> {
  // The SDK's notice about Node versions is for maintainers, and would reach users once for every thread.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true'
  const endpoint = customEndpoint()
  const config: S3ClientConfig = {
    maxAttempts: MAX_ATTEMPTS,
    followRegionRedirects: true,
    requestHandler: {
      connectionTimeout: CONNECT_TIMEOUT_MS,
      socketTimeout: stallMs,
      httpAgent: { maxSockets: MAX_SOCKETS },
      httpsAgent: { maxSockets: MAX_SOCKETS },
    },
    // Other services lack bucket subdomains, or reject the checksums that the SDK adds by default.
    ...(endpoint && {
      endpoint,
      forcePathStyle: true,
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
    }),
  }
  const region = await new S3Client(config).config
    .region()
    .catch(() => process.env.AWS_DEFAULT_REGION || 'us-east-1')
  return { client: new S3Client({ ...config, region }), region }
}

/** Whether the SDK sent the request more than once, so that an earlier copy may have taken effect. */
export function wasResent(error: unknown): boolean {
  return ((error as { $metadata?: { attempts?: number } }).$metadata?.attempts ?? 1) > 1
}

export function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode
}

export function explainS3Error(error: unknown, verb: string, where: string): Error {
  if (error instanceof BioIndexError) return error
  const status = statusOf(error)
  const name = error instanceof Error ? error.name : ''
  if (name === 'NoSuchBucket') {
    return new SourceError(`The bucket of ${where} does not exist. Check its name.`, { cause: error })
  }
  if (status === 404 && name !== 'NoSuchUpload') return missingFile(where, error)
  let remedy = 'Check the network, and AWS_ENDPOINT_URL if it is set.'
  if (name === 'CredentialsProviderError')
    remedy = 'Set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.'
  else if (status === 403) remedy = `Check the credentials, and that they may ${verb} there.`
  const reason = [status, name === 'Error' ? '' : name, messageOf(error)].filter(Boolean).join(' ')
  return new SourceError(`Cannot ${verb} ${where} (${reason}). ${remedy}`, { status, cause: error })
}
