// Our own TIFF reader. One reader must serve disks, archives and links, give JPEG blocks undecoded, and refuse a corrupt
// header before it allocates. geotiff.js 3.0 also has no CCITT decoder, which scans need. sharp gives no GeoTIFF tags.
import { packOpaque } from '../../../raster/bitmap.js';
import type { Descriptor } from '../../file-bytes.js';
import type { BandRole } from '../../gdal-metadata.js';
import { parseGdalMetadata, parseNodataValues } from '../../gdal-metadata.js';
import { type FileContents, ForeignFormatError } from '../../raster-file.js';
import type { SampleGrid } from '../../samples/sample-grid.js';
import { unpackPicture } from '../unpack-picture.js';
import { readDirectories, type TiffDirectory } from './directory.js';
import { readGeoTags } from './geotiff-tags.js';
import { gridOfDirectory, PHOTOMETRIC } from './tiff-grid.js';

const SUBFILE = { overview: 1, mask: 4 } as const;
const EXTRA_SAMPLE = { premultipliedAlpha: 1, alpha: 2 } as const;
/** None, the three CCITT kinds, LZW, JPEG, PackBits and both codes of deflate. */
const LIBVIPS_COMPRESSIONS = [1, 2, 3, 4, 5, 7, 32773, 8, 32946];

function readPalette(directory: TiffDirectory): Uint32Array | undefined {
  const map = directory.numbers('ColorMap');
  if (!map || directory.number('PhotometricInterpretation') !== PHOTOMETRIC.palette) return undefined;
  const count = Math.floor(map.length / 3);
  // Entries are 16-bit, scaled by 256 or 257, but some writers store 8-bit values.
  const shift = map.some((value) => value > 255) ? 8 : 0;
  return new Uint32Array(count).map((_, index) =>
    packOpaque([map[index] >> shift, map[count + index] >> shift, map[2 * count + index] >> shift]),
  );
}

function readRoles(directory: TiffDirectory, bandCount: number): BandRole[] {
  const photometric = directory.number('PhotometricInterpretation');
  const isColour = photometric === PHOTOMETRIC.rgb || photometric === PHOTOMETRIC.yCbCr;
  const colours: BandRole[] = isColour ? ['red', 'green', 'blue'] : ['grey'];
  const extras = directory.numbers('ExtraSamples') ?? [];
  return Array.from({ length: bandCount }, (_, band) => {
    const extra = extras[band - (bandCount - extras.length)];
    const isAlpha = extra === EXTRA_SAMPLE.alpha || extra === EXTRA_SAMPLE.premultipliedAlpha;
    return colours[band] ?? (isAlpha ? 'alpha' : 'other');
  });
}

function readSamples(directory: TiffDirectory): Omit<FileContents, 'mask'> {
  const grid = gridOfDirectory(directory);
  const palette = grid.kind === 'unsigned' && grid.bits <= 16 ? readPalette(directory) : undefined;
  return {
    grid,
    roles: readRoles(directory, grid.bandCount),
    palette,
    isLineArt: palette !== undefined || grid.bits === 1,
    isMinWhite: directory.number('PhotometricInterpretation') === PHOTOMETRIC.minIsWhite,
    isPremultiplied: directory.numbers('ExtraSamples')?.includes(EXTRA_SAMPLE.premultipliedAlpha),
    mayMistagAlpha: true,
    isLossy: grid.compression === 'jpeg' || grid.compression === 'webp',
  };
}

function bilevelPalette(directory: TiffDirectory): Uint32Array | undefined {
  if ((directory.number('BitsPerSample') ?? 1) !== 1) return undefined;
  const palette = Uint32Array.of(packOpaque([0, 0, 0]), packOpaque([255, 255, 255]));
  return directory.number('PhotometricInterpretation') === PHOTOMETRIC.minIsWhite
    ? palette.reverse()
    : palette;
}

/** libvips gives colours, not samples, and takes any extra band for alpha. */
function suitsLibvips(directory: TiffDirectory): boolean {
  const bits = directory.number('BitsPerSample') ?? 1;
  const photometric = directory.number('PhotometricInterpretation');
  const hasPlainColours =
    bits === 1 ||
    photometric === PHOTOMETRIC.palette ||
    (bits === 8 && photometric !== PHOTOMETRIC.minIsWhite);
  return (
    LIBVIPS_COMPRESSIONS.includes(directory.number('Compression') ?? 1) &&
    hasPlainColours &&
    (directory.number('SampleFormat') ?? 1) === 1 &&
    (directory.number('SamplesPerPixel') ?? 1) <= (photometric === PHOTOMETRIC.cmyk ? 4 : 3) &&
    directory.numbers('ExtraSamples') === undefined
  );
}

function kindOf(directory: TiffDirectory): number {
  return (directory.number('NewSubfileType') ?? 0) & (SUBFILE.mask | SUBFILE.overview);
}

function readInternalMask(
  directories: readonly TiffDirectory[],
  image: TiffDirectory,
): SampleGrid | undefined {
  const directory = directories.find(
    (candidate) =>
      kindOf(candidate) === (SUBFILE.mask | (image === directories[0] ? 0 : SUBFILE.overview)) &&
      (['ImageWidth', 'ImageLength'] as const).every((side) => candidate.number(side) === image.number(side)),
  );
  return directory && gridOfDirectory(directory);
}

export type TiffImage = Pick<FileContents, 'grid' | 'mask'>;

/** The main image and the overviews that can stand in for it, from fine to coarse. None unless the main one is tiled. */
export function readTiffImages(descriptor: Descriptor): TiffImage[] {
  const directories = readDirectories(descriptor, []);
  const isTiled = (directory: TiffDirectory): boolean => directory.number('TileWidth') !== undefined;
  if (!isTiled(directories[0])) return [];
  // Any later full-size image is another page, and the overviews after it are its own.
  const nextPage = directories.findIndex((directory, index) => index > 0 && kindOf(directory) === 0);
  const [main, ...overviews] = directories
    .slice(0, nextPage > 0 ? nextPage : undefined)
    .filter(
      (directory, index) => index === 0 || (kindOf(directory) === SUBFILE.overview && isTiled(directory)),
    )
    .map((directory) => ({
      grid: gridOfDirectory(directory),
      mask: readInternalMask(directories, directory),
    }));
  const standsIn = ({ grid, mask }: TiffImage): boolean =>
    grid.width < main.grid.width &&
    grid.bandCount === main.grid.bandCount &&
    grid.bits === main.grid.bits &&
    (!main.mask || mask !== undefined);
  return [main, ...overviews.filter(standsIn).sort((a, b) => b.grid.width - a.grid.width)];
}

/** Given the `path`, libvips unpacks the kinds of TIFF that cannot be read block by block. */
export async function openTiff(
  descriptor: Descriptor,
  notes: string[],
  path?: string,
): Promise<FileContents> {
  const directories = readDirectories(descriptor, notes);
  const [main] = directories;
  const { items, bandFacts } = await parseGdalMetadata(main.text('GdalMetadata'));
  const nodata = parseNodataValues(items.get('NODATA_VALUES')) ?? parseNodataValues(main.text('GdalNodata'));
  const tags = { ...readGeoTags(main), metadata: items, nodata, bandFacts };
  try {
    const samples = readSamples(main);
    const mask = readInternalMask(directories, main);
    return { ...samples, ...tags, mask };
  } catch (error) {
    const hasMask = directories.some((directory) => (directory.number('NewSubfileType') ?? 0) & SUBFILE.mask);
    if (!(error instanceof ForeignFormatError && path && !hasMask && suitsLibvips(main))) throw error;
    const picture = await unpackPicture(path, notes);
    const appliedPalette = readPalette(main) ?? bilevelPalette(main);
    return {
      ...picture,
      ...tags,
      bandFacts: undefined,
      appliedPalette,
      isLineArt: appliedPalette !== undefined,
    };
  }
}
