import { useLayoutEffect, useRef, useState } from 'preact/hooks'

/** Hears files dropped anywhere in the window, and says whether some are being dragged over it. */
export function useFileDrop(onDrop: (transfer: DataTransfer) => void): boolean {
  const [isDragging, setDragging] = useState(false)
  const latestOnDrop = useRef(onDrop)
  latestOnDrop.current = onDrop
  useLayoutEffect(() => {
    const listeners = new AbortController()
    const onDrag = (event: DragEvent): void => {
      // Dragged text is left to the inputs.
      if (!event.dataTransfer?.types.includes('Files')) return
      event.preventDefault()
      setDragging(event.type === 'dragover')
      if (event.type === 'drop') latestOnDrop.current(event.dataTransfer)
    }
    for (const type of ['dragover', 'dragleave', 'drop'] as const)
      addEventListener(type, onDrag, { signal: listeners.signal })
    return () => listeners.abort()
  }, [])
  return isDragging
}
