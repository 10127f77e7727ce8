// What HTTP and S3 have in common.
import { TerrawmsError } from '../../runtime/errors.js';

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
  /** A length of Infinity is the rest of the file. */
  readonly range?: ByteRange;
  /** The version that the range is wanted of. An HTTP server that has another sends all of that. */
  readonly ifRange?: string;
  readonly signal: AbortSignal;
}

/** Its message is a clause to follow the file's name. It holds no address, so a client may see it. */
export class UnreadableFileError extends TerrawmsError {
  /** Set if trying again may help. */
  readonly retryAfterMs: number | undefined;
  /** True for a fault that is most likely lasting, but that a cache or a proxy may also show once. */
  readonly mayBeStray: boolean;
  /** True also for the refusals that servers give in place of saying that a file is missing. */
  readonly isMissing: boolean;
  /** True if the file has certainly changed or gone. */
  readonly isBroken: boolean;

  constructor(
    message: string,
    details: {
      retryAfterMs?: number;
      mayBeStray?: boolean;
      isMissing?: boolean;
      isBroken?: boolean;
      cause?: unknown;
    } = {},
  ) {
    super('unreadable-file', message, { cause: details.cause });
    this.retryAfterMs = details.retryAfterMs;
    this.mayBeStray = details.mayBeStray ?? false;
    this.isMissing = details.isMissing ?? false;
    this.isBroken = details.isBroken ?? false;
  }
}

export class ChangedFileError extends UnreadableFileError {
  constructor() {
    super('it has changed since it was linked. Link it again.', { isBroken: true });
  }
}

export class NoRangesError extends UnreadableFileError {
  constructor() {
    super('its server does not support Range requests.', { mayBeStray: true });
  }
}

export function isWebPage(head: Buffer): boolean {
  return /^\s*<(!doctype|html)/i.test(head.toString('utf8', 0, 64));
}

export function rangeHeader({ start, length }: ByteRange): string {
  return `bytes=${start}-${Number.isFinite(length) ? start + length - 1 : ''}`;
}

/** Retry-After is seconds or a date (RFC 9110, 10.2.3). */
function retryAfterMsOf(header: string = ''): number {
  return Math.max(/^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now(), 0) || 0;
}

/** `code` is S3's name for the error. */
export function errorOfStatus(
  { status, header }: Omit<RemoteAnswer, 'body'>,
  accessAdvice: string,
  code?: string,
): UnreadableFileError {
  const shown = code ? `status ${status}, ${code}` : `status ${status}`;
  if (status === 416) return new ChangedFileError();
  if (status === 404 || status === 410)
    return new UnreadableFileError(`there is no such file (${shown}).`, { isMissing: true, isBroken: true });
  // A bucket that may not be listed also says this of a file that is not there.
  if (status === 401 || status === 403)
    return new UnreadableFileError(`access was refused (${shown}). ${accessAdvice}`, { isMissing: true });
  if (status < 500 && status !== 408 && status !== 429 && code !== 'RequestTimeout')
    return new UnreadableFileError(`its server answered with ${shown}.`, { isMissing: status >= 400 });
  return new UnreadableFileError(`its server is busy or failing (${shown}).`, {
    retryAfterMs: retryAfterMsOf(header('retry-after')),
  });
}

export function identityOf({ status, header }: RemoteAnswer): FileIdentity {
  const size = status === 206 ? header('content-range')?.split('/')[1] : header('content-length');
  return { size: Number(size), version: header('etag')?.replace(/^W\//, '') ?? header('last-modified') };
}
