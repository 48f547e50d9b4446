import type { Feature } from '../../../shared/gff/feature.ts'
import type { Model } from '../../../shared/gff/link.ts'
import { linesOfId } from '../../../shared/gff/shared-id.ts'
import { quote } from '../../../shared/wording.ts'
import type { Findings } from '../findings.ts'
import { eachModel, type Step } from '../steps.ts'

/** An ID may not come again after a `###`. */
export function checkIds(findings: Findings): Step {
  const firstLines = new Map<string, number | undefined>()
  return eachModel(model => {
    for (const [id, { line }] of firstLineOfEachId(model)) {
      if (!firstLines.has(id)) firstLines.set(id, line)
      else {
        const first = firstLines.get(id)
        const other = first === undefined ? 'an earlier model' : `line ${first}, before a ###`
        findings.fault(`the ID ${quote(id)} is also on ${other}. Change one.`, line)
      }
    }
  })
}

/** Keeps each ID, but adds .1, .2 and so on to one that an earlier model has. */
export function retainIds(findings: Findings): Step {
  const taken = new Set<string>()
  return renameIds((id, { line }) => {
    let unique = id
    for (let n = 1; taken.has(unique); n++) unique = `${id}.${n}`
    if (unique !== id) findings.warn(`the ID ${quote(id)} is taken, and becomes ${quote(unique)}.`, line)
    taken.add(unique)
    return unique
  })
}

/** Names features gene1, mRNA1 and so on, and takes the ID from those that nothing refers to. */
export function numberIds(): Step {
  const counts = new Map<string, number>()
  return renameIds((_, feature) => {
    const { type, children, derivatives } = feature
    if (children.length + derivatives.length === 0 && linesOfId(feature).length === 1) return undefined
    // Otherwise the first "H3" and the 31st "H" would both be H31.
    const stem = /[\d_]$/.test(type) ? `${type}_` : type
    counts.set(stem, (counts.get(stem) ?? 0) + 1)
    return `${stem}${counts.get(stem)}`
  })
}

function renameIds(rename: (id: string, feature: Feature) => string | undefined): Step {
  return eachModel(model => {
    const names = new Map([...firstLineOfEachId(model)].map(([id, feature]) => [id, rename(id, feature)]))
    for (const { id, attributes } of model) {
      const name = id === undefined ? undefined : names.get(id)
      if (name === undefined) attributes.delete('ID')
      else attributes.set('ID', [name])
      for (const link of ['Parent', 'Derives_from']) {
        const renamed = attributes.get(link)?.map(old => names.get(old) ?? old)
        if (renamed) attributes.set(link, renamed)
      }
    }
  })
}

function firstLineOfEachId(model: Model): Map<string, Feature> {
  const first = new Map<string, Feature>()
  for (const feature of model) {
    const { id } = feature
    if (id !== undefined && !first.has(id)) first.set(id, feature)
  }
  return first
}
