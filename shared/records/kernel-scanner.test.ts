import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Random } from '../../fixtures/simulate/random.ts'
import { decodeLine } from './encoding.ts'
import { isBlankLine, trimLine } from './lines.ts'
import * as layout from './record-scanner.ts'
import { readRecordMembers } from './json-lines/exact-parser.ts'
import { jsonLines, tokenTexts } from './json-lines/format.ts'
import { createScanner } from './kernel-scanner.ts'

const FIELDS = ['a', 'position', 'a name of seventeen', 'é', 'a name that is longer than thirty-two bytes']

const space = fc.constantFrom('', '', '', '', '', '', ' ', ' \t')
const digits = fc.stringMatching(/^\d{1,20}$/)
const scalar = fc.oneof(
  fc.stringMatching(/^-?(0|[1-9]\d{0,18})(\.\d{1,18})?([eE][+-]?\d{1,3})?$/),
  fc.nat().map(String),
  digits.map(text => `"${text}"`),
  fc.constantFrom('true', 'false', 'null', 'NaN', 'Infinity', '-Infinity', '"\\u00e9\\/"', '"same"', '""'),
  fc.constantFrom('x', 'y').map(start => `"${start} with the same last sixteen bytes"`),
  fc.string({ maxLength: 40 }).map(text => JSON.stringify(text)),
  fc.string({ unit: 'binary', maxLength: 5 }).map(text => JSON.stringify(text)),
)
const name = fc.constantFrom(...FIELDS, 'b', 'a name of seventeeN').map(text => JSON.stringify(text))
const join = parts => parts.join('')
const { object } = fc.letrec(tie => ({
  value: fc.oneof({ maxDepth: 3 }, { arbitrary: scalar, weight: 10 }, tie('array'), tie('object')),
  array: fc
    .array(fc.tuple(space, tie('value'), space).map(join), { maxLength: 3 })
    .map(items => `[${items.join()}]`),
  object: fc
    .array(
      fc
        .tuple(
          space,
          fc.oneof({ arbitrary: name, weight: 20 }, fc.constant('"\\u0061"')),
          space,
          fc.constant(':'),
          space,
          tie('value'),
          space,
        )
        .map(join),
      { maxLength: 5 },
    )
    .map(members => `{${members.join()}}`),
}))
const goodLine = fc
  .tuple(space, object, fc.constantFrom('', '', '\r', ' '))
  .map(parts => Buffer.from(join(parts)))

const harmfulByte = fc.oneof(
  fc.constantFrom(...Buffer.from('"\\,:{}[]0.-+eEu \0')),
  fc.integer({ min: 11, max: 255 }),
)
function harm(line, [at, removed, added]) {
  const cut = at % (line.length + 1)
  return Buffer.concat([line.subarray(0, cut), Buffer.from(added), line.subarray(cut + removed)])
}
const harmSpec = fc.tuple(fc.nat(), fc.constantFrom(0, 1, 1, 1000), fc.array(harmfulByte, { maxLength: 1 }))
// Harmed copies follow their original, so that the kernel meets them on its fast path.
const lineGroup = fc
  .tuple(goodLine, fc.array(harmSpec, { maxLength: 6 }))
  .map(([line, harms]) => [line, line, ...harms.map(spec => harm(line, spec))])

function exactly(bytes) {
  try {
    const line = trimLine(decodeLine(bytes))
    if (isBlankLine(line)) return 'blank'
    const members = readRecordMembers(line)
    return FIELDS.map(field => {
      const member = members.findLast(one => one.name === field)
      return member && tokenTexts(line.slice(member.start, member.end))
    })
  } catch {
    return 'malformed'
  }
}

function scanned(scanner, lines) {
  const text = Buffer.concat(lines.flatMap(line => [line, Buffer.from('\n')]))
  scanner.reserve(text.length)
  scanner.text.set(text, scanner.textStart)
  const { rows, rowWords } = scanner
  return Array.from({ length: scanner.scan(scanner.textStart, scanner.textStart + text.length) }, (_, i) => {
    const at = i * rowWords
    const wasSure = rows[at + layout.ROW_STATE] !== layout.STATE_UNSURE
    try {
      if (!wasSure) scanner.settle(at)
    } catch {
      return { meaning: 'malformed' }
    }
    if (rows[at + layout.ROW_STATE] === layout.STATE_BLANK) return { meaning: 'blank' }
    const slots = FIELDS.map((_field, slot) => at + layout.slotWord(slot))
    const numbers = slots.map(slot => rows[slot + layout.SLOT_NUMBER])
    return {
      meaning: slots.map(slot => scanner.fieldTexts(slot)),
      numbers,
      wasSure,
      changes: rows[at + layout.ROW_CHANGES],
    }
  })
}

function expectAsExact(rows, lines) {
  expect(rows.map(row => row.meaning)).toEqual(lines.map(exactly))
  for (const [i, { meaning, numbers, changes }] of rows.entries()) {
    const slots = numbers ? [...FIELDS.keys()] : []
    const unchanged = slots.filter(slot => !(changes & layout.changeBit(slot)))
    expect(unchanged.map(slot => meaning[slot])).toEqual(unchanged.map(slot => rows[i - 1].meaning[slot]))
    const numeric = slots.filter(slot => numbers[slot] !== layout.NOT_A_NUMBER)
    expect(numeric.map(slot => numbers[slot])).toEqual(
      numeric.map(slot => Number(/^\d+$/.exec(meaning[slot]))),
    )
  }
}

test('the kernel agrees with the exact parser on good and harmed lines', async () => {
  const scanner = await createScanner(FIELDS)
  const property = fc.property(fc.array(lineGroup, { minLength: 1, maxLength: 5 }), groups => {
    const lines = [...groups.flat(), groups[0][0]]
    scanner.startFile({})
    // In batches, so that lines meet labels that are known, and values that came in the batch before.
    const rows = [lines.slice(0, 1), lines.slice(1, -1), lines.slice(-1)].flatMap(batch =>
      scanned(scanner, batch),
    )
    expectAsExact(rows, lines)
  })
  fc.assert(property, { seed: 1, numRuns: 1500 })
})

test('it does so on full batches of like lines, of which a few are sparse, reordered or harmed', async () => {
  const scanner = await createScanner(FIELDS)
  const random = new Random(1)
  const scalars = fc.sample(scalar, { seed: 1, numRuns: 500 })
  const harms = fc.sample(harmSpec, { seed: 1, numRuns: 5000 })
  const names = [...FIELDS, 'b', 'a name of seventeeN'].map(text => JSON.stringify(text))
  const rarely = () => random.below(25) === 0
  for (let file = 0; file < 60; file++) {
    const [colon, end] = [random.pick([':', ':', ': ']), random.pick(['', '', '\r'])]
    const columns = random.shuffled(names).map(label => [label, random.pick(scalars)])
    const lines = Array.from({ length: 512 }, () => {
      if (rarely()) random.pick(columns)[1] = random.pick(scalars)
      const members = columns.filter(() => !rarely()).map(column => column.join(colon))
      if (rarely()) members.push(random.pick(names) + colon + random.pick(scalars))
      const line = Buffer.from(`{${(rarely() ? random.shuffled(members) : members).join()}}${end}`)
      return rarely() ? harm(line, random.pick(harms)) : line
    })
    scanner.startFile({})
    // The first batch teaches the labels, without which no line is read in step.
    const rows = [lines.slice(0, 256), lines.slice(256)].flatMap(batch => scanned(scanner, batch))
    expectAsExact(rows, lines)
  }
})

test('the exact parser accepts what JSON.parse does, and NaN and Infinity besides', () => {
  const isJsonObject = line => {
    try {
      const asJson = line.replace(/"(?:[^"\\]|\\.)*"|(?<=[:,[]\s*)(NaN|-?Infinity)/gs, (all, bare) =>
        bare ? 'null' : all,
      )
      return /^\s*\{/.test(asJson) && Boolean(JSON.parse(asJson))
    } catch {
      return false
    }
  }
  const property = fc.property(lineGroup, lines => {
    for (const line of lines.map(String))
      expect(Array.isArray(exactly(Buffer.from(line)))).toBe(isJsonObject(line))
  })
  fc.assert(property, { seed: 2, numRuns: 1000 })
})

test('ordinary lines never leave the kernel', async () => {
  const lines = [
    '{"a":"x","position":12,"b":-1.5E-8}',
    '{"a": "Sjögren \\"q\\"", "n": {"a": [1, {"b": null}]}, "position": NaN}\r',
  ]
  const rows = scanned(
    await createScanner(FIELDS),
    [...lines, ...lines].map(line => Buffer.from(line)),
  )
  expect(rows.map(row => row.wasSure)).toEqual([true, true, true, true])
  expect(rows[2].numbers[1]).toBe(12)
})

test('records keep NaN, Infinity and a field named __proto__', () => {
  const record = jsonLines.parse('{"__proto__":{"x":[NaN,-Infinity]},"s":"NaN"}')
  expect(Object.entries(record)).toEqual([
    ['__proto__', { x: [NaN, -Infinity] }],
    ['s', 'NaN'],
  ])
})
