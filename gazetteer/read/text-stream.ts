import { isAscii } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { utf16EncodingOf } from '../../sources/text-file.js';
import type { Remarks } from './remarks.js';

/** Enough for a title, some notes and a header. */
const HEAD_BYTES = 65_536;
const WESTERN_ENCODING = 'windows-1252';

const NOT_TEXT: readonly (readonly [magic: string, message: string])[] = [
  ['504b0304', 'it is a zip archive or a workbook. Unzip it, or save the sheet as CSV.'],
  ['d0cf11e0', 'it is an Excel workbook. Save the sheet as CSV.'],
  ['1f8b', 'it is compressed. Unpack it with gunzip.'],
  ['fffe0000', 'it is in UTF-32. Save it as UTF-8.'],
  ['0000feff', 'it is in UTF-32. Save it as UTF-8.'],
];

export interface TextOptions {
  /** For a file with no byte-order mark. */
  readonly encoding?: string;
  /** Hears what fraction of the file has been read. */
  readonly onProgress?: (fraction: number) => void;
}

/** A text file that may be too large to hold. */
export interface TextStream {
  readonly head: string;
  /** From the start. */
  chunks(): AsyncIterable<string>;
}

/** Undefined if it is neither UTF-8 nor Western. */
async function guessEncoding(path: string): Promise<string | undefined> {
  const decoder = new TextDecoder();
  let goodLessBad = 0;
  let isWestern = true;
  for await (const bytes of createReadStream(path)) {
    if (isAscii(bytes)) continue;
    for (const [character] of decoder.decode(bytes, { stream: true }).matchAll(/\P{ASCII}/gu)) {
      goodLessBad += character === '\uFFFD' ? -1 : 1;
    }
    // Western words have an accent here and there. In other scripts, no letter is ASCII.
    isWestern &&= !/[\x80-\xff]{4}/.test(bytes.toString('latin1'));
  }
  // A stray byte must not turn every other accent of a UTF-8 file into two.
  if (goodLessBad - decoder.decode().length >= 0) return 'utf-8';
  return isWestern ? WESTERN_ENCODING : undefined;
}

/** A byte-order mark outranks what the user says. */
async function encodingOf(
  path: string,
  head: Buffer,
  given: string | undefined,
  remarks: Remarks,
): Promise<string> {
  const stated = head.toString('hex', 0, 3) === 'efbbbf' ? 'utf-8' : (utf16EncodingOf(head) ?? given);
  if (stated) return stated;
  const guess = await guessEncoding(path);
  if (!guess)
    throw new Error(
      'it is not in UTF-8. Name its code page with --encoding, such as windows-1251, gbk or shift_jis.',
    );
  if (guess === WESTERN_ENCODING)
    remarks.note(
      'It is not in UTF-8, and is read as Windows-1252. If accents come out wrong, give --encoding.',
    );
  return guess;
}

export async function openTextStream(
  path: string,
  { encoding: given, onProgress }: TextOptions,
  remarks: Remarks,
): Promise<TextStream> {
  const stats = await stat(path).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? new Error('there is no such file.') : error;
  });
  if (!stats.isFile())
    throw new Error('it is not a plain file. Name the files themselves, not a folder or a pipe.');
  const head = await buffer(createReadStream(path, { end: HEAD_BYTES - 1 }));
  const refusal = NOT_TEXT.find(([magic]) => head.toString('hex', 0, 4).startsWith(magic));
  if (refusal) throw new Error(refusal[1]);
  const encoding = await encodingOf(path, head, given, remarks);
  return {
    head: new TextDecoder(encoding).decode(head, { stream: true }),
    async *chunks(): AsyncGenerator<string> {
      const decoder = new TextDecoder(encoding);
      const file = createReadStream(path);
      for await (const bytes of file) {
        yield decoder.decode(bytes, { stream: true });
        onProgress?.(file.bytesRead / stats.size);
      }
      yield decoder.decode();
    },
  };
}
