/** What went wrong, for a program to act on. The library's users see these, so a released one stays. */
export type ErrorKind =
  /** An option cannot work, alone or with the others. */
  | 'invalid-option'
  /** There is no such store, layer, file of a layer, key or place, or no imagery where some was asked for. */
  | 'not-found'
  /** What the store holds does not allow it, or changed meanwhile. */
  | 'conflict'
  /** A file to import or a linked file cannot be read, or is not what it should be. */
  | 'unreadable-file'
  | 'unwritable-file'
  /** The store cannot be opened or cannot answer now. */
  | 'store-unavailable'
  | 'store-damaged'
  /** Anything else. It may be a bug in terrawms. */
  | 'unexpected';

/** Its message names the cause and what would work. */
export class TerrawmsError extends Error {
  override readonly name: string = 'TerrawmsError';

  constructor(
    readonly kind: ErrorKind,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function asTerrawmsError(error: unknown): TerrawmsError {
  if (error instanceof TerrawmsError) return error;
  return new TerrawmsError('unexpected', messageOf(error), { cause: error });
}
