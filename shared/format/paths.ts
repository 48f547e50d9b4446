import { encodeUtf8 } from './bytes.ts'

// Everything lies under ROOT/_index/. Binary files end in .bin, which CDNs cache and do not compress.

export const INDEX_FOLDER = '_index'
export const CATALOG_PATH = `${INDEX_FOLDER}/catalog.json`
export const PENDING_PATH = `${INDEX_FOLDER}/pending.json`
export const PAGE_PATH = `${INDEX_FOLDER}/index.html`
export const HEADS_FOLDER = `${INDEX_FOLDER}/heads`
export const BUILDS_FOLDER = `${INDEX_FOLDER}/builds`

/** The gene table is two ordinary indexes over one file, with heads of their own outside the catalog. */
export const GENE_NAMES_HEAD_PATH = `${INDEX_FOLDER}/genes/names.head`
export const GENE_REGIONS_HEAD_PATH = `${INDEX_FOLDER}/genes/regions.head`

/** Capitals are escaped too: `Genes` and `genes` are two indexes even on a disk that ignores case. */
export function headPath(name: string, arity: number): string {
  const escaped = name.replace(/[^a-z\d_-]+/gu, text =>
    Array.from(encodeUtf8(text), byte => `~${byte.toString(16).padStart(2, '0')}`).join(''),
  )
  return `${HEADS_FOLDER}/${escaped}.${arity}.head`
}

export function buildFolder(build: string): string {
  return `${BUILDS_FOLDER}/${build}`
}

export function pageFilePath(build: string, pageFile: number): string {
  return `${buildFolder(build)}/pages-${pageFile}.bin`
}

export function prefixFilePath(build: string, shard: string, extension: 'ix' | 'ixx'): string {
  return `${buildFolder(build)}/${shard}.${extension}`
}

/** True for a path that stays under the root. Paths in an index come from its host, so they are checked. */
export function isUnderRoot(path: string): boolean {
  return path.split(/[/\\]/).every(part => part !== '..') && !/^([/\\]|[a-z]:[/\\])/i.test(path)
}
