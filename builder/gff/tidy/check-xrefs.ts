import { InputError, messageOf } from '../../../shared/errors.ts'
import { quote } from '../../../shared/wording.ts'
import type { Findings } from '../findings.ts'
import { eachFeature, type Step } from '../steps.ts'
import { parseStanzas } from './stanzas.ts'

/** Each Dbxref and Ontology_term is DATABASE:ID, with a listed database and an ID of its form. */
export function checkXrefs(abbreviations: string, file: string, findings: Findings): Step {
  const databases = parseDatabases(abbreviations, file)
  const problemOf = (xref: string): string | undefined => {
    const [, database = '', id] = /^([^:]+):(.+)$/s.exec(xref) ?? []
    if (id === undefined) return 'is not DATABASE:ID'
    if (!databases.has(database)) return `names a database that is not in ${file}`
    const syntax = databases.get(database)
    return syntax && !syntax.test(id) ? `has an ID that does not match ${syntax.source}` : undefined
  }
  return eachFeature(({ attributes, line }) => {
    for (const name of ['Dbxref', 'Ontology_term']) {
      for (const xref of attributes.get(name) ?? []) {
        const problem = problemOf(xref)
        if (problem) findings.fault(`the ${name} ${quote(xref)} ${problem}. Mend or remove it.`, line)
      }
    }
  })
}

function parseDatabases(text: string, file: string): Map<string, RegExp | undefined> {
  const databases = new Map<string, RegExp | undefined>()
  for (const values of parseStanzas(text)) {
    const [[abbreviation], [syntax]] = [values('abbreviation'), values('local_id_syntax')]
    if (abbreviation === undefined) continue
    try {
      const pattern = syntax === undefined ? undefined : new RegExp(syntax)
      databases.set(abbreviation, pattern)
      for (const synonym of values('synonym')) if (!databases.has(synonym)) databases.set(synonym, pattern)
    } catch (cause) {
      throw new InputError(`mend the local_id_syntax of ${abbreviation} (${messageOf(cause)}).`, {
        file,
        cause,
      })
    }
  }
  if (databases.size === 0)
    throw new InputError('it has no "abbreviation:" line. Give a file such as GO.xrf_abbr.', { file })
  return databases
}
