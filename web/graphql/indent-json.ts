const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|\{\}|\[\]|[{}[\],:]|[^\s"{}[\],:]+/g

/** Indents without parsing, which would round numbers. Stops soon after `mostChars`. */
export function indentJson(json: string, mostChars: number): string {
  let text = ''
  let depth = 0
  const newLine = (): string => `\n${'  '.repeat(depth)}`
  for (const [token] of json.matchAll(TOKEN)) {
    if (text.length > mostChars) break
    if (token === '{' || token === '[') depth++
    if (token === '}' || token === ']') {
      depth--
      text += newLine()
    }
    text += token === ':' ? ': ' : token
    if (token === '{' || token === '[' || token === ',') text += newLine()
  }
  return text
}
