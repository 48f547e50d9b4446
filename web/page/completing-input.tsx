import type { VNode } from 'preact'
import { useEffect, useId, useRef, useState } from 'preact/hooks'
import { useTask } from './use-task.ts'

interface Props {
  label: string
  value: string
  placeholder: string
  onChange: (value: string) => void
  complete: (signal: AbortSignal) => Promise<string[]>
}

/** A text box with a list of completions, after the ARIA combobox pattern. */
export function CompletingInput({ label, value, placeholder, onChange, complete }: Props): VNode {
  const id = useId()
  const list = useRef<HTMLUListElement>(null)
  const [isOpen, setOpen] = useState(false)
  const [active, setActive] = useState(-1)
  const options = useTask(async signal => (isOpen ? complete(signal) : []), [isOpen, value]).lastValue ?? []
  const isShown = isOpen && options.length > 0
  useEffect(() => {
    list.current?.children[active]?.scrollIntoView({ block: 'nearest' })
  }, [active])

  const setList = (open: boolean): void => {
    setOpen(open)
    setActive(-1)
  }
  const choose = (option: string): void => {
    onChange(option)
    setList(false)
  }
  const onKeyDown = (event: KeyboardEvent): void => {
    const chosen = isShown ? options[active] : undefined
    if (event.key === 'ArrowDown' || event.key === 'ArrowUp') {
      event.preventDefault()
      setOpen(true)
      const next = event.key === 'ArrowDown' ? active + 1 : Math.max(active, 0) - 1
      if (isShown) setActive((next + options.length) % options.length)
    } else if (chosen !== undefined && (event.key === 'Enter' || event.key === 'Tab')) {
      if (event.key === 'Enter') event.preventDefault()
      choose(chosen)
    } else if (event.key === 'Escape' || event.key === 'Enter') setList(false)
  }

  // A text box would turn a pasted column into one line with spaces, which keys may hold themselves.
  const onPaste = (event: ClipboardEvent): void => {
    const lines = (event.clipboardData?.getData('text') ?? '')
      .split(/[\r\n\t]+/)
      .map(line => line.trim())
      .filter(Boolean)
    if (lines.length < 2) return
    event.preventDefault()
    choose(lines.join('; '))
  }

  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        id={id}
        type="text"
        role="combobox"
        aria-autocomplete="list"
        aria-expanded={isShown}
        aria-controls={`${id}-list`}
        aria-activedescendant={isShown && active >= 0 ? `${id}-${active}` : undefined}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        value={value}
        placeholder={placeholder}
        onInput={event => {
          onChange(event.currentTarget.value)
          setList(true)
        }}
        onClick={() => setList(true)}
        onBlur={() => setList(false)}
        onKeyDown={onKeyDown}
        onPaste={onPaste}
      />
      {/* Keeping the focus in the box keeps the list open until a click lands. */}
      <ul
        id={`${id}-list`}
        ref={list}
        role="listbox"
        aria-label={`Completions of ${label}`}
        hidden={!isShown}
        tabIndex={-1}
        onMouseDown={event => event.preventDefault()}
      >
        {options.map((option, i) => (
          <li
            key={option}
            id={`${id}-${i}`}
            role="option"
            aria-selected={i === active}
            onClick={() => choose(option)}
          >
            {option}
          </li>
        ))}
      </ul>
    </div>
  )
}
