// Reads one range of a linked file, on a disk or at an address.
import { constants, open } from 'node:fs/promises';
import { isRemote, isS3 } from '../remote/address.js';
import { getHttp } from '../remote/http.js';
import type { Patience } from '../remote/patience.js';
import {
  type ByteRange,
  type FileIdentity,
  identityOf,
  NoRangesError,
  UnreadableFileError,
} from '../remote/remote-file.js';
import { type Attempt, withRetries } from '../remote/retries.js';

export interface RangeRead {
  /** Shorter than the range only at the end of the file. */
  readonly bytes: Buffer;
  readonly identity: FileIdentity;
}

async function readLocal(path: string, { start, length }: ByteRange): Promise<RangeRead> {
  try {
    // Opening a pipe would otherwise wait for its writer.
    const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafeSlow(length), 0, length, start);
      // Afterwards, so that a change during the read shows.
      const { size, mtimeMs } = await file.stat();
      return {
        bytes: buffer.subarray(0, bytesRead),
        identity: { size, version: String(Math.floor(mtimeMs)) },
      };
    } finally {
      await file.close();
    }
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    throw new UnreadableFileError(
      code === 'ENOENT' ? 'there is no such file.' : `it cannot be read (${code}).`,
      { cause, isBroken: code === 'ENOENT' },
    );
  }
}

async function readRemote(address: string, range: ByteRange, { signal, heard }: Attempt): Promise<RangeRead> {
  const answer = await (isS3(address)
    ? (await import('../remote/s3.js')).getS3(address, { range, signal })
    : getHttp(address, { range, signal }, false));
  const identity = identityOf(answer);
  const length = Math.min(range.length, identity.size - range.start);
  if (
    answer.status !== 206 ||
    !answer.header('content-range')?.startsWith(`bytes ${range.start}-${range.start + length - 1}/`)
  )
    throw new NoRangesError();
  const bytes = Buffer.allocUnsafeSlow(length);
  let received = 0;
  for await (const chunk of answer.body) {
    heard(chunk.length);
    if (received + chunk.length > length)
      throw new UnreadableFileError('its server sent more than was asked for.');
    bytes.set(chunk, received);
    received += chunk.length;
  }
  if (received < length)
    throw new UnreadableFileError('its server cut the answer short.', { retryAfterMs: 0 });
  return { bytes, identity };
}

export function readRange(address: string, range: ByteRange, patience: Patience): Promise<RangeRead> {
  const read = (attempt: Attempt): Promise<RangeRead> =>
    isRemote(address) ? readRemote(address, range, attempt) : readLocal(address, range);
  return withRetries(address, patience, read);
}
