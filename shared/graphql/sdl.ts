import { type IndexField, nestedTypeNamer, validNames } from './names.ts'
import type { Fields, Shape } from './shape.ts'

/** Holds a field's name in the data, where GraphQL does not allow that name. */
export const STORED_DIRECTIVE = 'stored'

const DECLARATIONS = {
  BigInt: '"A whole number of any size, with all its digits."\nscalar BigInt',
  JSON: '"Any value, as it is in the data."\nscalar JSON',
  stored: `"The name that the field has in the data."\ndirective @${STORED_DIRECTIVE}(as: String!) on FIELD_DEFINITION`,
}

/** An index that `shapes` lacks is a list of JSON: enough to suggest its name for a misspelt one. `problems` describe fields. */
export function writeSdl(
  indexes: readonly IndexField[],
  shapes: ReadonlyMap<string, Fields>,
  problems?: ReadonlyMap<string, string>,
): string {
  const blocks: string[] = []
  const declarations = new Set<string>()

  function typeOf(shape: Shape, name: () => string, nameType: TypeNamer): string {
    if (shape instanceof Map && shape.size > 0) return writeType(name(), shape, nameType)
    if (typeof shape === 'object' && 'item' in shape) return `[${typeOf(shape.item, name, nameType)}]`
    const scalar = typeof shape === 'string' ? shape : 'JSON'
    if (scalar === 'BigInt' || scalar === 'JSON') declarations.add(DECLARATIONS[scalar])
    return scalar
  }

  function writeType(type: string, fields: Fields, nameType: TypeNamer): string {
    const place = blocks.push('') - 1
    const names = validNames([...fields.keys()])
    const lines = Array.from(fields, ([stored, shape], i) => {
      const name = names[i]!
      const line = `${name}: ${typeOf(shape, () => nameType(type, name), nameType)}`
      if (name === stored) return line
      declarations.add(DECLARATIONS.stored)
      return `${line} @${STORED_DIRECTIVE}(as: ${toStringValue(stored)})`
    })
    blocks[place] = typeBlock(type, lines)
    return type
  }

  const lines = indexes.map(index => {
    const { name } = index
    const type = typeOf(shapes.get(name), () => name, nestedTypeNamer(name, indexes))
    const problem = problems?.get(name)
    const description = problem === undefined ? '' : `${toStringValue(problem)}\n  `
    return `${description}${name}(${writeArguments(index)}): [${type}]`
  })
  return [typeBlock('Query', lines), ...blocks, ...declarations].join('\n\n')
}

type TypeNamer = ReturnType<typeof nestedTypeNamer>

function writeArguments({ argumentNames, hasRegion }: IndexField): string {
  const declared = argumentNames.flatMap((names, i) => {
    const type = hasRegion && i === argumentNames.length - 1 ? 'String' : 'ID'
    return names.map(name => `${name}: ${type}${names.length === 1 ? '!' : ''}`)
  })
  return declared.join(', ')
}

function typeBlock(name: string, lines: readonly string[]): string {
  return `type ${name} {\n${lines.map(line => `  ${line}\n`).join('')}}`
}

/** JSON's strings are GraphQL's, but for half a surrogate pair, which would spoil the whole schema. */
function toStringValue(text: string): string {
  return JSON.stringify(text.replace(/\p{Cs}/gu, '\ufffd'))
}
