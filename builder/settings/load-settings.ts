import { readFileSync } from 'node:fs'
import { messageOf, UsageError } from '../../shared/errors.ts'
import { parseEnvFile } from './env-file.ts'

/** A `.env` may belong to another tool, and must not change PATH, proxies or certificate checks. */
const OWN_SETTING = /^(BIOINDEX|AWS)_/
const DATABASE_SETTING = /^BIOINDEX_((PORTAL_)?RDS_.*|BIO_SCHEMA|PORTAL_SCHEMA|VARIANT_DYNAMODB_TABLE)$/

type Warn = (message: string) => void

/** Puts settings in process.env. The secret beats `envFile` or .bioindex, then .env, then the environment. */
export async function loadSettings(envFile: string | undefined, warn: Warn): Promise<void> {
  applyFile('.env', false, warn)
  // As in Bio-Index, an empty name asks for no file.
  if (envFile !== '') applyFile(envFile ?? '.bioindex', envFile !== undefined, warn)
  const secretId = process.env.BIOINDEX_ENVIRONMENT
  if (secretId) apply(await (await import('./secret.ts')).readSecret(secretId))
  const ignored = Object.keys(process.env).filter(name => DATABASE_SETTING.test(name) && process.env[name])
  if (ignored.length > 0)
    warn(`Database settings are ignored, as none is needed: ${ignored.sort().join(', ')}.`)
}

function applyFile(path: string, isRequired: boolean, warn: Warn): void {
  let bytes: Uint8Array
  try {
    bytes = readFileSync(path)
  } catch (error) {
    // A folder named .env is often a Python environment.
    if (!isRequired && ['ENOENT', 'EISDIR'].includes((error as NodeJS.ErrnoException).code!)) return
    const problem = `Cannot read the settings in ${path} (${messageOf(error).split(',')[0]}).`
    if (path === '.env' && !isRequired) return warn(problem)
    throw new UsageError(problem)
  }
  const { values, badLines } = parseEnvFile(bytes, process.env)
  const isOurs = path !== '.env' || [...values.keys()].some(name => name.startsWith('BIOINDEX_'))
  // The lines themselves may hold passwords.
  if (isOurs && badLines.length > 0)
    warn(`${path}: skipped what is not NAME=value, on line ${badLines.slice(0, 10).join(', ')}.`)
  apply(values)
}

function apply(values: ReadonlyMap<string, string>): void {
  // A session token is valid only with the key that it came with.
  const keyId = values.get('AWS_ACCESS_KEY_ID')
  if (keyId && keyId !== process.env.AWS_ACCESS_KEY_ID) delete process.env.AWS_SESSION_TOKEN
  for (const [name, value] of values) if (OWN_SETTING.test(name)) process.env[name] = value
}
