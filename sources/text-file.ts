import { readFile, stat } from 'node:fs/promises';

const SNIFFED_BYTES = 512;

/** UTF-16 by its byte-order mark, or by the zero bytes that ASCII leaves in it. Otherwise undefined. */
export function utf16EncodingOf(head: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  const length = Math.min(head.length, SNIFFED_BYTES);
  const zeros = [0, 0];
  for (let at = 0; at < length; at++) if (head[at] === 0) zeros[at % 2]++;
  if (zeros[1] > length / 4 && zeros[0] < length / 16) return 'utf-16le';
  if (zeros[0] > length / 4 && zeros[1] < length / 16) return 'utf-16be';
  return undefined;
}

/** Text as editors save it: UTF-8 or UTF-16, marked or not, and failing those Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const utf16 = utf16EncodingOf(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Unless it streams, Node 20 takes this for Latin-1, and the euro sign for a control character.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}

export const MAX_TEXT_FILE_BYTES = 64 * 2 ** 20;

/** A small text file, without the padding and end-of-file marks that old programs leave. */
export async function readTextFile(path: string): Promise<string> {
  if ((await stat(path)).size > MAX_TEXT_FILE_BYTES) {
    throw new Error(`it is larger than ${MAX_TEXT_FILE_BYTES / 2 ** 20} MB`);
  }
  return decodeText(await readFile(path))
    .replaceAll('\0', ' ')
    .replaceAll('\x1a', ' ')
    .trim();
}
