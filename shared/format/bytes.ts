export type Bytes = Uint8Array<ArrayBuffer>

const encoder = new TextEncoder()
// ignoreBOM keeps a U+FEFF that begins a key; readers of files remove a real byte-order mark themselves.
const decoder = new TextDecoder('utf-8', { ignoreBOM: true })

export function encodeUtf8(text: string): Bytes {
  return encoder.encode(text)
}

export function decodeUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes)
}

/** A string with one character for each byte, so that `<` compares bytes and JSON can carry them. */
export type ByteString = string

export function toByteString(bytes: Uint8Array, start = 0, end = bytes.length): ByteString {
  let text = ''
  if (end - start < 12) {
    for (let at = start; at < end; at++) text += String.fromCharCode(bytes[at]!)
    return text
  }
  for (let at = start; at < end; at += 4096) {
    const codes = bytes.subarray(at, Math.min(at + 4096, end))
    text += Reflect.apply(String.fromCharCode, undefined, codes) as string
  }
  return text
}

export function fromByteString(text: ByteString): Bytes {
  const bytes = new Uint8Array(text.length)
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at)
  return bytes
}

export function concatBytes(parts: readonly Uint8Array[]): Bytes {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0))
  let at = 0
  for (const part of parts) {
    joined.set(part, at)
    at += part.length
  }
  return joined
}

/** Orders texts as their UTF-8 bytes, which is how S3 lists keys. `<` differs beyond U+FFFF. */
export function compareUtf8(a: string, b: string): number {
  let at = 0
  while (at < a.length && a[at] === b[at]) at++
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1)
}
