// Writes the header and the directories of a little-endian TIFF (TIFF 6.0, section 2) or BigTIFF.

const FIELD_TYPES = {
  text: { code: 2, bytes: 1 },
  short: { code: 3, bytes: 2 },
  long: { code: 4, bytes: 4 },
  double: { code: 12, bytes: 8 },
  long8: { code: 16, bytes: 8 },
};

type FieldType = keyof typeof FIELD_TYPES;

/** Values that are written later, at this offset unless they fit in the directory. */
interface LaterValues {
  readonly count: number;
  readonly offset: number;
}

export type TiffField = readonly [tag: number, type: FieldType, values: readonly number[] | LaterValues];

export interface TiffKind {
  readonly headerBytes: number;
  /** The type of an offset, and of a count. */
  readonly word: 'long' | 'long8';
}

export const CLASSIC_TIFF: TiffKind = { headerBytes: 8, word: 'long' };
export const BIG_TIFF: TiffKind = { headerBytes: 16, word: 'long8' };

export interface WrittenDirectory {
  /** An even number of them. */
  readonly bytes: Buffer;
  /** Where in the file each field's values begin. */
  readonly offsetByTag: ReadonlyMap<number, number>;
}

export function bytesPerValue(type: FieldType): number {
  return FIELD_TYPES[type].bytes;
}

export function packValues(type: FieldType, values: readonly number[]): Buffer {
  if (type === 'long8') return Buffer.from(BigUint64Array.from(values, BigInt).buffer);
  const arrays = { text: Uint8Array, short: Uint16Array, long: Uint32Array, double: Float64Array };
  return Buffer.from(new arrays[type](values).buffer);
}

/** In UTF-8, as GDAL reads it. */
export function textField(tag: number, text: string): TiffField {
  return [tag, 'text', [...Buffer.from(`${text}\0`)]];
}

export function tiffHeader(kind: TiffKind, firstDirectory: number): Buffer {
  const version = packValues('short', kind === BIG_TIFF ? [43, 8, 0] : [42]);
  return Buffer.concat([Buffer.from('II'), version, packValues(kind.word, [firstDirectory])]);
}

/** The directory, for a place in the file, followed by the values that do not fit in it. The next may come right after. */
export function directoryAt(
  kind: TiffKind,
  offset: number,
  fields: readonly TiffField[],
  hasNext: boolean = false,
): WrittenDirectory {
  const wordBytes = bytesPerValue(kind.word);
  const word = (value: number): Buffer => packValues(kind.word, [value]);
  const fieldCount = packValues(kind === BIG_TIFF ? 'long8' : 'short', [fields.length]);
  const entryBytes = 4 + 2 * wordBytes;
  const entries: Buffer[] = [];
  const longValues: Buffer[] = [];
  const offsetByTag = new Map<number, number>();
  let end = offset + fieldCount.length + fields.length * entryBytes + wordBytes;
  for (const [tag, type, values] of fields.toSorted(([a], [b]) => a - b)) {
    const isLater = 'offset' in values;
    const count = isLater ? values.count : values.length;
    const bytes = isLater ? Buffer.alloc(0) : packValues(type, values);
    const fits = count * bytesPerValue(type) <= wordBytes;
    const entryEnd = offset + fieldCount.length + (entries.length + 1) * entryBytes;
    const valueOffset = fits ? entryEnd - wordBytes : isLater ? values.offset : end;
    const head = [packValues('short', [tag, FIELD_TYPES[type].code]), word(count)];
    entries.push(Buffer.concat([...head, fits ? bytes : word(valueOffset)], entryBytes));
    offsetByTag.set(tag, valueOffset);
    if (fits) continue;
    longValues.push(bytes, Buffer.alloc(bytes.length % 2));
    end += bytes.length + (bytes.length % 2);
  }
  return {
    bytes: Buffer.concat([fieldCount, ...entries, word(hasNext ? end : 0), ...longValues]),
    offsetByTag,
  };
}
