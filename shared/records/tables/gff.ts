/** The ninth column of GFF3 (`key=a,b`) or GTF (`key "a";`), decoded. A repeated key adds its values. */
export function parseAttributes(text: string): Map<string, string[]> {
  const attributes = new Map<string, string[]>()
  const add = (key: string, values: string[]): void =>
    void attributes.set(key, [...(attributes.get(key) ?? []), ...values])
  if (isGtfAttributes(text)) {
    // A comment starts where a key would. After a bare value it takes a blank too, as #ff0000 may be one.
    for (const [, key, quoted, bare] of text.matchAll(/#.*|([^\s;"]+) +(?:"([^"]*)"|([^;]*?)(?=;| # |$))/g))
      if (key) add(key, [quoted ?? bare!.trim()])
    return attributes
  }
  for (const pair of text.split(';')) {
    const equals = pair.indexOf('=')
    if (equals > 0)
      add(
        unescapeGff(pair.slice(0, equals).trim()),
        pair
          .slice(equals + 1)
          .split(',')
          .map(value => unescapeGff(value.trim())),
      )
  }
  return attributes
}

export function isGtfAttributes(text: string): boolean {
  return /^[^\s=;]+ +[^\s=]/.test(text) && !/^[^;"]*=/.test(text)
}

/** A bare % breaks the specification but is common, and means itself. */
export function unescapeGff(text: string): string {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text
  } catch {
    return text
  }
}
