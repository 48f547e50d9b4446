import { messageOf } from '../../shared/errors.ts'
import type { RestHandler } from '../../shared/rest/options.ts'
import { errorReply, Refusal } from '../../shared/rest/refusal.ts'
import { createRestHandler } from '../../shared/rest/rest.ts'

/** The handler that the script's own address describes. A wrong setting shows in each answer's `detail`. */
export function scriptHandler(script: URL): RestHandler {
  let opening: Promise<RestHandler> | undefined
  return async request => {
    const handler = await (opening ??= openHandler(script)).catch((error: unknown): RestHandler => {
      opening = undefined
      return async () => errorReply(new Refusal(500, `${script.pathname}: ${messageOf(error)}`))
    })
    return handler(request)
  }
}

async function openHandler(script: URL): Promise<RestHandler> {
  const text = (name: string): string | undefined => script.searchParams.get(name) ?? undefined
  const number = (name: string): number | undefined => (text(name) ? Number(text(name)) : undefined)
  const schemaUrl = text('graphqlSchemaUrl')
  return createRestHandler(new URL(text('root') ?? '.', script), {
    responseLimit: number('responseLimit'),
    responseLimitMax: number('responseLimitMax'),
    matchLimit: number('matchLimit'),
    varIdIndex: text('varIdIndex'),
    graphqlSchema: schemaUrl ? await fetchText(new URL(schemaUrl, script)) : undefined,
  })
}

async function fetchText(url: URL): Promise<string> {
  const response = await fetch(url)
  if (!response.ok) throw new Error(`${url.pathname} gave HTTP ${response.status}. Check graphqlSchemaUrl.`)
  return response.text()
}
