// A Cloud Optimized GeoTIFF, laid out as GDAL's are: the directories, the tables of tiles, then the tiles from coarse to fine.
// sharp cannot write it: it writes no GeoTIFF tags, and needs one whole picture.
import { DEFLATE_FIELDS, rgbFields } from '../../raster/tiff.js';
import {
  BIG_TIFF,
  bytesPerValue,
  CLASSIC_TIFF,
  directoryAt,
  packValues,
  type TiffField,
  type TiffKind,
  textField,
  tiffHeader,
  type WrittenDirectory,
} from '../../raster/tiff-directory.js';
import { geoTiffFields } from '../../render/geotiff.js';
import { type ExportLevel, tileCounts } from '../level.js';
import type { TileEncoding } from '../tile-encodings.js';
import { inRows } from '../tile-order.js';
import type { DrawnTile } from '../tile-threads.js';
import type { ArchiveContents, ArchiveKind, ArchiveWriter } from './archive.js';
import { BinaryFile } from './binary-file.js';

const TAG = { tileOffsets: 324, tileByteCounts: 325, description: 270, copyright: 33432 };
/** Plain TIFF ends at 4.29 GB. The rest is for tiles that do not compress. */
const CLASSIC_BYTES = 4e9;

const FIELDS: Readonly<Partial<Record<TileEncoding, readonly TiffField[]>>> = {
  deflate: [...rgbFields(true), ...DEFLATE_FIELDS],
  webp: [...rgbFields(true), [259, 'short', [50_001]]],
  jpegAndMask: [
    [258, 'short', [8, 8, 8]],
    [259, 'short', [7]], // Compression: JPEG
    [262, 'short', [6]], // PhotometricInterpretation: YCbCr
    [277, 'short', [3]],
    [530, 'short', [2, 2]], // YCbCrSubSampling
  ],
};
const MASK_FIELDS: readonly TiffField[] = [
  [258, 'short', [1]],
  [259, 'short', [8]], // Compression: deflate
  [262, 'short', [4]], // PhotometricInterpretation: a mask
  [277, 'short', [1]],
];

/** One of a level's parts: 0 for its picture, 1 for its mask. */
interface Image {
  readonly level: ExportLevel;
  readonly part: number;
}

function tileCountOf(level: ExportLevel): number {
  const [columns, rows] = tileCounts(level);
  return columns * rows;
}

/** Tells GDAL that it may read a tile and its mask in one request. The space lets an editor turn NO into YES. */
function layoutNotice(hasMask: boolean): Buffer {
  const lines = [
    'LAYOUT=IFDS_BEFORE_DATA',
    'BLOCK_ORDER=ROW_MAJOR',
    'BLOCK_LEADER=SIZE_AS_UINT4',
    'BLOCK_TRAILER=LAST_4_BYTES_REPEATED',
    'KNOWN_INCOMPATIBLE_EDITION=NO',
  ];
  const text = `${lines.join('\n')}\n ${hasMask ? 'MASK_INTERLEAVED_WITH_IMAGERY=YES\n' : ''}`;
  const notice = Buffer.from(
    `GDAL_STRUCTURAL_METADATA_SIZE=${String(text.length).padStart(6, '0')} bytes\n${text}`,
  );
  return Buffer.concat([notice, Buffer.alloc(notice.length % 2)]);
}

function fieldsOf({ level, part }: Image, { encoding, title, attribution }: ArchiveContents): TiffField[] {
  const { view, tilePixels, number } = level;
  const description = [
    textField(TAG.description, title),
    ...(attribution ? [textField(TAG.copyright, attribution)] : []),
  ];
  return [
    [254, 'long', [(number > 0 ? 1 : 0) + (part > 0 ? 4 : 0)]], // NewSubfileType: reduced, and a mask
    [256, 'long', [view.width]],
    [257, 'long', [view.height]],
    [284, 'short', [1]], // PlanarConfiguration: by pixel
    [322, 'short', [tilePixels]],
    [323, 'short', [tilePixels]],
    ...(part > 0 ? MASK_FIELDS : (FIELDS[encoding] ?? [])),
    ...(number === 0 && part === 0 ? [...description, ...geoTiffFields(view)] : []),
  ];
}

/** The tables are filled in on the disk, so memory does not grow with the image. A tile that never comes stays zero, which means empty. */
class CogWriter implements ArchiveWriter {
  private readonly kind: TiffKind;
  private readonly images: readonly Image[];
  private readonly directories: readonly WrittenDirectory[];
  private readonly file: BinaryFile;

  constructor(
    path: string,
    private readonly contents: ArchiveContents,
  ) {
    const { levels, encoding, mostTiles } = contents;
    const mostBytes = mostTiles * 4 * levels[0].tilePixels ** 2 + indexBytes(levels);
    this.kind = mostBytes < CLASSIC_BYTES ? CLASSIC_TIFF : BIG_TIFF;
    const parts = encoding === 'jpegAndMask' ? [0, 1] : [0];
    this.images = levels.toReversed().flatMap((level) => parts.map((part) => ({ level, part })));
    const notice = layoutNotice(parts.length > 1);
    const start = this.kind.headerBytes + notice.length;
    // Their size does not depend on where the tables are, so a first try finds where they end.
    const { directories, tablesEnd } = this.layOut(start, this.layOut(start, 0).end);
    this.directories = directories;
    this.file = new BinaryFile(path, tablesEnd);
    this.file.writeAt(
      0,
      Buffer.concat([tiffHeader(this.kind, start), notice, ...directories.map(({ bytes }) => bytes)]),
    );
  }

  add({ level, index: [column, row], parts }: DrawnTile): void {
    const { file, kind } = this;
    const place = row * tileCounts(level)[0] + column;
    for (const [part, data] of parts.entries()) {
      const length = packValues('long', [data.length]);
      const offset = file.append(Buffer.concat([length, data, data.subarray(-4)])) + length.length;
      const { offsetByTag } = this.directories[level.number * parts.length + part];
      const fill = (tag: number, value: Buffer): void =>
        file.writeAt((offsetByTag.get(tag) as number) + place * value.length, value);
      fill(TAG.tileOffsets, packValues(kind.word, [offset]));
      fill(TAG.tileByteCounts, length);
    }
  }

  finish(): void {}

  async close(): Promise<void> {
    this.file.close();
  }

  private layOut(
    start: number,
    tablesStart: number,
  ): { directories: WrittenDirectory[]; end: number; tablesEnd: number } {
    let end = start;
    let tablesEnd = tablesStart;
    const directories = this.images.map((image, index) => {
      const count = tileCountOf(image.level);
      const table = (tag: number, type: TiffKind['word']): TiffField => {
        const offset = tablesEnd;
        tablesEnd += count * bytesPerValue(type);
        return [tag, type, { count, offset }];
      };
      const tables = [table(TAG.tileOffsets, this.kind.word), table(TAG.tileByteCounts, 'long')];
      const fields = [...fieldsOf(image, this.contents), ...tables];
      const directory = directoryAt(this.kind, end, fields, index < this.images.length - 1);
      end += directory.bytes.length;
      return directory;
    });
    return { directories, end, tablesEnd };
  }
}

/** At most: an offset and a length for each picture and each mask, also where the ground is empty. */
function indexBytes(levels: readonly ExportLevel[]): number {
  return levels.reduce((sum, level) => sum + 24 * tileCountOf(level), 0);
}

export const COG: ArchiveKind = {
  extensions: ['tif', 'tiff'],
  encodings: { photo: 'jpegAndMask', jpg: 'jpegAndMask', png: 'deflate', webp: 'webp' },
  order: inRows,
  indexBytes,
  create: (path, contents) => new CogWriter(path, contents),
};
