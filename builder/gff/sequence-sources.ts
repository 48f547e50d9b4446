import { decodeUtf8 } from '../../shared/format/bytes.ts'
import type { Feature } from '../../shared/gff/feature.ts'
import { featuresNamed } from '../../shared/gff/find-by-name.ts'
import { findAnnotationIndex, modelsNamed } from '../../shared/gff/indexed-annotation.ts'
import { circularBases } from '../../shared/gff/model-index.ts'
import { type GffItem, readItems } from '../../shared/gff/read-items.ts'
import { READS_IN_FLIGHT } from '../../shared/query/connection.ts'
import { readWholeLines } from '../../shared/query/file-reader.ts'
import type { IndexReader } from '../../shared/query/index-reader.ts'
import { normalizeContig } from '../../shared/schema/locus.ts'
import { openEngine } from '../node-engine.ts'
import { isFileInput, neitherFileNorIndex } from './file-or-index.ts'
import { readGff } from './read-gff.ts'

type Sequence = Extract<GffItem, { kind: 'sequence' }>

/** What `gff sequence` needs of an annotation, whether that is a file or an index. */
export interface NamedFeatures {
  /** For each name that was asked for. */
  found: Feature[][]
  /** Normalised names. */
  circular: Set<string>
  /** Those of the `##FASTA` part. */
  sequences(): Promise<Sequence[]>
}

export function findNamed(
  nameOrFile: string,
  names: readonly string[],
  root: () => string,
  onWarning: (message: string) => void,
): Promise<NamedFeatures> {
  return isFileInput(nameOrFile)
    ? findInFile(nameOrFile, names, onWarning)
    : findInIndex(root(), nameOrFile, names)
}

async function findInFile(
  file: string,
  names: readonly string[],
  onWarning: (message: string) => void,
): Promise<NamedFeatures> {
  const candidates = names.map((): Feature[] => [])
  const circular = new Set<string>()
  const sequences: Sequence[] = []
  for await (const item of readGff(file, { onWarning })) {
    if (item.kind === 'sequence') sequences.push(item)
    if (item.kind !== 'model') continue
    for (const feature of item.features)
      if (circularBases(feature)) circular.add(normalizeContig(feature.seqid))
    for (const [i, name] of names.entries()) candidates[i]!.push(...featuresNamed(item.features, name))
  }
  const found = names.map((name, i) => featuresNamed(candidates[i]!, name))
  return { found, circular, sequences: () => Promise.resolve(sequences) }
}

async function findInIndex(root: string, name: string, names: readonly string[]): Promise<NamedFeatures> {
  const engine = await openEngine(root)
  const index = await findAnnotationIndex(engine, name, undefined).catch((cause: unknown) => {
    throw neitherFileNorIndex(name, cause)
  })
  const features = (await modelsNamed(engine, name, names)).flat()
  const found = names.map(one => featuresNamed(features, one))
  const known = await index.stored(index.head.models!.sequences, undefined)
  const circular = new Set(known.filter(one => one.circularBases).map(one => normalizeContig(one.name)))
  return { found, circular, sequences: () => readSequences(index) }
}

async function readSequences(index: IndexReader): Promise<Sequence[]> {
  const sequences: Sequence[] = []
  for await (const files of index.dataFiles(undefined)) {
    for (const file of files) {
      async function* fastaLines(): AsyncGenerator<string[]> {
        let isInFasta = false
        for await (const part of readWholeLines(
          index,
          [{ file, offset: 0 }],
          READS_IN_FLIGHT,
          undefined,
          () => {},
        )) {
          const text = decodeUtf8(part.text).replace(/\n$/, '')
          const start: number = isInFasta ? 0 : text.search(/^>/m)
          isInFasta = start >= 0
          // Blank lines stand for the annotation, so that errors have the right line numbers.
          const lines = text.split('\n')
          yield lines.fill('', 0, isInFasta ? text.slice(0, start).split('\n').length - 1 : undefined)
        }
      }
      for await (const item of readItems(fastaLines(), file.origin ?? file.path))
        if (item.kind === 'sequence') sequences.push(item)
    }
  }
  return sequences
}
