import { readGff as readOnWeb } from '../../shared/gff/read-gff.ts'
import { type GffItem, type GffOptions, readItems } from '../../shared/gff/read-items.ts'
import { annotationName, readAnnotationLines } from './annotation-file.ts'

/** The Node twin of `readGff` in shared/gff/read-gff.ts, whose declaration both share. */
export function readGff(file: string | URL | Blob, options: GffOptions = {}): AsyncGenerator<GffItem, void> {
  if (file instanceof Blob) return readOnWeb(file, options)
  return readItems(readAnnotationLines(String(file)), annotationName(String(file)), options)
}
