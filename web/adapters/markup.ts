/** For a browser that always reads text as HTML, in an element or in an attribute. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, character => `&#${character.charCodeAt(0)};`)
}

/**
 * For a browser that escapes some texts and not others, and so would show entities as they are.
 * An invisible word joiner after `<` keeps it from opening a tag.
 */
export function breakTags(text: string): string {
  return text.replace(/<(?=[a-z/!?])/gi, '<\u2060')
}
