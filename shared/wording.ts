/** Shows a user's text in a message: quoted, escaped, and cut if long. */
export function quote(text: string, maxChars = 80): string {
  return JSON.stringify(text.length > maxChars ? `${text.slice(0, maxChars)}…` : text)
}

/** The first call of `toLocaleString` takes 15 ms, so whole numbers go without it. */
export function formatCount(count: number): string {
  return Number.isSafeInteger(count)
    ? String(count).replace(/\B(?=(\d{3})+$)/g, ',')
    : count.toLocaleString('en-US')
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB', 'PB']
  const power = Math.min(Math.max(Math.floor(Math.log10(bytes * 1.0005) / 3), 0), units.length - 1)
  const scaled = bytes / 1000 ** power
  return `${scaled.toFixed(power > 0 && scaled < 100 ? 1 : 0)} ${units[power]}`
}

/** Joins names with commas, and counts those past the first few. */
export function listNames(names: readonly string[], most = 30): string {
  const shown = names.slice(0, most).join(', ')
  return names.length > most ? `${shown} and ${formatCount(names.length - most)} more` : shown
}
