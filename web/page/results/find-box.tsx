import type { VNode } from 'preact'

export function FindBox({ find, onFind }: { find: string; onFind: (find: string) => void }): VNode {
  return (
    <input
      type="search"
      aria-label="Find in these rows"
      placeholder="Find in rows"
      value={find}
      onInput={event => onFind(event.currentTarget.value)}
    />
  )
}
