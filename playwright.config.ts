import { defineConfig } from '@playwright/test'
import { CHROMIUM_LAUNCH } from './fixtures/testing/chromium.ts'

export default defineConfig({
  testDir: 'web',
  testMatch: '**/*.spec.ts',
  forbidOnly: true,
  workers: 1,
  timeout: 120_000,
  expect: { timeout: 20_000 },
  reporter: 'list',
  use: { launchOptions: CHROMIUM_LAUNCH },
})
