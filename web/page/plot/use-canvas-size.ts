import type { RefObject } from 'preact'
import { useLayoutEffect, useState } from 'preact/hooks'

/** An element's width, and a value that changes with the colour scheme; a canvas must be redrawn for either. */
export function useCanvasSize(element: RefObject<HTMLElement | null>): { widthPx: number; isDark: boolean } {
  const [widthPx, setWidthPx] = useState(0)
  const [isDark, setDark] = useState(false)
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => setWidthPx(Math.floor(entry!.contentRect.width)))
    observer.observe(element.current!)
    const scheme = matchMedia('(prefers-color-scheme: dark)')
    const follow = (): void => setDark(scheme.matches)
    scheme.addEventListener('change', follow)
    follow()
    return () => {
      observer.disconnect()
      scheme.removeEventListener('change', follow)
    }
  }, [])
  return { widthPx, isDark }
}
