/** Bio-Index's own port. */
export const DEFAULT_PORT = 5000
export const DEFAULT_HOST = '127.0.0.1'
