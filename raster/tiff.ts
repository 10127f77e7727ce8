import { type Bitmap, type Pause, stripsOf } from './bitmap.js';
import { Deflater } from './deflate.js';
import { FILTER, filterRows } from './row-filter.js';

const FIELD_TYPES = {
  short: { code: 3, array: Uint16Array },
  long: { code: 4, array: Uint32Array },
  double: { code: 12, array: Float64Array },
};

export type TiffField = readonly [tag: number, type: keyof typeof FIELD_TYPES, values: readonly number[]];

const HEADER_BYTES = 8;
const ENTRY_BYTES = 12;

/** The directory, for a place in the file, followed by the values that do not fit in it (TIFF 6.0, section 2). */
function directoryAt(offset: number, fields: readonly TiffField[]): Buffer[] {
  const directory = Buffer.alloc(2 + fields.length * ENTRY_BYTES + 4);
  directory.writeUInt16LE(fields.length);
  const parts = [directory];
  let valueOffset = offset + directory.length;
  fields.forEach(([tag, type, values], index) => {
    const entry = 2 + index * ENTRY_BYTES;
    const bytes = Buffer.from(new FIELD_TYPES[type].array(values).buffer);
    directory.writeUInt16LE(tag, entry);
    directory.writeUInt16LE(FIELD_TYPES[type].code, entry + 2);
    directory.writeUInt32LE(values.length, entry + 4);
    if (bytes.length <= 4) {
      bytes.copy(directory, entry + 8);
    } else {
      directory.writeUInt32LE(valueOffset, entry + 8);
      parts.push(bytes);
      valueOffset += bytes.length;
    }
  });
  return parts;
}

/** A deflated RGB or RGBA TIFF. sharp cannot write extra fields, whose tags must ascend from above 338. */
export async function encodeTiff(
  bitmap: Bitmap,
  hasAlpha: boolean,
  extraFields: readonly TiffField[],
  pause: Pause,
): Promise<Buffer> {
  const rowRuns = stripsOf(bitmap);
  const strips: Buffer[] = [];
  const stripOffsets: number[] = [];
  let end = HEADER_BYTES;
  for (const rows of rowRuns) {
    if (strips.length > 0) await pause();
    const strip = Buffer.concat(
      new Deflater().add(filterRows(rows, hasAlpha, FILTER.tiffPredictor), true).finish(),
    );
    strips.push(strip);
    stripOffsets.push(end);
    end += strip.length;
  }
  const padding = Buffer.alloc(end % 2);
  const header = Buffer.from('II*\0\0\0\0\0', 'latin1');
  header.writeUInt32LE(end + padding.length, 4);
  const channels = hasAlpha ? 4 : 3;
  const directory = directoryAt(end + padding.length, [
    [256, 'long', [bitmap.width]],
    [257, 'long', [bitmap.height]],
    [258, 'short', new Array(channels).fill(8)], // BitsPerSample
    [259, 'short', [8]], // Compression: deflate
    [262, 'short', [2]], // PhotometricInterpretation: RGB
    [273, 'long', stripOffsets],
    [277, 'short', [channels]],
    [278, 'long', [rowRuns[0].height]], // RowsPerStrip
    [279, 'long', strips.map((strip) => strip.length)],
    [317, 'short', [2]], // Predictor: differences along the row
    ...(hasAlpha ? [[338, 'short', [2]] as const] : []), // ExtraSamples: straight alpha
    ...extraFields,
  ]);
  return Buffer.concat([header, ...strips, padding, ...directory]);
}
