import type { Choices } from '../../../shared/query/resolve.ts'
import { queryWords, shellCommand } from '../../../shared/shell-quote.ts'
import type { toQueryOptions } from './request.ts'

interface QueryText {
  root: string
  name: string
  choices: Choices
  options: ReturnType<typeof toQueryOptions>
}

/** The command takes a list only as its last argument, so lists before that make a line each. */
export function asCommand({ root, name, choices, options }: QueryText): string {
  const [last = '', ...others] = [choices.at(-1) ?? []].flat()
  const { files = [], ...settings } = options
  const flags = [
    ...others.flatMap(value => ['--or', value]),
    ...files.flatMap(file => ['--file', file]),
    ...Object.entries(settings).flatMap(([option, value]) =>
      value === true ? [`--${option}`] : [`--${option}`, String(value)],
    ),
  ]
  const starts = choices
    .slice(0, -1)
    .reduce<string[][]>(
      (tuples, choice) => tuples.flatMap(tuple => [choice].flat().map(key => [...tuple, key])),
      [[]],
    )
  return starts.map(start => shellCommand(queryWords(root, name, [...start, last], flags))).join('\n')
}

export function asCode({ root, name, choices, options }: QueryText): string {
  const args = [name, choices, ...(Object.keys(options).length > 0 ? [options] : [])].map(value =>
    JSON.stringify(value),
  )
  return [
    'import { open } from "static-bioindex"',
    '',
    `const db = await open(${JSON.stringify(root)})`,
    `for await (const record of db.query(${args.join(', ')})) {`,
    '  console.log(record)',
    '}',
  ].join('\n')
}
