// Reads the image file directories of TIFF and BigTIFF.
import { type Descriptor, readBytes, sizeOf, truncatedError } from '../../file-bytes.js';

const TAGS = {
  NewSubfileType: 254,
  ImageWidth: 256,
  ImageLength: 257,
  BitsPerSample: 258,
  Compression: 259,
  PhotometricInterpretation: 262,
  FillOrder: 266,
  StripOffsets: 273,
  SamplesPerPixel: 277,
  RowsPerStrip: 278,
  StripByteCounts: 279,
  XResolution: 282,
  YResolution: 283,
  PlanarConfiguration: 284,
  ResolutionUnit: 296,
  Predictor: 317,
  ColorMap: 320,
  TileWidth: 322,
  TileLength: 323,
  TileOffsets: 324,
  TileByteCounts: 325,
  ExtraSamples: 338,
  SampleFormat: 339,
  JPEGTables: 347,
  ModelPixelScale: 33550,
  ModelTiepoint: 33922,
  ModelTransformation: 34264,
  GeoKeyDirectory: 34735,
  GeoDoubleParams: 34736,
  GeoAsciiParams: 34737,
  GdalMetadata: 42112,
  GdalNodata: 42113,
  LercParameters: 50674,
} as const;

type TagName = keyof typeof TAGS;

type ReadNumber = (view: DataView, at: number, isLittleEndian: boolean) => number;
type FieldType = readonly [bytes: number, read: ReadNumber];

const BYTE: FieldType = [1, (view, at) => view.getUint8(at)];
const SHORT: FieldType = [2, (view, at, little) => view.getUint16(at, little)];
const LONG: FieldType = [4, (view, at, little) => view.getUint32(at, little)];
const LONG8: FieldType = [8, (view, at, little) => Number(view.getBigUint64(at, little))];
const RATIONAL: FieldType = [
  8,
  (view, at, little) => view.getUint32(at, little) / view.getUint32(at + 4, little),
];
const FLOAT: FieldType = [4, (view, at, little) => view.getFloat32(at, little)];
const DOUBLE: FieldType = [8, (view, at, little) => view.getFloat64(at, little)];

/** None of the tags above is negative, so signed types read as unsigned. */
const FIELD_TYPES: Readonly<Record<number, FieldType | undefined>> = {
  1: BYTE,
  2: BYTE,
  3: SHORT,
  4: LONG,
  5: RATIONAL,
  6: BYTE,
  7: BYTE,
  8: SHORT,
  9: LONG,
  11: FLOAT,
  12: DOUBLE,
  16: LONG8,
  17: LONG8,
};

/** Bounds on what a corrupt header can make us read. */
const MAX_DIRECTORIES = 1024;
const MAX_ENTRIES = 4096;
const MAX_FIELD_VALUES = 2 ** 24;

interface Field {
  readonly type: FieldType;
  readonly count: number;
  readonly position: number;
}

interface TiffFile {
  readonly descriptor: Descriptor;
  readonly size: number;
  readonly isLittleEndian: boolean;
}

function viewAt({ descriptor, size }: TiffFile, position: number, length: number): DataView {
  if (position + length > size) throw truncatedError();
  return new DataView(readBytes(descriptor, position, length).buffer);
}

/** The tags of one image in a TIFF, read when asked for. */
export class TiffDirectory {
  constructor(
    readonly file: TiffFile,
    private readonly fields: ReadonlyMap<number, Field>,
  ) {}

  numbers(name: TagName): Float64Array | undefined {
    const field = this.fields.get(TAGS[name]);
    if (!field) return undefined;
    if (field.count > MAX_FIELD_VALUES)
      throw new Error(
        `its header claims ${field.count} values of ${name}, over the limit of ${MAX_FIELD_VALUES}.`,
      );
    const [bytes, read] = field.type;
    const view = viewAt(this.file, field.position, field.count * bytes);
    return new Float64Array(field.count).map((_, index) =>
      read(view, index * bytes, this.file.isLittleEndian),
    );
  }

  number(name: TagName): number | undefined {
    return this.numbers(name)?.[0];
  }

  bytes(name: TagName): Uint8Array | undefined {
    const numbers = this.numbers(name);
    return numbers && new Uint8Array(numbers);
  }

  /** One character per byte, since GeoTIFF's keys point into text by byte. */
  text(name: TagName): string | undefined {
    const bytes = this.bytes(name);
    return bytes && Buffer.from(bytes).toString('latin1').replaceAll('\0', ' ');
  }
}

export function isTiff(head: Buffer): boolean {
  return ['49492a00', '4d4d002a', '49492b00', '4d4d002b'].includes(head.toString('hex', 0, 4));
}

/** Every image in a TIFF or BigTIFF file: the main one, then its overviews and masks, as far as they can be found. */
export function readDirectories(descriptor: Descriptor, notes: string[]): TiffDirectory[] {
  const head = readBytes(descriptor, 0, 4);
  const isLittleEndian = head[0] === 0x49;
  const isBig = head.includes(0x2b);
  const file = { descriptor, size: sizeOf(descriptor), isLittleEndian };
  const numberAt = ([bytes, read]: FieldType, position: number): number =>
    read(viewAt(file, position, bytes), 0, isLittleEndian);
  const offsetType = isBig ? LONG8 : LONG;
  const countType = isBig ? LONG8 : SHORT;
  const [offsetBytes, readOffset] = offsetType;
  const entryBytes = 4 + 2 * offsetBytes;

  const directories = new Map<number, TiffDirectory>();
  /** Returns where the next one is. */
  const readAt = (position: number): number => {
    const entryCount = numberAt(countType, position);
    if (entryCount > MAX_ENTRIES) throw new Error('its TIFF header is corrupt.');
    const start = position + countType[0];
    const entries = viewAt(file, start, entryCount * entryBytes);
    const fields = new Map<number, Field>();
    for (let at = 0; at < entries.byteLength; at += entryBytes) {
      const type = FIELD_TYPES[entries.getUint16(at + 2, isLittleEndian)];
      const count = readOffset(entries, at + 4, isLittleEndian);
      if (!type || count === 0) continue;
      const valueAt = at + 4 + offsetBytes;
      const isInline = count * type[0] <= offsetBytes;
      fields.set(entries.getUint16(at, isLittleEndian), {
        type,
        count,
        position: isInline ? start + valueAt : readOffset(entries, valueAt, isLittleEndian),
      });
    }
    directories.set(position, new TiffDirectory(file, fields));
    return numberAt(offsetType, start + entries.byteLength);
  };
  try {
    let position = numberAt(offsetType, offsetBytes);
    while (position !== 0 && !directories.has(position) && directories.size < MAX_DIRECTORIES)
      position = readAt(position);
  } catch (error) {
    if (directories.size === 0) throw error;
    notes.push('Its header points to a further image that is not there. If that was a mask, it is lost.');
  }
  if (directories.size === 0) throw new Error('it is a TIFF with no image in it.');
  return [...directories.values()];
}
