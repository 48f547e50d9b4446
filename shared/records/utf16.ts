export type Utf16 = 'utf-16le' | 'utf-16be'

/**
 * The UTF-16 that a text's first bytes show, by a mark or by the zeros in two ASCII characters. Windows
 * PowerShell writes it. Undefined for anything else, which TextDecoder takes to mean UTF-8.
 */
export function detectUtf16([first, second, third, fourth]: Uint8Array): Utf16 | undefined {
  const isUtf32 = (third === 0 && fourth === 0) || (first === 0 && second === 0)
  if (isUtf32) return undefined
  if ((first === 0xff && second === 0xfe) || (second === 0 && fourth === 0)) return 'utf-16le'
  if ((first === 0xfe && second === 0xff) || (first === 0 && third === 0)) return 'utf-16be'
  return undefined
}
