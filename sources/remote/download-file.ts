// Downloads one file to the disk, and takes up a download that was cut where it ended.
import { type FileHandle, open } from 'node:fs/promises';
import { get } from './get.js';
import type { Patience } from './patience.js';
import { type RemoteAnswer, UnreadableFileError } from './remote-file.js';
import { type Attempt, withRetries } from './retries.js';

const HEAD_BYTES = 16;
/** A download that gains this much between its breaks goes on for as long as it takes. */
const PROGRESS_BYTES = 65_536;

function unwritable({ code }: NodeJS.ErrnoException): never {
  throw new UnreadableFileError(
    `it could not be saved in the temporary folder (${code}). Set TMPDIR to a folder with more room.`,
  );
}

/** A weak ETag does not promise the same bytes, and where there is one a date may not stand in (RFC 9110, 13.1.5). */
function validatorOf({ header }: RemoteAnswer): string | undefined {
  // A range counts the bytes as they are sent, and the file holds them decoded.
  if ((header('content-encoding') ?? 'identity') !== 'identity') return undefined;
  const validator = header('etag') ?? header('last-modified');
  return validator?.startsWith('W/') ? undefined : validator;
}

/** Its state outlasts each attempt. */
class Download {
  /** Unset until a server has answered, so that a missing file leaves nothing on the disk. */
  file: FileHandle | undefined;
  /** Of the version that the file holds the start of. Unset if the download cannot be resumed. */
  private validator: string | undefined;
  private savedBytes = 0;
  private mostSavedBytes = 0;

  constructor(
    private readonly address: string,
    private readonly path: string,
  ) {}

  async attempt({ signal, heard, progressed }: Attempt): Promise<FileHandle> {
    const answer = await this.askForTheRest(signal);
    this.file ??= await open(this.path, 'w+').catch(unwritable);
    if (this.savedBytes === 0) await this.file.truncate();
    for await (const chunk of answer.body) {
      await this.save(this.file, chunk, signal);
      heard(chunk.length);
      if (this.validator && this.savedBytes > this.mostSavedBytes + PROGRESS_BYTES) {
        this.mostSavedBytes = this.savedBytes;
        progressed();
      }
    }
    const wholeBytes = Number(answer.header('content-range')?.split('/')[1]);
    if (this.savedBytes < wholeBytes)
      throw new UnreadableFileError('its server cut the answer short.', { retryAfterMs: 0 });
    return this.file;
  }

  /** The answer's body follows the first `savedBytes` of the file. */
  private async askForTheRest(signal: AbortSignal): Promise<RemoteAnswer> {
    const { address, validator, savedBytes } = this;
    // From the last byte that is there, so that the range is never empty.
    const start = savedBytes - 1;
    const rest = validator && start > 0 ? { range: { start, length: Infinity }, ifRange: validator } : {};
    const answer = await get(address, { ...rest, signal }).catch((error: UnreadableFileError) => {
      throw rest.range && error.isBroken ? this.startAgain() : error;
    });
    if (answer.status !== 206) {
      this.validator = validatorOf(answer);
      this.savedBytes = 0;
      return answer;
    }
    // S3 and some other servers ignore If-Range.
    const isTheRest =
      validatorOf(answer) === validator && answer.header('content-range')?.startsWith(`bytes ${start}-`);
    if (!isTheRest) throw this.startAgain();
    this.savedBytes = start;
    return answer;
  }

  private startAgain(): UnreadableFileError {
    this.validator = undefined;
    return new UnreadableFileError('it changed while it was being downloaded.', { retryAfterMs: 0 });
  }

  private async save(file: FileHandle, chunk: Uint8Array, signal: AbortSignal): Promise<void> {
    for (let done = 0; done < chunk.length; ) {
      const { bytesWritten } = await file
        .write(chunk, done, chunk.length - done, this.savedBytes)
        .catch(unwritable);
      // The next attempt may have begun.
      signal.throwIfAborted();
      done += bytesWritten;
      this.savedBytes += bytesWritten;
    }
  }
}

/** Returns its first bytes. */
export async function downloadFile(address: string, path: string, patience: Patience): Promise<Buffer> {
  const download = new Download(address, path);
  try {
    const file = await withRetries(address, patience, (attempt) => download.attempt(attempt));
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0);
    return buffer.subarray(0, bytesRead);
  } finally {
    await download.file?.close();
  }
}
