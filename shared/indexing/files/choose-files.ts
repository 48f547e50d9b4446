import { InputError } from '../../errors.ts'
import { compareUtf8 } from '../../format/bytes.ts'
import { isUnderRoot } from '../../format/paths.ts'
import { listNames, plural, quote } from '../../wording.ts'

export const JSON_NAME = /\.(json|jsonl|ndjson)$/i
/** Spark's text output has no extension. */
const BARE_PART = /(^|\/)part-\d+$/
/** Tables go by many names, so we list what is not one. */
const NOT_A_TABLE =
  /\.(md|rst|pdf|png|jpe?g|svg|html?|js|css|log|md5|sha\d*|ya?ml|xml|sh|py|r|fai?|fasta|idx|ixx?|bam|bai|cram|bcf|bw|bb|parquet|orc|xlsx?|docx?)$|(^|\/)(readme|licen[cs]e|md5sums?|checksums?)\b[^/]*$/i
/** Of twins, the first in this order is read. */
const READABLE_SUFFIXES = ['', '.bgz', '.gz', '.gzip', '.zst', '.zstd', '.bz2']
export const COMPRESSED_NAME = /\.(b?gz|gzip|zstd?|bz2)$/i
const UNREADABLE_CODEC = /\.(snappy|lz4|deflate|xz|lzma|lzo|lzo_deflate|br|zip|7z)$/i
/** Indexes that other tools leave beside compressed files. */
const SIDE_FILE = /\.(gzi|tbi|csi)$/i

type Warn = (message: string) => void

interface ListedFile {
  path: string
  bytes: number
}

/** Of all the files under a prefix, those that hold records, in the order of their records. */
export function chooseDataFiles<Listed extends ListedFile>(
  listed: readonly Listed[],
  prefix: string,
  warn: Warn,
): Listed[] {
  warnIfHalfWritten(listed, warn)
  const below = (file: Listed): string => file.path.slice(prefix ? prefix.length + 1 : 0)
  const visible = listed.filter(file => !isHidden(below(file)) && !SIDE_FILE.test(file.path))
  const isJson = (file: Listed): boolean => JSON_NAME.test(plainPath(file)) || BARE_PART.test(plainPath(file))
  const isTable = (file: Listed): boolean => !isJson(file) && !NOT_A_TABLE.test(plainPath(file))
  const bytesOf = (isKind: typeof isJson): number =>
    visible.reduce((sum, file) => sum + (isKind(file) ? file.bytes : 0), 0)
  // Notes lie beside JSON lines, and metadata beside tables. The data is whichever there is more of.
  const isData = bytesOf(isTable) > bytesOf(isJson) ? isTable : isJson
  const files = withoutTwins(visible.filter(isData), warn).map(checkReadable)
  const others = visible
    .filter(file => !isData(file))
    .map(below)
    .sort()
  if (files.length === 0) {
    const found = others.length > 0 ? `only ${listNames(others, 3)}` : 'only hidden files'
    throw new InputError(
      `There is no file of JSON lines, and no table, under ${quote(prefix, 200)}: ${found}.`,
    )
  }
  if (others.length > 0) {
    warn(
      `Ignored ${plural(others.length, 'file')} not named as ${isData === isJson ? 'JSON lines' : 'a table'}: ${listNames(others, 3)}.`,
    )
  }
  return files.sort((a, b) => compareUtf8(a.path, b.path))
}

/** Spark's rule: a name that starts with . or _ is hidden, unless it is a partition folder such as _type=a. */
function isHidden(path: string): boolean {
  return /(^|\/)(\.|_(?![^/]*=[^/]*\/))|\._COPYING_$|_\$folder\$$/.test(path)
}

function plainPath({ path }: ListedFile): string {
  return COMPRESSED_NAME.test(path) ? path.replace(COMPRESSED_NAME, '') : path.replace(UNREADABLE_CODEC, '')
}

/** Bio-Index compresses a part beside itself, so the two hold the same records. */
function withoutTwins<Listed extends ListedFile>(files: readonly Listed[], warn: Warn): Listed[] {
  const rank = (file: Listed): number => {
    const place = READABLE_SUFFIXES.indexOf(file.path.slice(plainPath(file).length).toLowerCase())
    return place < 0 || file.bytes === 0 ? READABLE_SUFFIXES.length : place
  }
  const chosen = new Map<string, Listed>()
  for (const file of files) {
    const twin = chosen.get(plainPath(file))
    if (!twin || rank(file) < rank(twin)) chosen.set(plainPath(file), file)
  }
  const twins = files
    .filter(file => chosen.get(plainPath(file)) !== file)
    .map(({ path }) => path)
    .sort()
  if (twins.length > 0) {
    warn(
      `Ignored ${plural(twins.length, 'file')} with a twin of the same name, compression aside: ${listNames(twins, 3)}.`,
    )
  }
  return [...chosen.values()]
}

export function checkReadable<Listed extends ListedFile>(file: Listed): Listed {
  if (!isUnderRoot(file.path))
    throw new InputError('no client could read this path. Rename the file.', { file: file.path })
  const codec = UNREADABLE_CODEC.exec(file.path)?.[1]
  if (codec === undefined) return file
  const problem = `${codec.toLowerCase()} compression cannot be read. Write the data plain, or with gzip, BGZF, zstd or bzip2.`
  throw new InputError(problem, { file: file.path })
}

function warnIfHalfWritten(listed: readonly ListedFile[], warn: Warn): void {
  const paths = new Set(listed.map(({ path }) => path))
  const busy = new Set([...paths].flatMap(path => /^(|.*?\/)_temporary\//.exec(path)?.[1] ?? []))
  for (const folder of busy) {
    if (paths.has(`${folder}_SUCCESS`)) continue
    warn(
      `${folder || './'} looks half-written: it has _temporary/ and no _SUCCESS. Build again once its job has finished.`,
    )
  }
}
