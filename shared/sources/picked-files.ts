import { BlobFile } from 'generic-filehandle2'
import { SourceError, staleData, UsageError } from '../errors.ts'
import { INDEX_FOLDER } from '../format/paths.ts'
import { missingFile, type Source } from './source.ts'

/** Files from `<input webkitdirectory>`, or pairs of a path and its file, such as a Map. */
export type PickedFiles = Iterable<File | readonly [path: string, file: Blob]> | ArrayLike<File>

/** Reads files that a user picked, by slice. The root is the topmost folder among them that has an index. */
export function pickedFilesSource(picked: PickedFiles): Source {
  const files = new Map(
    Array.from(picked, item => ('name' in item ? [item.webkitRelativePath || item.name, item] : item)),
  )
  const rootPath = findRoot(files.keys())
  if (rootPath === undefined) {
    throw new UsageError(
      `The picked files have no ${INDEX_FOLDER} folder. Pick the folder that holds it and the data.`,
    )
  }
  return blobSource(files, rootPath)
}

/** The start of these paths that is the topmost folder with an index, if any has one. */
export function findRoot(paths: Iterable<string>): string | undefined {
  let rootPath: string | undefined
  for (const path of paths) {
    const at = `/${path}`.indexOf(`/${INDEX_FOLDER}/`)
    if (at >= 0 && at < (rootPath?.length ?? Infinity)) rootPath = path.slice(0, at)
  }
  return rootPath
}

/** `rootPath` is empty or ends in a slash. */
export function blobSource(files: ReadonlyMap<string, Blob>, rootPath: string): Source {
  return {
    location: rootPath || 'the picked folder',
    async read(path, range, signal) {
      const blob = files.get(rootPath + path)
      if (!blob) throw missingFile(`${path}, among the picked files,`)
      try {
        const { offset, length } = range ?? { offset: 0, length: blob.size }
        return { bytes: await new BlobFile(blob).read(length, offset, { signal }), fileBytes: blob.size }
      } catch (error) {
        signal?.throwIfAborted()
        if (error instanceof Error && error.name === 'NotReadableError') {
          throw staleData(path, 'it changed on disk after it was picked; pick the folder again')
        }
        throw new SourceError(`Cannot read the picked file ${path}. Pick the folder again.`, { cause: error })
      }
    },
  }
}
