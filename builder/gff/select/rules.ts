import { pathToFileURL } from 'node:url'
import { InputError, messageOf, UsageError } from '../../../shared/errors.ts'
import type { Feature } from '../../../shared/gff/feature.ts'
import type { Model } from '../../../shared/gff/link.ts'
import { topLevelOf } from '../steps.ts'

export type RuleLogic = 'AND' | 'OR'

/** Whether a model survives all of the modules' rules (AND), or any (OR). */
export async function loadRules(
  files: readonly string[],
  logic: RuleLogic,
): Promise<(model: Model) => boolean> {
  const rules = await Promise.all(files.map(loadRule))
  const survives = (feature: Feature): boolean =>
    logic === 'AND' ? rules.every(drops => !drops(feature)) : rules.some(drops => !drops(feature))
  return model => rules.length === 0 || topLevelOf(model).some(survives)
}

async function loadRule(file: string): Promise<(feature: Feature) => boolean> {
  const { filter } = (await import(/* @vite-ignore */ pathToFileURL(file).href).catch((cause: unknown) => {
    // In a CommonJS project Node reads a .js file as CommonJS, where `export` is a syntax error.
    const mayBeMisread = cause instanceof SyntaxError && !file.endsWith('.mjs')
    const remedy = mayBeMisread ? 'A rule is an ES module: name it .mjs, or check its syntax.' : 'Check it.'
    throw new UsageError(`Cannot load the rule file ${file} (${messageOf(cause)}). ${remedy}`, { cause })
  })) as { filter?: (feature: Feature) => unknown }
  if (typeof filter !== 'function')
    throw new UsageError(`${file} has no rule. Write: export function filter(feature) { … }`)
  return feature => {
    try {
      const verdict = filter(feature)
      if (typeof verdict === 'boolean') return verdict
      throw new TypeError(`it must return true or false, but gave ${typeof verdict}`)
    } catch (cause) {
      const place = `${feature.type} at ${feature.seqid}:${feature.start}-${feature.end}`
      throw new InputError(`filter failed on the ${place} (${messageOf(cause)}). Mend it.`, { file, cause })
    }
  }
}
