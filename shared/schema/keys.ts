/** The form in which keys are compared when case and accents are ignored. */
export function foldKey(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.toLowerCase()
  return (
    wellFormed(text)
      // Going through upper case unites the letters that have two lower-case forms.
      .toLowerCase()
      .toUpperCase()
      .toLowerCase()
      // Lower-casing picks a sigma by its place in the word, which would break prefix matching.
      .replaceAll('ς', 'σ')
      .normalize('NFD')
      // U+0338 stays: it is the stroke of ≠, not an accent.
      .replace(/[\u0300-\u0337\u0339-\u036f]/g, '')
      .normalize('NFC')
  )
}

/** A lone surrogate has no UTF-8 form, and is stored as U+FFFD. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Cs}/gu, '\ufffd')
}
