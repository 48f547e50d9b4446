import { expect, test } from 'vitest'
import { runQueryCommand } from '../../fixtures/testing/commands.ts'
import { hosted, tempRoot } from '../../fixtures/testing/roots.ts'
import { toBgzf } from '../../fixtures/testing/to-bgzf.ts'

test.each([
  ['tabix', 'a.bed.gz', toBgzf('c\t1\t5\n')],
  ['faidx', 'a.fa', '>c\nACGT\n'],
])('%s asks for a missing index to be made, having no option to name one', async (command, name, content) => {
  const url = await hosted(tempRoot({ [name]: content }))
  const { stderr } = await runQueryCommand([command, `${url}${name}`, 'c'])
  expect(stderr).toContain(`with static-bioindex ${command}, and keep it beside`)
  expect(stderr).not.toContain('give')
})
