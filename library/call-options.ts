/** What each function takes besides its own options. */
export interface CallOptions {
  /** The path of a SQLite file, or a URL such as `postgres://user@host/database`. */
  readonly store: string;
  /** Stops the work. The function then rejects with the signal's reason, after it has closed all that it opened. */
  readonly signal?: AbortSignal | undefined;
  /** Gets the share of the work that is done. It rises from 0 to 1. If it throws, the work stops with that error, unless it is done. */
  readonly onProgress?: ((fraction: number) => void) | undefined;
}
