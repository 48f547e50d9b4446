import { InputError } from '../../shared/errors.ts'
import type { LocalFiles } from '../offline/dropped-files.ts'

const INDEX_NAME = /\.(tbi|csi)$/i

export interface PickedPair {
  file: File
  index: File
}

/** One data file with its index. Anything more is data to build an index over, and gives undefined. */
export function findPair(files: LocalFiles): PickedPair | undefined {
  const visible = [...files.values()].filter(({ name }) => !/^\.|\.gzi$/.test(name))
  const indexes = visible.filter(({ name }) => INDEX_NAME.test(name))
  const [file, ...others] = visible.filter(({ name }) => !INDEX_NAME.test(name))
  const [first] = indexes
  if (!first || others.length > 0) return undefined
  if (!file) {
    const remedy = `Choose or drop it together with ${first.name.replace(INDEX_NAME, '')}.`
    throw new InputError(`this is only an index. ${remedy}`, { file: first.name })
  }
  const named = (suffix: string): File | undefined => indexes.find(({ name }) => name === file.name + suffix)
  return { file, index: named('.tbi') ?? named('.csi') ?? first }
}
