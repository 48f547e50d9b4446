import type { ComponentChildren, VNode } from 'preact'
import { formatAddress, type Navigate, type PageState } from './address.ts'

interface Props {
  to: PageState
  navigate: Navigate
  children: ComponentChildren
}

/** A real link, so that it can be copied or opened in a new tab. */
export function StateLink({ to, navigate, children }: Props): VNode {
  const follow = (event: MouseEvent): void => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return
    event.preventDefault()
    navigate(to)
  }
  return (
    <a href={formatAddress(to)} onClick={follow}>
      {children}
    </a>
  )
}
