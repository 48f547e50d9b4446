/** Parameters other than `index` and `q`. An empty one is left out of the address. */
const SETTINGS = [
  'arity',
  'where',
  'file',
  'top',
  'by',
  'y',
  'sort',
  'find',
  'hide',
  'words',
  'search',
] as const

/** What the page shows, as kept in its address: `#index=NAME&q=T2D,TCF7L2`. */
export interface PageState extends Partial<Record<(typeof SETTINGS)[number], string | undefined>> {
  index?: string | undefined
  args: string[]
}

/** Shows another state. A small adjustment replaces the entry in the history, so that Back skips it. */
export type Navigate = (state: PageState, isAdjustment?: boolean) => void

export function parseAddress(hash: string): PageState {
  const pairs = hash.replace(/^#/, '').split('&')
  const params = new Map(pairs.map(pair => /^([^=]*)=?(.*)$/s.exec(pair)!.slice(1) as [string, string]))
  // Commas are split before decoding, so that a key may hold an escaped one.
  const state: PageState = { args: params.get('q')?.split(',').map(decode) ?? [] }
  for (const name of ['index', ...SETTINGS] as const) {
    const value = params.get(name)
    if (value) state[name] = decode(value)
  }
  return state
}

export function formatAddress(state: PageState): string {
  if (state.index === undefined) return state.search ? `#search=${encode(state.search)}` : '#'
  const params = [`index=${encode(state.index)}`]
  if (state.args.length > 0) params.push(`q=${state.args.map(encode).join(',')}`)
  for (const name of SETTINGS) if (state[name]) params.push(`${name}=${encode(state[name])}`)
  return `#${params.join('&')}`
}

function encode(text: string): string {
  return encodeURIComponent(text).replaceAll('%3A', ':')
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}
