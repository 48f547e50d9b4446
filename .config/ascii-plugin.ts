import type { Plugin } from 'vite'

/**
 * A classic script is decoded as the page that loads it is, which may be Windows-1252, so it must be ASCII.
 * An escape means the same in a string, a template or a pattern. We use String.raw only for patterns.
 */
export function asciiOnly(): Plugin {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`
  return {
    name: 'ascii-only',
    // Any earlier, and the minifier would undo it.
    generateBundle(_options, bundle) {
      for (const file of Object.values(bundle))
        if (file.type === 'chunk') file.code = file.code.replace(/[\u0080-\uffff]/g, escape)
    },
  }
}
