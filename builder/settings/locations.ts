import { fileURLToPath } from 'node:url'

/** The root for a command that was given none. */
export function defaultRoot(): string {
  const bucket = process.env.BIOINDEX_S3_BUCKET?.replace(/^s3:\/\/|\/+$/g, '')
  const subdir = process.env.BIOINDEX_S3_SUBDIR?.replace(/^\/+|\/+$/g, '')
  if (!bucket) return '.'
  return subdir ? `s3://${bucket}/${subdir}` : `s3://${bucket}`
}

/** The gene file for a build that was given none. */
export function defaultGenes(): string | undefined {
  const uri = process.env.BIOINDEX_GENES_URI || undefined
  return uri?.startsWith('file:///') ? fileURLToPath(uri) : uri?.replace(/^file:(\/\/)?/, '')
}

/** Bio-Index's. */
export const DEFAULT_SCHEMA_FILE = 'schema.graphql'

/** Where `build-schema --save` writes, and `serve` reads. */
export function graphqlSchemaPath(): string {
  return process.env.BIOINDEX_GRAPHQL_SCHEMA || DEFAULT_SCHEMA_FILE
}
