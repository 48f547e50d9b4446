import { encodeUtf8 } from '../../format/bytes.ts'
import type { Contig, PrefixShard } from '../../format/head.ts'
import { normalizeContig } from '../../schema/locus.ts'
import type { MergeResult } from './merge-task.ts'
import { savePrefixShard, type ShardTarget } from './prefix-shard.ts'

const MAX_JOINED_CHARS = 32 * 1024 * 1024

/** The shards of one key, with the small outputs of neighbouring merges joined so that few files hold them. */
export async function joinPrefixShards(
  merges: readonly MergeResult[],
  key: number,
  target: ShardTarget,
): Promise<{ shards: PrefixShard[]; savedBytes: number }> {
  const shards: PrefixShard[] = []
  let savedBytes = 0
  let lines = ''
  let lastTerm = ''
  const save = async (): Promise<void> => {
    if (lines === '') return
    const saved = await savePrefixShard(encodeUtf8(lines), `key${key}-0-${shards.length}`, target)
    shards.push(saved.shard)
    savedBytes += saved.savedBytes
    lines = ''
  }
  for (const { prefixes } of merges) {
    const piece = prefixes[key - 1]!
    if (typeof piece !== 'string') {
      await save()
      shards.push(piece)
      lastTerm = piece.lastTerm
    } else if (piece !== '') {
      // A key whose runs straddle two merges was written by both.
      lines += piece.startsWith(`${lastTerm} `) ? piece.slice(piece.indexOf('\n') + 1) : piece
      lastTerm = piece.slice(piece.lastIndexOf('\n', piece.length - 2) + 1, piece.lastIndexOf(' '))
      if (lines.length > MAX_JOINED_CHARS) await save()
    }
  }
  await save()
  return { shards, savedBytes }
}

/** Each contig once, in natural order: 1, 2, 10, X. */
export function joinContigs(merges: readonly MergeResult[]): Contig[] {
  const contigs = new Map<string, Contig>()
  for (const { name, greatestEnd } of merges.flatMap(merge => merge.contigs)) {
    const known = contigs.get(normalizeContig(name))
    if (known) known.greatestEnd = Math.max(known.greatestEnd, greatestEnd)
    else contigs.set(normalizeContig(name), { name, greatestEnd })
  }
  const rank = (name: string): string =>
    name
      .replace(/\d+/g, digits => digits.padStart(16, '0'))
      .replace(/^(x|y|xy)$/, '1$1')
      .replace(/^mt$/, '2')
  const ranked = [...contigs].map(([name, contig]) => ({ rank: rank(name), contig }))
  return ranked.sort((a, b) => Number(a.rank > b.rank) - Number(a.rank < b.rank)).map(({ contig }) => contig)
}
