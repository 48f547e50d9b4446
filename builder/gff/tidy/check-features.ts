import type { Feature } from '../../../shared/gff/feature.ts'
import { linesOfId } from '../../../shared/gff/shared-id.ts'
import { quote } from '../../../shared/wording.ts'
import type { Findings } from '../findings.ts'
import { eachFeature, type Step } from '../steps.ts'
import { parseTarget } from '../target.ts'
import { mendRange } from './check-lines.ts'

/** Those of GFF3, and then those of GVF, two of which NCBI writes in GFF3. */
const RESERVED_ATTRIBUTES = new Set(
  `ID Name Alias Parent Target Gap Derives_from Note Dbxref Ontology_term Is_circular
  Start_range End_range Variant_seq Reference_seq Variant_reads Total_reads Zygosity Variant_freq
  Variant_effect Phased Genotype Individual Variant_codon Reference_codon Variant_aa Reference_aa
  Breakpoint_detail Breakpoint_range Sequence_context`.split(/\s+/),
)

export function checkFeatures(findings: Findings): Step {
  return eachFeature(feature => {
    checkAttributeNames(feature, findings)
    checkAttributeValues(feature, findings)
    checkLinks(feature, findings)
    checkCoFeatures(feature, findings)
  })
}

function checkAttributeNames({ attributes, line }: Feature, findings: Findings): void {
  for (const [name, values] of attributes) {
    if (!/^[A-Z]/.test(name) || RESERVED_ATTRIBUTES.has(name)) continue
    const lower = name[0]!.toLowerCase() + name.slice(1)
    findings.mendable(`${quote(name)} has a capital, which GFF3 reserves`, `rename it ${quote(lower)}`, line)
    attributes.delete(name)
    attributes.set(lower, [...(attributes.get(lower) ?? []), ...values])
  }
}

function checkAttributeValues({ attributes, line }: Feature, findings: Findings): void {
  const circular = attributes.get('Is_circular')?.join()
  if (circular !== undefined && circular !== 'true')
    findings.fault(`Is_circular is ${quote(circular)}. Make it "true", or remove it.`, line)
  attributes.get('Target')?.forEach((value, i, values) => {
    const target = parseTarget(value)
    if (!target)
      return findings.fault(`the Target ${quote(value)} is not "name start end [strand]". Mend it.`, line)
    const range = mendRange(target.start, target.end, findings, line)
    values[i] = [target.id, ...range, target.strand ?? ''].join(' ').trimEnd()
  })
}

function checkLinks({ attributes, parents, derivesFrom, seqid, line }: Feature, findings: Findings): void {
  const missing = (attribute: string, found: Feature[]): string[] =>
    (attributes.get(attribute) ?? [])
      .filter(id => !found.some(feature => feature.id === id))
      .map(id => `${attribute} names ${quote(id)}, which is no feature that it can link to`)
  for (const problem of missing('Parent', parents))
    findings.fault(`${problem}. Add that feature, with no ### between them.`, line)
  for (const problem of missing('Derives_from', derivesFrom)) findings.warn(`${problem}.`, line)
  const elsewhere = parents.find(parent => parent.seqid !== seqid)
  if (elsewhere)
    findings.fault(`it is on ${quote(seqid)}, but its parent on ${quote(elsewhere.seqid)}. Mend one.`, line)
}

function checkCoFeatures(feature: Feature, findings: Findings): void {
  const first = linesOfId(feature).find(other => other !== feature)
  if (first?.line === undefined || feature.line === undefined || first.line > feature.line) return
  const shared = (one: Feature): Record<string, string | undefined> => ({
    sequence: one.seqid,
    source: one.source,
    type: one.type,
    Name: one.name,
    Parent: one.attributes.get('Parent')?.toSorted().join(),
  })
  const theirs = shared(first)
  const sameId = `it has the ID ${quote(feature.id!)} of line ${first.line}`
  for (const [what, value] of Object.entries(shared(feature))) {
    if (value !== theirs[what])
      findings.fault(`${sameId}, but another ${what}. Make them agree, or change one ID.`, feature.line)
  }
  if (feature.strand !== first.strand) findings.warn(`${sameId}, but another strand.`, feature.line)
}
