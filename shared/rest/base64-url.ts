import { type Bytes, fromByteString, toByteString } from '../format/bytes.ts'

/** Pages put a token into a URL without escaping it, so it holds no `+`, `/` or `=`. */
export function toBase64Url(bytes: Uint8Array): string {
  return btoa(toByteString(bytes)).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')
}

export function fromBase64Url(text: string): Bytes {
  return fromByteString(atob(text.replaceAll('-', '+').replaceAll('_', '/')))
}
