// Fetches whole files: rasters and catalogues.
import { join, posix } from 'node:path';
import { isTiff } from '../formats/tiff/directory.js';
import { isPicture } from '../formats/unpack-picture.js';
import { decodeText, MAX_TEXT_FILE_BYTES } from '../text-file.js';
import { plainPathOf } from './address.js';
import { downloadFile } from './download-file.js';
import { get } from './get.js';
import type { Patience } from './patience.js';
import { type FileIdentity, identityOf, UnreadableFileError } from './remote-file.js';
import { withRetries } from './retries.js';

/** JPEG 2000, bare and boxed; MrSID; ERDAS IMAGINE. */
const GDAL_SIGNATURES = /^(\xffO\xffQ|.{4}jP {2}|msid|EHFA_)/s;

/** The first bytes, or all of them from a server that ignores ranges, are enough to tell a file by. */
export function peekAt(
  address: string,
  patience: Patience,
): Promise<{ head: Buffer; identity: FileIdentity }> {
  return withRetries(address, patience, async ({ signal }) => {
    const answer = await get(address, { range: { start: 0, length: 64 }, signal });
    for await (const chunk of answer.body) return { head: Buffer.from(chunk), identity: identityOf(answer) };
    return { head: Buffer.alloc(0), identity: identityOf(answer) };
  });
}

/** Also gives the address that answered, which links in the text are relative to. */
export function downloadText(
  address: string,
  patience: Patience,
): Promise<{ text: string; address: string }> {
  return withRetries(address, patience, async ({ signal, heard }) => {
    const answer = await get(address, { signal });
    const chunks: Uint8Array[] = [];
    let bytes = 0;
    for await (const chunk of answer.body) {
      heard(chunk.length);
      chunks.push(chunk);
      bytes += chunk.length;
      if (bytes > MAX_TEXT_FILE_BYTES)
        throw new UnreadableFileError(`it is larger than ${MAX_TEXT_FILE_BYTES / 2 ** 20} MB.`);
    }
    return { text: decodeText(Buffer.concat(chunks)), address: answer.address };
  });
}

/** Where a download of the address goes. */
export function pathIn(folder: string, address: string): string {
  return join(folder, posix.basename(plainPathOf(address)).replace(/[\\:*?"<>|\p{Cc}]|^\.*$/gu, '_'));
}

/** Without its sidecars. */
export async function downloadRasterInto(folder: string, address: string, patience: Patience): Promise<void> {
  const head = await downloadFile(address, pathIn(folder, address), patience);
  // Other formats, a VRT above all, can name files on this machine.
  if (isTiff(head) || isPicture(head) || GDAL_SIGNATURES.test(head.toString('latin1'))) return;
  throw new Error(
    'it is not a TIFF, JPEG, PNG, WebP, GIF, JPEG 2000, MrSID or IMG file. If it is imagery or an archive, download it and import the file.',
  );
}
