// Only stores/s3.outside.test.ts imports this path.
export { open } from './entries/client.ts'
