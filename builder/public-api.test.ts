import { existsSync, readFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { expect, test } from 'vitest'
import { runBuildCommand, runQueryCommand } from '../fixtures/testing/commands.ts'

// What a release offers must keep working. A change to these snapshots may add, and may never take away.

const { exports: entryPoints, bin } = JSON.parse(readFileSync('package.json', 'utf8'))

/** The top-level statements of a declaration file, without comments. */
function statementsOf(path) {
  const text = readFileSync(path, 'utf8')
    .replace(/\/\*[^]*?\*\/|^\s*\/\/.*/gm, '')
    .replace(/\n\s*(?=\n)/g, '')
  return text.trim().split(/\n(?=[a-z])/)
}

/** Adds the declaration of `name`, or of all that the file exports, and of every type that it mentions. */
function addDeclarations(found, path, name) {
  const statements = statementsOf(path)
  for (const statement of statements) {
    const [, keyword, names, from] =
      /^(import|export)(?: type)? (\*|\{[^}]*\}) from '(\..*)'/.exec(statement) ?? []
    const target = from && join(dirname(path), from.replace(/\.[jt]sx?$/, '.d.ts'))
    const listed = names?.match(/\w+/g)?.filter(word => word !== 'type')
    if (names === '*') addDeclarations(found, target, name)
    else if (listed) {
      const wanted = listed.filter(one => (name ? one === name : keyword === 'export'))
      for (const one of wanted) addDeclarations(found, target, one)
    } else {
      const declared = /^(?:export )?(?:declare )?(?:interface|type|class|function|const) (\w+)/.exec(
        statement,
      )?.[1]
      if (!declared || (name ? declared !== name : !statement.startsWith('export')) || found.has(statement))
        continue
      found.add(statement)
      for (const mentioned of new Set(statement.match(/\b[A-Z]\w+/g))) addDeclarations(found, path, mentioned)
    }
  }
}

test('the library is as released', async () => {
  let text = ''
  for (const [entry, { types, node, default: script }] of Object.entries(entryPoints)) {
    if (!types) continue
    expect(existsSync(script)).toBe(true)
    const found = new Set()
    addDeclarations(found, types)
    const values = Object.keys(await import(resolve(script))).sort()
    expect(Object.keys(await import(resolve(node ?? script))).sort()).toEqual(values)
    text += `// ${entry}: ${values.join(', ')}\n\n${[...found].sort().join('\n')}\n\n`
  }
  await expect(text).toMatchFileSnapshot('../fixtures/released/library.txt')
})

test('the commands are as released', async () => {
  const usage = help => help.match(/^Usage: .*|^ {2}(-\w, )?--?[\w@-]+( [<[][^\s]*)?/gm).join('\n')
  const visit = async words => {
    const { stdout } = await runQueryCommand([...words, '--help'])
    const commands =
      stdout
        .split(/^Commands:$/m)[1]
        ?.split('\n\n')[0]
        .match(/(?<=^ {2})(?!help)[a-z-]+/gm) ?? []
    const parts = [usage(stdout.split(/^(Global Options|Examples):/m)[0])]
    for (const command of commands.sort()) parts.push(await visit([...words, command]))
    return parts.join('\n\n')
  }
  const text = [
    Object.keys(bin).join(', '),
    usage((await runBuildCommand(['--help'])).stdout),
    await visit([]),
  ]
  await expect(`${text.join('\n\n')}\n`).toMatchFileSnapshot('../fixtures/released/commands.txt')
})
