import { inflateSync, constants as zlibConstants } from 'node:zlib';
import { readBytes } from '../file-bytes.js';
import { decodeLzw } from './lzw.js';
import { undoPredictor } from './predictor.js';
import { bytesPerBlock, bytesPerRow, type Compression, rowsInBlock, type SampleGrid } from './sample-grid.js';

/** TIFF 6.0 section 9. */
function decodePackBits(input: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  let written = 0;
  for (let read = 0; read < input.length && written < size; ) {
    const header = input[read++];
    if (header < 128) {
      const end = Math.min(read + header + 1, input.length);
      while (read < end) output[written++] = input[read++];
    } else if (header > 128 && read < input.length) {
      output.fill(input[read++], written, written + 257 - header);
      written += 257 - header;
    }
  }
  return output.subarray(0, written);
}

let zstd: Promise<{ decode(input: Uint8Array, size: number): Uint8Array }> | undefined;

async function decodeZstd(input: Uint8Array, size: number): Promise<Uint8Array> {
  zstd ??= import('zstddec').then(async ({ ZSTDDecoder }) => {
    const decoder = new ZSTDDecoder();
    await decoder.init();
    return decoder;
  });
  return (await zstd).decode(input, size);
}

/** A LERC blob is at worst its samples, a mask and a header. */
const LERC_OVERHEAD = { factor: 2, bytes: 1024 };

async function decode(
  grid: SampleGrid,
  compression: Compression,
  input: Uint8Array,
  size: number,
): Promise<Uint8Array> {
  switch (compression) {
    case 'none':
      return input;
    case 'lzw':
      return decodeLzw(input, size);
    case 'packbits':
      return decodePackBits(input, size);
    case 'deflate':
      return inflateSync(input, { chunkSize: size + zlibConstants.Z_MIN_CHUNK, maxOutputLength: 2 * size });
    case 'zstd':
      return decodeZstd(input, size);
    case 'jpeg':
    case 'webp':
      return (await import('./image-blocks.js')).decodeImageBlock(grid, input);
    case 'lerc': {
      const blob = await decode(
        grid,
        grid.lercWrapper ?? 'none',
        input,
        size * LERC_OVERHEAD.factor + LERC_OVERHEAD.bytes,
      );
      return (await import('./lerc.js')).decodeLerc(grid, blob);
    }
  }
}

/** A block's rows as an uncompressed file would hold them. */
export async function decompressBlock(grid: SampleGrid, block: number): Promise<Uint8Array> {
  const input = readBytes(grid.descriptor, grid.offsets[block], grid.byteCounts[block]);
  const size = bytesPerRow(grid) * rowsInBlock(grid, block);
  try {
    const output = await decode(grid, grid.compression, input, bytesPerBlock(grid));
    if (output.length < size) throw new Error('too few pixels');
    const rows = output.subarray(0, size);
    undoPredictor(grid, rows);
    return rows;
  } catch (error) {
    const cause = String(error instanceof Error ? error.message : error).split('\n')[0];
    throw new Error(
      `its ${grid.compression} data is corrupt at byte ${grid.offsets[block]} (${cause}). Copy or download it again.`,
    );
  }
}
