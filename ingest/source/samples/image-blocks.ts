import { sharp } from '../../../raster/sharp.js';
import { bandsPerBlock, type SampleGrid } from './sample-grid.js';

const MARKER_BYTES = 2;
const START_OF_IMAGE = Uint8Array.of(0xff, 0xd8);

/** Adobe's APP14 segment, which tells the decoder whether the components are YCbCr. */
function adobeSegment(isYCbCr: boolean): Uint8Array {
  return Uint8Array.of(0xff, 0xee, 0, 14, ...Buffer.from('Adobe'), 0, 100, 0, 0, 0, 0, isYCbCr ? 1 : 0);
}

/** In a TIFF the tables and the colour space are in the tags, not in each block (TIFF Technical Note 2). */
function standaloneJpeg(block: Uint8Array, { tables, isYCbCr }: NonNullable<SampleGrid['jpeg']>): Buffer {
  return Buffer.concat([
    START_OF_IMAGE,
    adobeSegment(isYCbCr),
    tables?.subarray(MARKER_BYTES, -MARKER_BYTES) ?? new Uint8Array(),
    block.subarray(MARKER_BYTES),
  ]);
}

/** Decodes a block that is a picture of its own: JPEG or WebP. */
export async function decodeImageBlock(grid: SampleGrid, block: Uint8Array): Promise<Uint8Array> {
  const bands = bandsPerBlock(grid);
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
