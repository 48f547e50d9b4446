// Peers that are libraries run here as commands, so that they are timed as ours are: start-up included.

const [peer, ...args] = process.argv.slice(2) as [string, string, string, string, string?]

if (peer === 'duckdb') await (await import('./duckdb.ts')).runSql(args[0])
else await (await import('ixixx')).ixIxx(args[0], args[1], args[2], args[3] ? Number(args[3]) : undefined)
