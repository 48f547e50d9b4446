import type { InflateBlocks } from '../bgzf/blocks.ts'
import { type GzipCodec, streamGunzip } from '../format/gzip.ts'

export interface Inflaters {
  gunzip: GzipCodec
  /** May load code, which is why it is apart from the inflating, whose failure means bad data. */
  blockInflater(): Promise<InflateBlocks>
}

export const WEB_INFLATERS: Inflaters = {
  gunzip: streamGunzip,
  blockInflater: async () => (await import('../bgzf/web-inflate.ts')).chooseInflater(),
}
