import asc from 'assemblyscript/asc'
import type { Plugin } from 'vite'

const SUFFIX = '?assemblyscript'
/** 4 MiB, which only very long lines outgrow. Once a memory has grown, V8 slows every typed array. */
const MEMORY_PAGES = '64'
const FLAGS = [
  '--initialMemory',
  MEMORY_PAGES,
  '-O3',
  '--enable',
  'simd',
  '--runtime',
  'stub',
  '--noAssert',
  '--outFile',
  'kernel.wasm',
]

/** Compiles an import that ends in ?assemblyscript, so that no binary is kept in the repository. */
export function assemblyScript(): Plugin {
  const compiled = new Map<string, Promise<string>>()
  return {
    name: 'assemblyscript',
    enforce: 'pre',
    sharedDuringBuild: true,
    async load(id) {
      if (!id.endsWith(SUFFIX)) return undefined
      if (!compiled.has(id)) compiled.set(id, compile(id.slice(0, -SUFFIX.length)))
      return `export default '${await compiled.get(id)}'`
    },
  }
}

async function compile(entry: string): Promise<string> {
  let wasm: Uint8Array | undefined
  const { error } = await asc.main([entry, ...FLAGS], {
    stderr: process.stderr,
    writeFile: (_name, contents) => void (wasm = contents as Uint8Array),
  })
  if (error || !wasm) throw new Error(`AssemblyScript could not compile ${entry}.`)
  return Buffer.from(wasm).toString('base64')
}
