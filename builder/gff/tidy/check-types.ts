import { InputError } from '../../../shared/errors.ts'
import { quote } from '../../../shared/wording.ts'
import type { Findings } from '../findings.ts'
import { eachFeature, type Step } from '../steps.ts'
import { parseStanzas } from './stanzas.ts'

interface Term {
  isA: string[]
  partOf: string[]
}

/** Each type is a term of the ontology, by name or accession, and can be part of its parents' types. */
export function checkTypes(obo: string, file: string, findings: Findings): Step {
  const terms = parseOntology(obo)
  if (terms.size === 0) throw new InputError('it has no [Term]. Give an OBO file such as so.obo.', { file })
  const verdicts = new Map<string, boolean>()
  return eachFeature(({ type, parents, line }) => {
    const term = terms.get(type)
    if (!term) return findings.fault(`the type ${quote(type)} is not in ${file}. Use a term of it.`, line)
    for (const parentType of new Set(parents.map(parent => parent.type))) {
      const [whole, pair] = [terms.get(parentType), `${type}\t${parentType}`]
      if (!verdicts.has(pair)) verdicts.set(pair, !whole || canBePartOf(term, whole, terms))
      if (!verdicts.get(pair))
        findings.fault(`by ${file}, ${quote(type)} is no part of ${quote(parentType)}. Mend one type.`, line)
    }
  })
}

function parseOntology(obo: string): Map<string, Term> {
  const terms = new Map<string, Term>()
  const termsOnly = obo.split(/^(?=\[)/m).filter(block => block.startsWith('[Term]'))
  for (const values of parseStanzas(termsOnly.join('\n'))) {
    if (values('is_obsolete')[0] === 'true') continue
    const term = {
      isA: values('is_a').map(value => value.split(/\s/)[0]!),
      partOf: values('relationship').flatMap(
        value => /^(?:part_of|member_of|integral_part_of)\s+(\S+)/.exec(value)?.[1] ?? [],
      ),
    }
    for (const key of [...values('id'), ...values('name')]) terms.set(key, term)
  }
  return terms
}

/** A part of a transcript is a part of any kind of transcript, and a part of a part is a part. */
function canBePartOf(part: Term, whole: Term, terms: Map<string, Term>): boolean {
  const named = (ids: string[]): Term[] => ids.flatMap(id => terms.get(id) ?? [])
  const reach = (from: Term, links: (term: Term) => string[]): Set<Term> => {
    const found = new Set([from])
    for (const term of found) for (const next of named(links(term))) found.add(next)
    return found
  }
  const kinds = reach(whole, term => term.isA)
  const above = reach(part, term => [...term.isA, ...term.partOf])
  return above.has(whole) || [...above].some(term => named(term.partOf).some(one => kinds.has(one)))
}
