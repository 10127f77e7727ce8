import { readBytes, truncatedError } from '../../file-bytes.js';
import { checkClaimedSize, ForeignFormatError } from '../../raster-file.js';
import {
  blocksPerPlane,
  bytesPerBlock,
  bytesPerRow,
  type Compression,
  rowsInBlock,
  type SampleGrid,
  type SampleKind,
} from '../../samples/sample-grid.js';
import { repairedByteCounts } from './byte-counts.js';
import type { TiffDirectory } from './directory.js';

export const PHOTOMETRIC = {
  minIsWhite: 0,
  minIsBlack: 1,
  rgb: 2,
  palette: 3,
  mask: 4,
  cmyk: 5,
  yCbCr: 6,
} as const;

const COMPRESSIONS: Readonly<Record<number, Compression | undefined>> = {
  1: 'none',
  5: 'lzw',
  7: 'jpeg',
  8: 'deflate',
  32773: 'packbits',
  32946: 'deflate',
  34887: 'lerc',
  50000: 'zstd',
  50001: 'webp',
};
const COMPRESSIONS_WITH_PREDICTOR: readonly Compression[] = ['lzw', 'deflate', 'zstd'];
const LERC_WRAPPERS: readonly Compression[] = ['none', 'deflate', 'zstd'];
const SAMPLE_KINDS: Readonly<Record<number, SampleKind | undefined>> = {
  1: 'unsigned',
  2: 'signed',
  3: 'float',
  4: 'unsigned',
};

/** A compressed block is decoded whole, by each thread. */
const MAX_BLOCK_BYTES = 64 * 2 ** 20;

function sampleTypeOf(directory: TiffDirectory): Pick<SampleGrid, 'bits' | 'kind'> {
  const [bits, ...otherBits] = directory.numbers('BitsPerSample') ?? [1];
  const kind = SAMPLE_KINDS[directory.number('SampleFormat') ?? 1];
  const isKnownSize =
    kind === 'float' ? [16, 32, 64].includes(bits) : (bits >= 1 && bits <= 16) || bits === 32;
  if (!kind || !isKnownSize || otherBits.some((other) => other !== bits)) {
    throw new ForeignFormatError(`a TIFF with ${bits}-bit samples of an unusual type`);
  }
  return { bits, kind };
}

function isCount(value: number): boolean {
  return Number.isInteger(value) && value >= 0;
}

function checkBlocks(grid: SampleGrid, fileSize: number): void {
  const count = blocksPerPlane(grid) * (grid.isPlanar ? grid.bandCount : 1);
  if (!(count >= 1 && grid.offsets.length >= count)) {
    throw new Error('its header is corrupt: it lists too few strips or tiles for the size of the image.');
  }
  if (
    ![grid.blockWidth, grid.blockHeight].every(isCount) ||
    !grid.offsets.every(isCount) ||
    !grid.byteCounts.every(isCount)
  ) {
    throw new Error('its header is corrupt: its strips or tiles have no proper size or place.');
  }
  for (let block = 0; block < count; block++) {
    if (grid.byteCounts[block] === 0) continue;
    const storedBytes = grid.compression === 'none' ? bytesPerRow(grid) * rowsInBlock(grid, block) : 0;
    if (grid.offsets[block] + Math.max(grid.byteCounts[block], storedBytes) > fileSize)
      throw truncatedError();
    if (grid.byteCounts[block] < storedBytes)
      throw new Error('its header is corrupt: a strip or tile is too short for its pixels.');
  }
}

/** libtiff before 1991 wrote its codes bottom bit first. No file that can be linked is so old. */
function isOldStyleLzw({ compression, descriptor, offsets, byteCounts }: SampleGrid): boolean {
  return (
    typeof descriptor === 'number' &&
    compression === 'lzw' &&
    byteCounts[0] > 0 &&
    readBytes(descriptor, offsets[0], 1)[0] === 0
  );
}

function checkDecodable(grid: SampleGrid, directory: TiffDirectory): void {
  const photometric = directory.number('PhotometricInterpretation') ?? PHOTOMETRIC.minIsBlack;
  const isJpegYCbCr = grid.jpeg?.isYCbCr && !grid.isPlanar;
  if (photometric > PHOTOMETRIC.mask && !isJpegYCbCr)
    throw new ForeignFormatError('a TIFF in a colour space other than RGB');
  if (grid.jpeg && (grid.bits !== 8 || !(grid.isPlanar || [1, 3, 4].includes(grid.bandCount)))) {
    throw new ForeignFormatError('a TIFF with an unusual kind of JPEG compression');
  }
  if (directory.number('FillOrder') === 2 || isOldStyleLzw(grid))
    throw new ForeignFormatError('a TIFF with its bits reversed');
  if (grid.predictor > 3 || (grid.predictor > 1 && grid.bits % 8 !== 0))
    throw new ForeignFormatError('a TIFF with an unusual predictor');
  if (grid.compression !== 'none' && bytesPerBlock(grid) > MAX_BLOCK_BYTES) {
    throw new ForeignFormatError(
      `a TIFF with compressed strips or tiles of over ${MAX_BLOCK_BYTES / 2 ** 20} MB each`,
    );
  }
}

/** Where and how one image of a TIFF keeps its samples. */
export function gridOfDirectory(directory: TiffDirectory): SampleGrid {
  const { descriptor, isLittleEndian, size } = directory.file;
  const width = directory.number('ImageWidth') ?? 0;
  const height = directory.number('ImageLength') ?? 0;
  const bandCount = directory.number('SamplesPerPixel') ?? 1;
  checkClaimedSize(width, height, bandCount);
  const compressionCode = directory.number('Compression') ?? 1;
  const compression = COMPRESSIONS[compressionCode];
  if (!compression) throw new ForeignFormatError(`a TIFF with compression method ${compressionCode}`);
  const isYCbCr = directory.number('PhotometricInterpretation') === PHOTOMETRIC.yCbCr;
  // Such a file's blocks are subsampled, and so smaller than their pixels would suggest.
  if (isYCbCr && compression !== 'jpeg') throw new ForeignFormatError('a YCbCr TIFF that is not JPEG');
  const stated: SampleGrid = {
    descriptor,
    width,
    height,
    bandCount,
    ...sampleTypeOf(directory),
    isLittleEndian,
    isPlanar: bandCount > 1 && directory.number('PlanarConfiguration') === 2,
    blockWidth: directory.number('TileWidth') ?? width,
    blockHeight:
      directory.number('TileLength') ?? Math.min(directory.number('RowsPerStrip') || height, height),
    offsets: directory.numbers('TileOffsets') ?? directory.numbers('StripOffsets') ?? new Float64Array(),
    byteCounts:
      directory.numbers('TileByteCounts') ?? directory.numbers('StripByteCounts') ?? new Float64Array(),
    fill: 0,
    compression,
    predictor: COMPRESSIONS_WITH_PREDICTOR.includes(compression) ? (directory.number('Predictor') ?? 1) : 1,
    jpeg: compression === 'jpeg' ? { tables: directory.bytes('JPEGTables'), isYCbCr } : undefined,
    lercWrapper: LERC_WRAPPERS[directory.numbers('LercParameters')?.[1] ?? 0],
  };
  const grid = { ...stated, byteCounts: repairedByteCounts(stated, size) };
  checkBlocks(grid, size);
  checkDecodable(grid, directory);
  return grid;
}
