import { fromByteString } from './format/bytes.ts'

/** Compiles a WebAssembly kernel when it is first wanted. Each call then gives the exports of a new instance. */
export function kernelLoader<Kernel>(base64: string): (imports?: WebAssembly.Imports) => Promise<Kernel> {
  let compiled: Promise<WebAssembly.Module> | undefined
  return async imports => {
    compiled ??= WebAssembly.compile(fromByteString(atob(base64)))
    return (await WebAssembly.instantiate(await compiled, imports)).exports as Kernel
  }
}
