import { join } from 'node:path'
import { afterEach, expect, test, vi } from 'vitest'
import { runBuildCommand, runQueryCommand } from '../../fixtures/testing/commands.ts'
import { tempRoot, writeFiles } from '../../fixtures/testing/roots.ts'
import { parseEnvFile } from './env-file.ts'
import { loadSettings } from './load-settings.ts'
import { defaultGenes, defaultRoot } from './locations.ts'
import { serveSettings } from './serve-settings.ts'

afterEach(() => vi.unstubAllEnvs())

const parse = (text, encoding = 'utf8') => parseEnvFile(Buffer.from(text, encoding), { HOME: '/h' })

test.each(['utf8', 'utf16le'])('a %s file may have a BOM, CRLF, quotes, comments and export', encoding => {
  const lines = [
    '\ufeffexport A = one # note',
    '# B=no',
    '',
    'B="two # \\"2\\"\\n" # note',
    "C='${A} \\n'",
    'D=${A}/${HOME}/${NONE:-x}#y',
    'E=',
    'F="two',
    'lines"',
    'nonsense',
    "G='open",
    'H=a=b',
  ]
  const { values, badLines } = parse(lines.join('\r\n'), encoding)
  expect(Object.fromEntries(values)).toEqual({
    A: 'one',
    B: 'two # "2"\n',
    C: '${A} \\n',
    D: 'one//h/x#y',
    E: '',
    F: 'two\nlines',
    H: 'a=b',
  })
  expect(badLines).toEqual([10, 11])
})

test('--env-file or .bioindex beats .env, which beats the environment, and a flag beats all', async () => {
  const cwd = tempRoot({ 'd/a.json': [{ k: 1 }] })
  const env = { BIOINDEX_GENES_URI: 'from-environment.gff' }
  const flags = ['.', '--name', 't', '--prefix', 'd', '--schema', 'k']
  const complaint = async (...more) => (await runBuildCommand([...flags, ...more], { cwd, env })).stderr
  expect(await complaint()).toContain('from-environment.gff')
  writeFiles(cwd, { '.env': 'BIOINDEX_GENES_URI=from-dotenv.gff' })
  expect(await complaint()).toContain('from-dotenv.gff')
  writeFiles(cwd, {
    '.bioindex': 'BIOINDEX_GENES_URI=from-bioindex.gff',
    own: '\ufeffBIOINDEX_GENES_URI="from-own.gff"\r\n',
  })
  expect(await complaint()).toContain('from-bioindex.gff')
  expect(await complaint('--env-file', 'own')).toContain('from-own.gff')
  expect(await complaint('-e', 'own', '--genes', 'from-flag.gff')).toContain('from-flag.gff')
  expect(await complaint('-e', 'absent')).toContain('Cannot read the settings in absent')
})

test('database settings get one line, no value is printed, and a .env folder is passed over', async () => {
  const cwd = tempRoot({
    '.bioindex': 'BIOINDEX_RDS_PASSWORD=hunter2\nBIOINDEX_BIO_SCHEMA=bio\nhunter2\n',
    '.env/bin/python': '',
  })
  const { status, stderr } = await runQueryCommand(['create', 't', 'd', 'k'], { cwd })
  expect(status).toBe(0)
  expect(stderr.match(/^warning.*/gm)).toEqual([
    'warning: .bioindex: skipped what is not NAME=value, on line 3.',
    'warning: Database settings are ignored, as none is needed: BIOINDEX_BIO_SCHEMA, BIOINDEX_RDS_PASSWORD.',
  ])
  expect(stderr).not.toContain('hunter2')
})

test("a file sets only our own names, and its key is not paired with the environment's token", async () => {
  for (const name of ['OTHER_TOOL', 'AWS_ACCESS_KEY_ID', 'AWS_SESSION_TOKEN']) vi.stubEnv(name, 'old')
  await loadSettings(join(tempRoot({ f: 'OTHER_TOOL=new\nAWS_ACCESS_KEY_ID=new' }), 'f'), () => {})
  const { OTHER_TOOL, AWS_ACCESS_KEY_ID, AWS_SESSION_TOKEN } = process.env
  expect([OTHER_TOOL, AWS_ACCESS_KEY_ID, AWS_SESSION_TOKEN]).toEqual(['old', 'new', undefined])
})

test('the bucket and subfolder make the root, and a file URI names genes', () => {
  vi.stubEnv('BIOINDEX_S3_SUBDIR', '/v1/')
  expect(defaultRoot()).toBe('.')
  vi.stubEnv('BIOINDEX_S3_BUCKET', 's3://portal/')
  expect(defaultRoot()).toBe('s3://portal/v1')
  vi.stubEnv('BIOINDEX_GENES_URI', 'file:///my%20genes.gff')
  expect(defaultGenes()).toBe('/my genes.gff')
})

test('serve gets its limits, and the schema file if there is one', async () => {
  const folder = tempRoot()
  vi.stubEnv('BIOINDEX_GRAPHQL_SCHEMA', join(folder, 's.graphql'))
  expect(await serveSettings()).toEqual({})
  writeFiles(folder, { 's.graphql': '\ufefftype Query' })
  vi.stubEnv('BIOINDEX_RESPONSE_LIMIT', '1_000')
  vi.stubEnv('BIOINDEX_RESPONSE_LIMIT_MAX', '5000')
  vi.stubEnv('BIOINDEX_MATCH_LIMIT', '7')
  expect(await serveSettings()).toEqual({
    responseLimit: 1000,
    responseLimitMax: 5000,
    matchLimit: 7,
    graphqlSchema: 'type Query',
  })
  vi.stubEnv('BIOINDEX_MATCH_LIMIT', '1MB')
  await expect(serveSettings()).rejects.toThrow('BIOINDEX_MATCH_LIMIT must be a whole number')
})
