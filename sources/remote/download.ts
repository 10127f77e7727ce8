// Fetches whole files: rasters with their sidecars, and catalogues.
import { rm } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { isTiff } from '../formats/tiff/directory.js';
import { isPicture } from '../formats/unpack-picture.js';
import { decodeText, MAX_TEXT_FILE_BYTES } from '../text-file.js';
import { isS3, plainPathOf, shownAddress } from './address.js';
import { downloadFile } from './download-file.js';
import { get } from './get.js';
import type { Patience } from './patience.js';
import { type FileIdentity, identityOf, isWebPage, UnreadableFileError } from './remote-file.js';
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

/** A server cannot be asked what it has, so only the usual names are tried. */
function sidecarsOf(address: string): string[] {
  // A signature in a query is for one file.
  if (!isS3(address) && /[?#]/.test(address)) return [];
  const extension = posix.extname(plainPathOf(address));
  if (extension.length < 3) return [];
  const stem = address.slice(0, -extension.length);
  const inItsCase = (ending: string): string =>
    extension === extension.toUpperCase() ? ending.toUpperCase() : ending;
  const endings = [`${extension.slice(0, 2)}${extension.slice(-1)}w`, '.wld', '.prj'].map(inItsCase);
  return [`${address}.aux.xml`, `${address}.msk`, ...endings.map((ending) => stem + ending)];
}

async function downloadSidecar(address: string, path: string, patience: Patience): Promise<void> {
  try {
    const head = await downloadFile(address, path, patience);
    // Some servers answer every address with a page, or with nothing.
    if (head.length === 0 || isWebPage(head)) await rm(path);
  } catch (error) {
    if (!(error as UnreadableFileError).isMissing)
      throw new Error(`its sidecar ${shownAddress(address)} cannot be read: ${(error as Error).message}`);
  }
}

/** Where a download of the address goes. */
export function pathIn(folder: string, address: string): string {
  return join(folder, posix.basename(plainPathOf(address)).replace(/[\\:*?"<>|\p{Cc}]|^\.*$/gu, '_'));
}

export async function downloadSidecarsInto(
  folder: string,
  address: string,
  patience: Patience,
): Promise<void> {
  const downloads = sidecarsOf(address).map((sidecar) =>
    downloadSidecar(sidecar, pathIn(folder, sidecar), patience),
  );
  // All must end before a failure may remove the folder.
  for (const outcome of await Promise.allSettled(downloads)) {
    if (outcome.status === 'rejected') throw outcome.reason;
  }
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
