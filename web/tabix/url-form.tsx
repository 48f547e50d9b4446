import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { formatTabixAddress } from './address.ts'

/** Opens a tabix file on the web, by putting it in the page's address. */
export function UrlForm(): VNode {
  const [url, setUrl] = useState('')
  const [indexUrl, setIndexUrl] = useState('')
  const submit = (event: Event): void => {
    event.preventDefault()
    location.hash = formatTabixAddress({ url: url.trim(), indexUrl: indexUrl.trim() })
  }
  return (
    <form class="query tabix-url" onSubmit={submit}>
      <label class="field">
        <span>URL of a bgzipped file</span>
        <input
          type="text"
          required
          value={url}
          placeholder="https://…/calls.vcf.gz"
          autocapitalize="off"
          spellcheck={false}
          onInput={event => setUrl(event.currentTarget.value)}
        />
      </label>
      <label class="field">
        <span>URL of its .tbi or .csi</span>
        <input
          type="text"
          value={indexUrl}
          placeholder="beside the file"
          autocapitalize="off"
          spellcheck={false}
          onInput={event => setIndexUrl(event.currentTarget.value)}
        />
      </label>
      <button>Open URL</button>
    </form>
  )
}
