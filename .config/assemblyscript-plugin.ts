import { dirname, join } from 'node:path'
import asc from 'assemblyscript/asc'
import type { Plugin } from 'vite'

const SUFFIX = '?assemblyscript'
const FLAGS = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--outFile', 'kernel.wasm']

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
  // It sets a memory that few tasks outgrow. Untouched pages cost nothing, and growth makes V8 compile anew
  // all code that uses a typed array.
  let wasm: Uint8Array | undefined
  const { error } = await asc.main([entry, '--config', join(dirname(entry), 'asconfig.json'), ...FLAGS], {
    stderr: process.stderr,
    writeFile: (_name, contents) => void (wasm = contents as Uint8Array),
  })
  if (error || !wasm) throw new Error(`AssemblyScript could not compile ${entry}.`)
  return Buffer.from(wasm).toString('base64')
}
