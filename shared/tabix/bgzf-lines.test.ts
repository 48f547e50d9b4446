import fc from 'fast-check'
import { expect, test } from 'vitest'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'
import { splitBlocks, toVirtualOffset } from '../bgzf/blocks.ts'
import { inflateWithStreams } from '../bgzf/stream-inflate.ts'
import { readWholeLines } from './bgzf-lines.ts'
import { locateOnWeb } from './located-file.ts'

/** Reads between two offsets in the text. */
async function readBetween(text, blockBytes, start, end) {
  const stored = toBgzf(text, blockBytes)
  const { blocks } = splitBlocks(stored)
  const [from, to] = [start, end].map(at =>
    toVirtualOffset(blocks[Math.floor(at / blockBytes)].at, at % blockBytes),
  )
  const pieces = []
  for await (const piece of readWholeLines(
    locateOnWeb(new Blob([stored]), {}),
    { from, to },
    inflateWithStreams,
  ))
    pieces.push(piece)
  return Buffer.concat(pieces).toString()
}

test('a span gives its lines wherever the blocks are cut', async () => {
  const line = fc.string({ unit: fc.constantFrom('a', 'é', '\t'), maxLength: 30 }).map(text => `${text}\n`)
  const lines = fc.array(line, { maxLength: 4 }).map(list => list.join(''))
  await fc.assert(
    fc.asyncProperty(
      lines,
      lines,
      lines,
      fc.integer({ min: 5, max: 60 }),
      async (before, wanted, after, blockBytes) => {
        const [start, end] = [before, before + wanted].map(text => Buffer.byteLength(text))
        expect(await readBetween(before + wanted + after, blockBytes, start, end)).toBe(wanted)
      },
    ),
    { seed: 1 },
  )
})

test('a span that starts or ends inside a line is refused, but the last line needs no break', async () => {
  await expect(readBetween('abc\ndef\n', 100, 1, 4)).rejects.toThrow(/does not start where/)
  await expect(readBetween('abc\ndef\n', 100, 0, 6)).rejects.toThrow(/does not end where/)
  expect(await readBetween('abc\ndef', 100, 4, 7)).toBe('def')
})
