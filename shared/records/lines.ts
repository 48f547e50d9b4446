/** In UTF-8. */
export const BYTE_ORDER_MARK = Uint8Array.of(0xef, 0xbb, 0xbf)

/** A line without what editors and Windows put around it: a byte-order mark and a carriage return. */
export function trimLine(line: string): string {
  const start = line.charCodeAt(0) === 0xfeff ? 1 : 0
  let end = line.length
  while (line.charCodeAt(end - 1) === 13) end--
  return start === 0 && end === line.length ? line : line.slice(start, end)
}

export function isBlankLine(line: string): boolean {
  return /^[ \t\r]*$/.test(line)
}
