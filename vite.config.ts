import { readFileSync } from 'node:fs'
import type { EnvironmentOptions, Rolldown } from 'vite'
import { defineConfig } from 'vitest/config'
import { asciiOnly } from './.config/ascii-plugin.ts'
import { assemblyScript } from './.config/assemblyscript-plugin.ts'
import { singleFile } from './.config/single-file-plugin.ts'

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8')) as { dependencies: object }

/** Unminified modules that leave dependencies to whoever installs the package. */
function library(
  consumer: 'client' | 'server',
  outDir: string,
  input: Record<string, string>,
  groups: Rolldown.CodeSplittingGroup[] = [],
): EnvironmentOptions {
  const external = Object.keys(dependencies).map(name => new RegExp(`^${name}(/|$)`))
  const lib = { entry: input, formats: ['es' as const] }
  const output = { chunkFileNames: 'chunks/[name]-[hash].js', codeSplitting: { groups } }
  return {
    consumer,
    build: {
      outDir,
      lib,
      target: 'es2023',
      minify: false,
      rolldownOptions: {
        input,
        external,
        output,
        preserveEntrySignatures: 'strict',
        checks: { pluginTimings: false },
      },
    },
  }
}

/** Node takes a millisecond to load each chunk, so a program has one for all that it needs at its start. */
function program(name: string, entry: string): EnvironmentOptions {
  // The entry stays out: it awaits the whole run, so a lazy chunk that imported it would wait for ever.
  const start = { name, tags: ['$initial' as const], test: (id: string) => !id.endsWith(entry) }
  const options = library('server', 'dist/node', { [name]: entry }, [start])
  return { ...options, build: { ...options.build, emptyOutDir: false } }
}

/** A classic script has no import.meta; only Vite's preloading, which is unused there, asks for it. */
const NO_MODULE_META = { transform: { define: { 'import.meta': '{}' } } }

/** One minified file with all that it needs. The page's folder is emptied by the page, which is built first. */
function classicScript(input: string, outDir: string, entryFileNames: string): EnvironmentOptions {
  const output = { format: 'iife' as const, entryFileNames }
  const rolldownOptions = { input, output, plugins: [asciiOnly()], ...NO_MODULE_META }
  return { consumer: 'client', build: { outDir, emptyOutDir: false, target: 'es2023', rolldownOptions } }
}

const environments: Record<string, EnvironmentOptions> = {
  browser: library('client', 'dist/browser', {
    client: 'shared/client.ts',
    rest: 'shared/rest/rest.ts',
    tabix: 'shared/tabix/tabix.ts',
    fasta: 'shared/fasta/fasta.ts',
    gff: 'shared/gff/gff.ts',
    element: 'web/element/element.tsx',
    igv: 'web/adapters/igv.ts',
    jbrowse: 'web/adapters/jbrowse.ts',
    locuszoom: 'web/adapters/locuszoom.ts',
  }),
  node: library('server', 'dist/node', {
    client: 'builder/entries/client.ts',
    rest: 'builder/entries/rest.ts',
    tabix: 'builder/entries/tabix.ts',
    fasta: 'builder/entries/fasta.ts',
    gff: 'builder/entries/gff.ts',
    builder: 'builder/entries/builder.ts',
    lambda: 'builder/lambda/handler.ts',
  }),
  worker: program('worker', 'builder/tasks/worker.ts'),
  buildBin: program('build-bin', 'builder/commands/build-bin.ts'),
  queryBin: program('query-bin', 'builder/commands/query-bin.ts'),
  tools: library('server', 'dist/tools', {
    demo: 'fixtures/demo/start.ts',
    bench: 'bench/bench.ts',
    peer: 'bench/peers/peer-bin.ts',
  }),
  page: {
    consumer: 'client',
    build: {
      outDir: 'dist/page',
      target: 'es2023',
      rolldownOptions: { input: 'web/page/main.tsx', output: { format: 'iife' }, ...NO_MODULE_META },
    },
  },
  serviceWorker: classicScript('web/offline/service-worker.ts', 'dist/page', 'service-worker.js'),
  element: classicScript('web/element/element.tsx', 'dist/element', 'static-bioindex.js'),
  restWorker: classicScript('web/rest/service-worker.ts', 'dist/rest', 'bioindex-worker.js'),
  graphqlConsole: classicScript('web/graphql/on-demand.ts', 'dist/page', 'graphql.js'),
}

/** These need outside tools or the reference files beside the project; .ci/run provides both. */
const OUTSIDE_TESTS = '**/*.outside.test.ts'

export default defineConfig({
  plugins: [assemblyScript(), singleFile('web/page/index.html')],
  publicDir: false,
  // On file:// a blob worker must be a classic script.
  worker: { format: 'iife', plugins: () => [assemblyScript()] },
  environments,
  builder: {
    async buildApp(builder) {
      for (const name of Object.keys(environments)) await builder.build(builder.environments[name]!)
    },
  },
  test: {
    reporters: 'dot',
    testTimeout: 120_000,
    hookTimeout: 180_000,
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['{shared,builder,web,fixtures}/**/*.test.ts'],
          exclude: [OUTSIDE_TESTS],
        },
      },
      { extends: true, test: { name: 'outside', include: [OUTSIDE_TESTS], testTimeout: 900_000 } },
    ],
  },
})
