/** A command line that a POSIX shell reads back as these words. */
export function shellCommand(words: readonly string[]): string {
  return words
    .map(word => (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`))
    .join(' ')
}

/** The words of a `static-bioindex query` call. */
export function queryWords(
  root: string,
  name: string,
  args: readonly string[],
  options: readonly string[] = [],
): string[] {
  const operands = [name, ...args]
  const start = ['static-bioindex', '--root', root, 'query']
  const looksLikeOption = operands.some(word => word.startsWith('-'))
  return looksLikeOption ? [...start, ...options, '--', ...operands] : [...start, ...operands, ...options]
}
