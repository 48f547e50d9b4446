/** What a map entry and its key cost, beyond the value. */
const ENTRY_BYTES = 200

/** Keeps the most recently used values, up to a total of decoded bytes. */
export class ByteCache {
  readonly maxBytes: number
  private readonly entries = new Map<string, { value: unknown; bytes: number }>()
  private heldBytes = 0

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes
  }

  get(key: string): unknown {
    const entry = this.entries.get(key)
    if (!entry) return undefined
    this.entries.delete(key)
    this.entries.set(key, entry)
    return entry.value
  }

  set(key: string, value: unknown, valueBytes: number): void {
    const bytes = valueBytes + ENTRY_BYTES
    if (bytes > this.maxBytes || this.entries.has(key)) return
    this.entries.set(key, { value, bytes })
    this.heldBytes += bytes
    for (const [oldKey, old] of this.entries) {
      if (this.heldBytes <= this.maxBytes) break
      this.entries.delete(oldKey)
      this.heldBytes -= old.bytes
    }
  }
}
