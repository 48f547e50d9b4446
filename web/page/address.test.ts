import { expect, test } from 'vitest'
import { formatAddress, parseAddress } from './address.ts'

test('the address is readable, and keeps any key', () => {
  expect(formatAddress({ index: 'a', args: ['T2D', '8:1-2'] })).toBe('#index=a&q=T2D,8:1-2')
  const state = { index: 'a&b', args: ['type 2, adult', '', '50%+#='] }
  expect(parseAddress(formatAddress(state))).toMatchObject(state)
})
