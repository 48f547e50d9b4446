import { LineReader } from './line-reader.ts'

/** A bgzipped file and its index. It keeps nothing open. Lines come without their line ends. */
export interface TabixFile {
  /** In the file's order. */
  readonly contigs: readonly string[]
  /** The comment lines at the top. */
  header(): AsyncGenerator<string, void>
  /** The lines that overlap a region such as `chr1:100-200`, which counts from 1 and includes its end. */
  lines(region: string): AsyncGenerator<string, void>
}

/** Opens a path, an http(s) URL or `s3://bucket/key` for the queries of `static-bioindex tabix`. */
export async function readTabix(
  file: string | URL,
  options: { onWarning?: ((message: string) => void) | undefined } = {},
): Promise<TabixFile> {
  const reader = await LineReader.open(file, options.onWarning)
  return {
    contigs: reader.contigs,
    header: () => asText(reader.header()),
    async *lines(text) {
      for (const region of reader.resolve(text)) yield* asText(reader.records(region))
    },
  }
}

async function* asText(batches: AsyncIterable<Buffer>): AsyncGenerator<string, void> {
  for await (const batch of batches) yield* batch.toString().split('\n').slice(0, -1)
}
