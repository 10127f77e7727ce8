// What HTTP and S3 have in common.

export interface ByteRange {
  readonly start: number;
  readonly length: number;
}

/** Tells one version of a file from another. */
export interface FileIdentity {
  /** NaN if the server does not say. */
  readonly size: number;
  /** An ETag or a modification time, where there is one. */
  readonly version?: string;
}

export interface RemoteAnswer {
  readonly status: number;
  header(name: string): string | undefined;
  readonly body: AsyncIterable<Uint8Array>;
}

export interface RemoteRequest {
  readonly range?: ByteRange;
  readonly signal: AbortSignal;
}

/** Its message is a clause to follow the file's name. It holds no address, so a client may see it. */
export class UnreadableFileError extends Error {
  /** Set if trying again may help. */
  readonly retryAfterMs: number | undefined;
  /** True also if access is refused, which may hide that the file is missing. */
  readonly isMissing: boolean;
  /** True if the file has certainly changed or gone. */
  readonly isBroken: boolean;

  constructor(
    message: string,
    details: { retryAfterMs?: number; isMissing?: boolean; isBroken?: boolean; cause?: unknown } = {},
  ) {
    super(message, { cause: details.cause });
    this.retryAfterMs = details.retryAfterMs;
    this.isMissing = details.isMissing ?? false;
    this.isBroken = details.isBroken ?? false;
  }
}

export function changedError(): UnreadableFileError {
  return new UnreadableFileError('it has changed since it was linked. Link it again.', { isBroken: true });
}

export function isWebPage(head: Buffer): boolean {
  return /^\s*<(!doctype|html)/i.test(head.toString('utf8', 0, 64));
}

export function rangeHeader({ start, length }: ByteRange): string {
  return `bytes=${start}-${start + length - 1}`;
}

/** Retry-After is seconds or a date (RFC 9110, 10.2.3). */
function retryAfterMsOf(header: string = ''): number {
  return Math.max(/^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now(), 0) || 0;
}

export function errorOfStatus(
  { status, header }: Omit<RemoteAnswer, 'body'>,
  accessAdvice: string,
): UnreadableFileError {
  if (status === 416) return changedError();
  if (status === 404 || status === 410)
    return new UnreadableFileError(`there is no such file (status ${status}).`, {
      isMissing: true,
      isBroken: true,
    });
  // A bucket that may not be listed also says this of a file that is not there.
  if (status === 401 || status === 403)
    return new UnreadableFileError(`access was refused (status ${status}). ${accessAdvice}`, {
      isMissing: true,
    });
  if (status < 500 && status !== 408 && status !== 429)
    return new UnreadableFileError(`its server answered with status ${status}.`);
  return new UnreadableFileError(`its server is busy or failing (status ${status}). Try again later.`, {
    retryAfterMs: retryAfterMsOf(header('retry-after')),
  });
}

export function identityOf({ status, header }: RemoteAnswer): FileIdentity {
  const size = status === 206 ? header('content-range')?.split('/')[1] : header('content-length');
  return { size: Number(size), version: header('etag')?.replace(/^W\//, '') ?? header('last-modified') };
}
