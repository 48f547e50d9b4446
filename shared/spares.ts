const KEPT_MS = 2000

/** Memory that one user hands on to the next, since fresh memory costs a page fault for every 4 kB. */
export class Spares<Item> {
  private items: Item[] = []
  private timer: ReturnType<typeof setTimeout> | undefined

  take(): Item | undefined {
    return this.items.pop()
  }

  /** All are let go once none has come back for a while. */
  give(item: Item): void {
    this.items.push(item)
    clearTimeout(this.timer)
    this.timer = setTimeout(() => (this.items = []), KEPT_MS)
    // In Node, the timer must not keep the process alive.
    ;(this.timer as { unref?: () => void }).unref?.()
  }
}
