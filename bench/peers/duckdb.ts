import { DuckDBInstance } from '@duckdb/node-api'

export function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`
}

/** Naming the format and the columns spares DuckDB its sampling, and the fields that it does not need. */
export function readJsonSql(root: string, columns: Record<string, string>): string {
  const types = Object.entries(columns).map(([name, type]) => `${name}: '${type}'`)
  return `read_json(${sqlText(`${root}/associations/*.json`)}, format = 'newline_delimited', columns = {${types.join()}})`
}

/** On two threads, and with no extension fetched from anywhere. */
export async function runSql(sql: string): Promise<unknown[][]> {
  const instance = await DuckDBInstance.create(':memory:', {
    threads: '2',
    autoinstall_known_extensions: 'false',
  })
  const connection = await instance.connect()
  try {
    return (await connection.runAndReadAll(sql)).getRowsJS()
  } finally {
    connection.closeSync()
    instance.closeSync()
  }
}
