import { type Bitmap, type Pause, stripsOf } from './bitmap.js';
import { Deflater } from './deflate.js';
import { FILTER, filterRows } from './row-filter.js';
import { CLASSIC_TIFF, directoryAt, type TiffField, tiffHeader } from './tiff-directory.js';

/** A strip or a tile, with TIFF's predictor. */
export function deflateTiffBlock(block: Bitmap, hasAlpha: boolean): Buffer {
  return Buffer.concat(new Deflater().add(filterRows(block, hasAlpha, FILTER.tiffPredictor), true).finish());
}

/** What says that the blocks are 8-bit RGB or RGBA. */
export function rgbFields(hasAlpha: boolean): TiffField[] {
  const channels = hasAlpha ? 4 : 3;
  return [
    [258, 'short', new Array(channels).fill(8)], // BitsPerSample
    [262, 'short', [2]], // PhotometricInterpretation: RGB
    [277, 'short', [channels]],
    ...(hasAlpha ? [[338, 'short', [2]] as const] : []), // ExtraSamples: straight alpha
  ];
}

export const DEFLATE_FIELDS: readonly TiffField[] = [
  [259, 'short', [8]], // Compression
  [317, 'short', [2]], // Predictor: differences along the row
];

/** A deflated RGB or RGBA TIFF. sharp cannot write extra fields. */
export async function encodeTiff(
  bitmap: Bitmap,
  hasAlpha: boolean,
  extraFields: readonly TiffField[],
  pause: Pause,
): Promise<Buffer> {
  const rowRuns = stripsOf(bitmap);
  const strips: Buffer[] = [];
  const stripOffsets: number[] = [];
  let end = CLASSIC_TIFF.headerBytes;
  for (const rows of rowRuns) {
    if (strips.length > 0) await pause();
    const strip = deflateTiffBlock(rows, hasAlpha);
    strips.push(strip);
    stripOffsets.push(end);
    end += strip.length;
  }
  const padding = Buffer.alloc(end % 2);
  const directory = directoryAt(CLASSIC_TIFF, end + padding.length, [
    [256, 'long', [bitmap.width]],
    [257, 'long', [bitmap.height]],
    [273, 'long', stripOffsets],
    [278, 'long', [rowRuns[0].height]], // RowsPerStrip
    [279, 'long', strips.map((strip) => strip.length)],
    ...rgbFields(hasAlpha),
    ...DEFLATE_FIELDS,
    ...extraFields,
  ]);
  return Buffer.concat([tiffHeader(CLASSIC_TIFF, end + padding.length), ...strips, padding, directory.bytes]);
}
