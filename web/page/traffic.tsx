import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { Source } from '../../shared/sources/source.ts'
import { formatBytes, plural } from '../../shared/wording.ts'

/** A source that counts what is read through it. */
export class CountingSource implements Source {
  readonly location: string
  readonly totals = { requests: 0, bytes: 0, storedReads: 0 }
  onChange = (): void => {}
  private readonly source: Source

  constructor(source: Source) {
    this.source = source
    this.location = source.location
  }

  async read(...request: Parameters<Source['read']>): ReturnType<Source['read']> {
    const { totals } = this
    totals.requests++
    try {
      const reply = await this.source.read(...request)
      if (reply.isStored) {
        totals.requests--
        totals.storedReads++
      } else totals.bytes += reply.bytes.length
      return reply
    } finally {
      this.onChange()
    }
  }
}

export function Traffic({ source }: { source: CountingSource }): VNode {
  const [{ requests, bytes, storedReads }, setTotals] = useState(source.totals)
  useEffect(() => {
    source.onChange = () => setTotals({ ...source.totals })
    source.onChange()
  }, [source])
  return (
    <p class="hint traffic">
      {plural(requests, 'request')} · {formatBytes(bytes)} read
      {storedReads > 0 && ` · ${plural(storedReads, 'block')} from this browser’s store`}
    </p>
  )
}
