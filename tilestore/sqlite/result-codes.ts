// Tells which of SQLite's result codes an error has (https://sqlite.org/rescode.html).

/** The results that we act on, each with SQLite's own texts for it. */
const RESULTS = [
  { name: 'SQLITE_BUSY', code: 5, text: /database is locked/ },
  { name: 'SQLITE_READONLY', code: 8, text: /readonly database/ },
  { name: 'SQLITE_IOERR', code: 10, text: /disk I\/O error/ },
  { name: 'SQLITE_CORRUPT', code: 11, text: /image is malformed|malformed database schema|undersize RTree/ },
  { name: 'SQLITE_FULL', code: 13, text: /disk is full/ },
  { name: 'SQLITE_CANTOPEN', code: 14, text: /unable to open/ },
  { name: 'SQLITE_NOTADB', code: 26, text: /not a database/ },
] as const;

export type SqliteResult = (typeof RESULTS)[number]['name'];

/** The low byte of an extended result code is its primary code. */
const PRIMARY_CODE_MASK = 0xff;

/** Undefined for any other error. */
export function resultOf(error: unknown): SqliteResult | undefined {
  const { code, errcode, message } = error as NodeJS.ErrnoException & { errcode?: number };
  if (code !== 'ERR_SQLITE_ERROR') return undefined;
  // The driver gives nothing but the text of an error that comes while `all` runs a statement.
  if (errcode === undefined) return RESULTS.find(({ text }) => text.test(message))?.name;
  return RESULTS.find((result) => result.code === (errcode & PRIMARY_CODE_MASK))?.name;
}
