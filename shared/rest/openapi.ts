const TEXT = { type: 'string' }
const COUNT = { type: 'integer', minimum: 0 }
const TEXTS = { type: 'array', items: TEXT }
const PROFILE = { type: 'object', additionalProperties: { type: 'number' }, description: 'Seconds' }
const FLAG = { type: 'boolean' }

function object(properties: Record<string, object>): object {
  return { type: 'object', properties, required: Object.keys(properties) }
}

function list(items: object): object {
  return { type: 'array', items }
}

function parameter(
  place: 'path' | 'query',
  name: string,
  description: string,
  schema: object = TEXT,
): object {
  return { in: place, name, description, schema, required: place === 'path' || ['q', 'token'].includes(name) }
}

function operation(
  summary: string,
  parameters: object[],
  schema?: object,
  type = 'application/json',
): object {
  const detail = object({ detail: { oneOf: [TEXT, list({})] } })
  return {
    summary,
    parameters,
    responses: {
      200: { description: summary, content: schema && { [type]: { schema } } },
      default: { description: 'An error', content: { 'application/json': { schema: detail } } },
    },
  }
}

/** The OpenAPI description of the routes. */
export function describeApi(): object {
  const index = parameter('path', 'index', 'The name of an index')
  const q = parameter('query', 'q', 'The arguments, joined by commas')
  const limit = parameter('query', 'limit', 'The most to give, over all pages', COUNT)
  const format = parameter('query', 'fmt', 'Records or columns', { ...TEXT, enum: ['row', 'column'] })
  const common = { profile: PROFILE, index: TEXT, nonce: TEXT }
  const paged = {
    ...common,
    count: COUNT,
    page: COUNT,
    limit: { ...COUNT, nullable: true },
    continuation: { ...TEXT, nullable: true },
  }
  const records = object({
    ...paged,
    q: TEXTS,
    restricted: COUNT,
    progress: object({ bytes_read: COUNT, bytes_total: COUNT, filtered: COUNT }),
    data: { oneOf: [list({ type: 'object' }), { type: 'object', additionalProperties: list({}) }] },
  })
  const matches = object({ ...paged, qs: TEXTS, data: TEXTS })
  const listed = object({
    index: TEXT,
    built: { ...TEXT, nullable: true },
    schema: TEXT,
    compressed: COUNT,
    query: object({ keys: TEXTS, locus: FLAG }),
  })
  const status = object({ status: TEXT })
  const paths = {
    '/api/bio/indexes': {
      get: operation('The indexes', [], object({ count: COUNT, data: list(listed), nonce: TEXT })),
    },
    '/api/bio/query/{index}': {
      get: operation('The first page of records', [index, q, limit, format], records),
      head: operation('The bytes that a query reads, as Content-Length', [index, q]),
    },
    '/api/bio/cont': {
      get: operation(
        'The next page; 409 if the index has been rebuilt',
        [parameter('query', 'token', 'The continuation of the page before')],
        { oneOf: [records, matches] },
      ),
    },
    '/api/bio/match/{index}': {
      get: operation('Keys that start with the last argument', [index, q, limit], matches),
    },
    '/api/bio/count/{index}': {
      get: operation('The exact count', [index, q], object({ ...common, q: TEXTS, count: COUNT })),
    },
    '/api/bio/keys/{index}/{arity}': {
      get: operation(
        'Every combination of keys',
        [
          index,
          parameter('path', 'arity', 'How many arguments the index takes', COUNT),
          parameter('query', 'columns', 'The keys to list, joined by commas'),
        ],
        object({ ...common, keys: list(TEXTS) }),
      ),
    },
    '/api/bio/varIdLookup/{rsid}': {
      get: operation(
        'The most frequent variant of an rsID',
        [parameter('path', 'rsid', 'Such as rs7903146')],
        object({ ...common, q: TEXT, data: object({ rsid: TEXT, varid: TEXT }) }),
      ),
    },
    '/api/bio/schema': { get: operation('The GraphQL schema', [], TEXT, 'text/plain') },
    '/api/bio/query': {
      post: {
        ...operation('The answer to a GraphQL query', [], object({ data: { type: 'object' } })),
        requestBody: { required: true, content: { 'text/plain': { schema: TEXT } } },
      },
    },
    '/health': { get: operation('The handler runs', [], status) },
    '/ready': { get: operation('The root can be read', [], status) },
  }
  return { openapi: '3.0.3', info: { title: 'static-bioindex', version: '1' }, paths }
}
