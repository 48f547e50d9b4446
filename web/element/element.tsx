import { render } from 'preact'
import { messageOf } from '../../shared/errors.ts'
import type { Fetch } from '../../shared/sources/http.ts'
import type { Source } from '../../shared/sources/source.ts'
import { webSource } from '../../shared/sources/web-source.ts'
import { formatAddress, type PageState, parseAddress } from '../page/address.ts'
import { Explorer } from '../page/explorer.tsx'
import { Problem } from '../page/problem.tsx'
import { adoptStyles } from '../page/styles.ts'

const TAG = 'static-bioindex'

/** `<static-bioindex root="URL" index="NAME" q="T2D,TCF7L2">`. It never touches the address of its page. */
export interface StaticBioindexElement extends HTMLElement {
  /** Makes every request, as the option of `open` does. */
  fetch: Fetch | undefined
  /** All that it shows, in the form of the page's address. A change by the user fires `statechange`. */
  state: string
}

declare global {
  interface HTMLElementTagNameMap {
    'static-bioindex': StaticBioindexElement
  }
}

function defineElement(): void {
  class Element extends HTMLElement implements StaticBioindexElement {
    static readonly observedAttributes = ['root', 'index', 'q', 'where']
    declare fetch: Fetch | undefined
    readonly #shadow = this.attachShadow({ mode: 'open' })
    #state: PageState = { args: [] }
    #source: Source | undefined

    constructor() {
      super()
      adoptStyles(this.#shadow)
    }

    get state(): string {
      return formatAddress(this.#state)
    }

    set state(address: string) {
      this.#state = parseAddress(address)
      this.#show()
    }

    attributeChangedCallback(name: string): void {
      const [index, q, where] = ['index', 'q', 'where'].map(one => this.getAttribute(one) ?? undefined)
      if (name === 'root') this.#source = undefined
      else
        this.#state = {
          index,
          where,
          args: q === undefined ? [] : parseAddress(`q=${q.replaceAll('&', '%26')}`).args,
        }
      // Attributes that are set together then make one query.
      queueMicrotask(() => this.#show())
    }

    connectedCallback(): void {
      queueMicrotask(() => this.#show())
    }

    disconnectedCallback(): void {
      render(null, this.#shadow)
    }

    #show(): void {
      if (!this.isConnected) return
      const root = this.getAttribute('root')
      let problem = `<${TAG}> needs a root attribute: the URL of the folder that holds _index/.`
      try {
        if (root !== null)
          this.#source ??= webSource(root, { fetch: (url, init) => (this.fetch ?? fetch)(url, init) })
      } catch (error) {
        problem = messageOf(error)
      }
      const navigate = (state: PageState): void => {
        this.state = formatAddress(state)
        this.dispatchEvent(new Event('statechange'))
      }
      const source = this.#source
      render(
        <div class="app">
          {source ? (
            <Explorer source={source} state={this.#state} navigate={navigate} />
          ) : (
            <Problem message={problem} />
          )}
        </div>,
        this.#shadow,
      )
    }
  }
  customElements.define(TAG, Element)
}

// Importing it on a server, or twice, does no harm.
if (typeof customElements !== 'undefined' && !customElements.get(TAG)) defineElement()
