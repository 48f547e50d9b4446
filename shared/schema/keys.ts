/** The form in which keys are compared when case and accents are ignored. */
export function foldKey(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.toLowerCase()
  return (
    text
      // Going through upper case unites the letters that have two lower-case forms.
      .toLowerCase()
      .toUpperCase()
      .toLowerCase()
      // Lower-casing picks a sigma by its place in the word, which would break prefix matching.
      .replaceAll('ς', 'σ')
      .normalize('NFD')
      .replace(/[\u0300-\u036f]/g, '')
      .normalize('NFC')
  )
}
