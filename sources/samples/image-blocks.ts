import { createBitmap } from '../../raster/bitmap.js';
import { jpegCodec } from '../../raster/jpeg.js';
import { bandsPerBlock, type SampleGrid } from './sample-grid.js';

const MARKER_BYTES = 2;
/** Baseline, extended and progressive frames, with Huffman or arithmetic coding. */
const FRAME_MARKERS = [0xffc0, 0xffc1, 0xffc2, 0xffc9, 0xffca];
const FRAME_HEIGHT_AT = 5;
const START_OF_IMAGE = Uint8Array.of(0xff, 0xd8);

/** Adobe's APP14 segment, which tells the decoder whether the components are YCbCr. */
function adobeSegment(isYCbCr: boolean): Uint8Array {
  return Uint8Array.of(0xff, 0xee, 0, 14, ...Buffer.from('Adobe'), 0, 100, 0, 0, 0, 0, isYCbCr ? 1 : 0);
}

/** In a TIFF the tables and the colour space are in the tags, not in each block (TIFF Technical Note 2). */
export function standaloneJpeg(
  block: Uint8Array,
  { tables, isYCbCr }: NonNullable<SampleGrid['jpeg']>,
): Buffer {
  return Buffer.concat([
    START_OF_IMAGE,
    adobeSegment(isYCbCr),
    tables?.subarray(MARKER_BYTES, -MARKER_BYTES) ?? new Uint8Array(),
    block.subarray(MARKER_BYTES),
  ]);
}

/** The last strip may or may not be padded to the full height, so only its frame header can tell. */
function heightOf(jpeg: Buffer): number {
  let at = MARKER_BYTES;
  while (!FRAME_MARKERS.includes(jpeg.readUInt16BE(at)))
    at += MARKER_BYTES + jpeg.readUInt16BE(at + MARKER_BYTES);
  return jpeg.readUInt16BE(at + FRAME_HEIGHT_AT);
}

/** The usual case, kept clear of the cost of a sharp pipeline for each block. */
async function decodeColourJpeg({ blockWidth, blockHeight }: SampleGrid, jpeg: Buffer): Promise<Uint8Array> {
  const bitmap = createBitmap(blockWidth, Math.min(heightOf(jpeg), blockHeight));
  await jpegCodec.decodeInto(bitmap, jpeg);
  const view = new DataView(bitmap.data.buffer, bitmap.data.byteOffset, bitmap.data.length);
  const pixelCount = bitmap.width * bitmap.height;
  for (let pixel = 0; pixel < pixelCount; pixel++)
    view.setInt32(pixel * 3, view.getInt32(pixel * 4, true), true);
  return bitmap.data.subarray(0, pixelCount * 3);
}

/** Decodes a block that is a picture of its own: JPEG or WebP. */
export async function decodeImageBlock(grid: SampleGrid, block: Uint8Array): Promise<Uint8Array> {
  const bands = bandsPerBlock(grid);
  if (grid.jpeg && bands === 3) return decodeColourJpeg(grid, standaloneJpeg(block, grid.jpeg));
  const { sharp } = await import('../../raster/sharp.js');
  const image = sharp(grid.jpeg ? standaloneJpeg(block, grid.jpeg) : block, { ignoreIcc: true });
  const isCmyk = grid.jpeg && bands === 4;
  if (bands === 1) image.toColourspace('b-w');
  else if (isCmyk) image.pipelineColourspace('cmyk').toColourspace('cmyk');
  // WebP leaves out an alpha channel that is opaque throughout.
  else if (bands === 4) image.ensureAlpha();
  const { data, info } = await image.raw().toBuffer({ resolveWithObject: true });
  if (info.width !== grid.blockWidth || info.channels !== bands)
    throw new Error('a block has the wrong size');
  // libvips takes any four components for Adobe's CMYK, which is stored inverted.
  if (isCmyk) for (let at = 0; at < data.length; at++) data[at] ^= 0xff;
  return data;
}
