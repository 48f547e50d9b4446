import { fileURLToPath } from 'node:url'
import { UsageError } from '../../shared/errors.ts'
import { FolderStore } from './folder.ts'
import type { Store } from './store.ts'

export function isWebAddress(root: string | URL): boolean {
  return /^https?:\/\//i.test(String(root))
}

export async function openStore(root: string | URL): Promise<Store> {
  const text = String(root)
  // The AWS SDK takes longer to load than most commands take to run.
  if (/^s3a?:\/\//i.test(text)) return (await import('./s3.ts')).openS3Store(text)
  if (text.startsWith('file:')) return new FolderStore(fileURLToPath(text))
  if (isWebAddress(text))
    throw new UsageError('An http(s) root can only be queried. Give a folder or s3://bucket/path.')
  if (/^[a-z][a-z\d+]+:\/\//i.test(text)) {
    throw new UsageError(
      `Cannot open ${text}. For an S3-compatible service, use s3:// and set AWS_ENDPOINT_URL.`,
    )
  }
  if (text === '') throw new UsageError('The root is empty. Give a folder, or . for the current one.')
  return new FolderStore(text)
}
