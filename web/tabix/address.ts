import { useEffect, useState } from 'preact/hooks'

/** A tabix file and a region, as kept in the page's address: `#tabix=URL&q=8:100-200`. */
export interface TabixAddress {
  url?: string | undefined
  indexUrl?: string | undefined
  /** The name of a file from the disk. */
  picked?: string | undefined
  region?: string | undefined
}

const PARAMETERS = [
  ['url', 'tabix'],
  ['indexUrl', 'tabix-index'],
  ['picked', 'tabix-file'],
  ['region', 'q'],
] as const

/** Undefined for an address that names no tabix file. */
function parseTabixAddress(hash: string): TabixAddress | undefined {
  // A plus is itself in 8:100+50, and not a space.
  const params = new URLSearchParams(hash.replace(/^#/, '').replaceAll('+', '%2B'))
  const address: TabixAddress = {}
  for (const [member, name] of PARAMETERS) address[member] = params.get(name) || undefined
  return address.url || address.picked ? address : undefined
}

export function formatTabixAddress(address: TabixAddress): string {
  const encode = (text: string): string => encodeURIComponent(text).replace(/%3A|%2F/g, decodeURIComponent)
  const given = PARAMETERS.filter(([member]) => address[member])
  return `#${given.map(([member, name]) => `${name}=${encode(address[member]!)}`).join('&')}`
}

export function useTabixAddress(): TabixAddress | undefined {
  const [, setHash] = useState(location.hash)
  useEffect(() => {
    const follow = (): void => setHash(location.hash)
    addEventListener('hashchange', follow)
    follow()
    return () => removeEventListener('hashchange', follow)
  }, [])
  return parseTabixAddress(location.hash)
}
