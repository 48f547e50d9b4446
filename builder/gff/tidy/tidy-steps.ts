import { readAnnotationLines } from '../annotation-file.ts'
import type { Findings } from '../findings.ts'
import { chain, eachFeature, type Step } from '../steps.ts'
import { checkFeatures } from './check-features.ts'
import { checkTypes } from './check-types.ts'
import { checkXrefs } from './check-xrefs.ts'
import { checkIds, numberIds, retainIds } from './ids.ts'
import { addIntrons } from './introns.ts'
import { addOffsets, parseOffsets } from './offsets.ts'
import { checkPhases } from './phases.ts'
import { addRegions, checkRegions } from './regions.ts'
import { byCharacters, byNumbers, orderWithinModels, sortItems, splitModels } from './sort.ts'

export interface TidyOptions {
  sort?: boolean
  sortlines?: boolean
  sortnum?: boolean
  retainids?: boolean
  checkids?: boolean
  /** True unless it is false. */
  addids?: boolean
  fixregionboundaries?: boolean
  addintrons?: boolean
  offset?: number
  offsetfile?: string
  setsource?: string
  typecheck?: string
  xrfcheck?: string
}

/** Checks the models and changes them. The order of the stream and its IDs are left to `arrangeSteps`. */
export async function checkSteps(options: TidyOptions, findings: Findings): Promise<Step> {
  const { typecheck, xrfcheck, offsetfile, setsource } = options
  const offsets =
    offsetfile === undefined ? options.offset : parseOffsets(await readText(offsetfile), offsetfile)
  return chain(
    checkFeatures(findings),
    checkPhases(findings),
    checkRegions(findings, options.fixregionboundaries === true),
    options.checkids && checkIds(findings),
    typecheck !== undefined && checkTypes(await readText(typecheck), typecheck, findings),
    xrfcheck !== undefined && checkXrefs(await readText(xrfcheck), xrfcheck, findings),
    offsets !== undefined && addOffsets(offsets, findings),
    options.addids !== false && addRegions,
    options.addintrons && addIntrons(findings),
    setsource !== undefined && eachFeature(feature => (feature.source = setsource)),
  )
}

/** IDs are given between the two sorts: in the order of the output, but while models are still whole. */
export function arrangeSteps(options: TidyOptions, findings: Findings): Step {
  const { sort, sortlines, sortnum, retainids } = options
  const sortStep = sortItems(sortnum ? byNumbers : byCharacters)
  return chain(
    orderWithinModels,
    (sort || sortlines || sortnum) && sortStep,
    retainids ? retainIds(findings) : numberIds(),
    sortlines && chain(splitModels, sortStep),
  )
}

async function readText(address: string): Promise<string> {
  let text = ''
  for await (const lines of readAnnotationLines(address)) text += lines.map(line => `${line}\n`).join('')
  return text
}
