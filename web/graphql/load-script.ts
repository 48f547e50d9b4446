import type { ConsoleApi } from './console-api.ts'

let loading: Promise<ConsoleApi> | undefined

/** Loads graphql.js from beside the page, once. A failure is not remembered. */
export function loadConsoleApi(): Promise<ConsoleApi> {
  return (loading ??= new Promise<ConsoleApi>((resolve, reject) => {
    const script = document.createElement('script')
    // The page's query string may be an access signature.
    script.src = `graphql.js${location.search}`
    script.onload = script.onerror = () => {
      script.remove()
      if (globalThis.staticBioindexGraphql) return resolve(globalThis.staticBioindexGraphql)
      loading = undefined
      const advice =
        location.protocol === 'file:'
          ? "Copy it from a root's _index folder into the folder of this page."
          : 'Check the connection. If the host lacks the file, run build-static-index again.'
      reject(new Error(`The console needs graphql.js, which could not be loaded. ${advice}`))
    }
    document.head.append(script)
  }))
}
