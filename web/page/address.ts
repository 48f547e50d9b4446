/** What the page shows, as kept in its address: `#index=NAME&q=T2D,TCF7L2`. */
export interface PageState {
  index: string | undefined
  args: string[]
}

export function parseAddress(hash: string): PageState {
  const params = new Map(
    hash
      .replace(/^#/, '')
      .split('&')
      .map(pair => /^([^=]*)=?(.*)$/s.exec(pair)!.slice(1) as [string, string]),
  )
  const index = params.get('index')
  // Commas are split before decoding, so that a key may hold an escaped one.
  return { index: index && decode(index), args: params.get('q')?.split(',').map(decode) ?? [] }
}

export function formatAddress({ index, args }: PageState): string {
  if (index === undefined) return '#'
  return `#index=${encode(index)}${args.length > 0 ? `&q=${args.map(encode).join(',')}` : ''}`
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
