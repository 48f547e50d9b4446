import type { ComponentChildren, VNode } from 'preact'
import { useEffect, useRef, useState } from 'preact/hooks'

/** A button with a panel under it, which Escape or a move elsewhere closes. */
export function Menu({ label, children }: { label: string; children: ComponentChildren }): VNode {
  const menu = useRef<HTMLDivElement>(null)
  const [isOpen, setOpen] = useState(false)
  useEffect(() => {
    const closeIfOutside = (event: Event): void => {
      if (!event.composedPath().includes(menu.current!)) setOpen(false)
    }
    const listening = new AbortController()
    // Focus moves within a shadow root are not heard outside it.
    const root = menu.current!.getRootNode()
    document.addEventListener('pointerdown', closeIfOutside, { signal: listening.signal })
    root.addEventListener('focusin', closeIfOutside, { signal: listening.signal })
    return () => listening.abort()
  }, [])
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== 'Escape') return
    setOpen(false)
    menu.current!.querySelector('button')!.focus()
  }
  return (
    <div class="menu" ref={menu} onKeyDown={onKeyDown}>
      <button aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        {label}
      </button>
      {isOpen && (
        <div role="group" aria-label={label}>
          {children}
        </div>
      )}
    </div>
  )
}
