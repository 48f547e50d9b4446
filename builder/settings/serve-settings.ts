import { readFile } from 'node:fs/promises'
import { messageOf, UsageError } from '../../shared/errors.ts'
import { graphqlSchemaPath } from './locations.ts'

/** What `serve` passes to the REST handler. An undefined member leaves the handler's default. */
interface ServeSettings {
  /** Bytes of records after which a page ends. */
  responseLimit?: number | undefined
  /** Bytes of records that one request may read. */
  responseLimitMax?: number | undefined
  /** Keys in a page of matches. */
  matchLimit?: number | undefined
  /** SDL text. */
  graphqlSchema?: string | undefined
}

export async function serveSettings(): Promise<ServeSettings> {
  return {
    responseLimit: positiveSetting('BIOINDEX_RESPONSE_LIMIT'),
    responseLimitMax: positiveSetting('BIOINDEX_RESPONSE_LIMIT_MAX'),
    matchLimit: positiveSetting('BIOINDEX_MATCH_LIMIT'),
    graphqlSchema: await readSchemaFile(),
  }
}

function positiveSetting(name: string): number | undefined {
  const text = process.env[name]?.trim()
  if (!text) return undefined
  // Python reads 1_000_000 as a number, so existing settings may be written so.
  const value = /^\d+(_\d+)*$/.test(text) ? Number(text.replaceAll('_', '')) : 0
  if (value > 0 && Number.isSafeInteger(value)) return value
  throw new UsageError(`${name} must be a whole number, 1 or more.`)
}

async function readSchemaFile(): Promise<string | undefined> {
  try {
    return new TextDecoder().decode(await readFile(graphqlSchemaPath()))
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined
    throw new UsageError(`Cannot read the file that BIOINDEX_GRAPHQL_SCHEMA names (${messageOf(error)}).`)
  }
}
