import type { VNode } from 'preact'

export function Problem({ message, retry }: { message: string; retry?: () => void }): VNode {
  return (
    <div class="error row" role="alert">
      <p>{message}</p>
      {retry && <button onClick={retry}>Try again</button>}
    </div>
  )
}
