type Stanza = (tag: string) => string[]

/** Blocks of `tag: value` lines, as OBO and GO's list of databases have. */
export function parseStanzas(text: string): Stanza[] {
  return text.split(/\n\s*\n|\n(?=\[)/).map(block => {
    const pairs = [...block.matchAll(/^(\w+):(.*)$/gm)]
    return tag => pairs.filter(pair => pair[1] === tag).map(pair => pair[2]!.trim())
  })
}
