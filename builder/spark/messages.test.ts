import { expect, test } from 'vitest'
import { toLine } from './messages.ts'

test('a message is one line, whatever breaks its text holds', () => {
  const message = { result: { key: 'a\n\r\u2028\u2029\\\u2028b' } }
  expect(toLine(message)).toMatch(/^.*\n$/)
  expect(JSON.parse(toLine(message))).toEqual(message)
})
