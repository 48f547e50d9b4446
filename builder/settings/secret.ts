import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager'
import { messageOf, SourceError } from '../../shared/errors.ts'

const TIMEOUT_MS = 10_000

/** The settings in a Secrets Manager secret, which is a JSON object. */
export async function readSecret(id: string): Promise<Map<string, string>> {
  const text = await fetchSecret(id)
  let parsed: unknown
  try {
    parsed = JSON.parse(text)
  } catch {
    // The parser's message would quote the secret.
  }
  if (typeof parsed !== 'object' || parsed === null || Array.isArray(parsed)) {
    throw new SourceError(
      'The secret that BIOINDEX_ENVIRONMENT names must be a JSON object, such as {"BIOINDEX_S3_BUCKET": "portal"}.',
    )
  }
  const entries = Object.entries(parsed as Record<string, unknown>)
  return new Map(
    entries.flatMap(([name, value]) =>
      value === null ? [] : [[name, typeof value === 'string' ? value : JSON.stringify(value)] as const],
    ),
  )
}

async function fetchSecret(SecretId: string): Promise<string> {
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true'
  const region =
    /^arn:[^:]+:secretsmanager:([a-z\d-]+):/.exec(SecretId)?.[1] ??
    (await new SecretsManagerClient().config
      .region()
      .catch(() => process.env.AWS_DEFAULT_REGION || 'us-east-1'))
  const requestHandler = { connectionTimeout: TIMEOUT_MS, socketTimeout: TIMEOUT_MS }
  const client = new SecretsManagerClient({ region, requestHandler })
  try {
    const { SecretString, SecretBinary } = await client.send(new GetSecretValueCommand({ SecretId }))
    return SecretString ?? new TextDecoder().decode(SecretBinary)
  } catch (error) {
    throw new SourceError(
      `Cannot read the secret that BIOINDEX_ENVIRONMENT names, in ${region} (${messageOf(error)}). ` +
        'Check its name, AWS_REGION, and that your credentials allow secretsmanager:GetSecretValue.',
      { cause: error },
    )
  } finally {
    client.destroy()
  }
}
