// Builds the imagery that every server is given.
import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Sharp } from 'sharp';
import { writeSample } from '../demo/write-sample.js';
import type { Box } from '../geo/box.js';
import { sharp } from '../raster/sharp.js';
import { note, timed } from './processes.js';

/** State Plane, in feet, as a county's orthophotos are. */
export const SCENE_SRS = 'EPSG:2227';
export const SCENE_PIXELS = 12_000;
export const FEET_PER_PIXEL = 0.5;
const FILES_PER_SIDE = 4;
/** Cut from the picture's top and left, so that its old JPEG blocks do not line up with new ones. */
const TRIMMED = { left: 5, top: 3 };

/** The ground of so many pixels from the scene's top-left corner. */
export function sceneBoxOf(width: number, height: number = width): Box {
  const [minX, maxY] = [6_100_000, 2_006_000];
  return { minX, minY: maxY - height * FEET_PER_PIXEL, maxX: minX + width * FEET_PER_PIXEL, maxY };
}

export const SCENE_BOX: Box = sceneBoxOf(SCENE_PIXELS);

/** A file with square pixels, and where its top-left corner lies. */
export interface PlacedFile {
  readonly path: string;
  readonly srs: string;
  readonly west: number;
  readonly north: number;
  readonly unitsPerPixel: number;
}

/** For a file whose corner is the scene's. */
export function inScene(path: string, unitsPerPixel: number = FEET_PER_PIXEL): PlacedFile {
  return { path, srs: SCENE_SRS, west: SCENE_BOX.minX, north: SCENE_BOX.maxY, unitsPerPixel };
}

/** The USGS sheets of the reference data do not name their system. */
export const USGS_SHEET_SRS = 'EPSG:26915';

/** Undefined without the reference data. */
export function usgsSheetPath(name: string): string | undefined {
  const root = process.env.TERRAWMS_REFERENCE_DATA;
  const path = root && resolve(root, 'data/imagery/drg', name);
  return path && existsSync(path) ? path : undefined;
}

/** The imagery that every server is given. All files are uncompressed, tiled GeoTIFFs. */
export interface BenchScene {
  readonly folder: string;
  /** The picture that the photo is mirrored from. */
  readonly picture: string;
  /** 144 megapixels in one file. */
  readonly photo: string;
  /** A folder of the same pixels in 16 files. */
  readonly county: string;
  /** The same pixels with no georeferencing, to be placed anywhere by a world file. */
  readonly unplacedPhoto: string;
  /** A palette image of the same ground, with pixels twice as large. */
  readonly topo: string;
  /** A real topo sheet with a palette, or else `topo` again. */
  readonly sheet: PlacedFile & { readonly description: string };
}

async function mirrored(path: string, side: number): Promise<Sharp> {
  const source = sharp(path, { limitInputPixels: false, ignoreIcc: true });
  const size = await source.metadata();
  const width = Math.min(size.width - TRIMMED.left, side);
  const height = Math.min(size.height - TRIMMED.top, side);
  const pixels = await source
    .extract({ ...TRIMMED, width, height })
    .removeAlpha()
    .toColourspace('srgb')
    .raw()
    .toBuffer();
  return sharp(pixels, { raw: { width, height, channels: 3 }, limitInputPixels: false }).extend({
    right: side - width,
    bottom: side - height,
    extendWith: 'mirror',
  });
}

async function translate(from: string, to: string, ...options: (string | number)[]): Promise<string> {
  await timed('gdal_translate', ['-q', '-co', 'TILED=YES', ...options, from, to]);
  return to;
}

/** Writes the world file that puts an image's top-left corner at a point, with the scene's pixel size. */
export function writeWorldFile(path: string, west: number, north: number): Promise<void> {
  return writeFile(
    path,
    [FEET_PER_PIXEL, 0, 0, -FEET_PER_PIXEL, west + FEET_PER_PIXEL / 2, north - FEET_PER_PIXEL / 2].join('\n'),
  );
}

async function writeSheet(folder: string, topo: string): Promise<BenchScene['sheet']> {
  const name = 'drgncimq1926.tif';
  const real = usgsSheetPath(name);
  const path = await translate(real ?? topo, join(folder, 'sheet.tif'));
  if (!real) return { ...inScene(path, 2 * FEET_PER_PIXEL), description: 'the generated sample' };
  const position = { srs: USGS_SHEET_SRS, west: 271_856.7, north: 5_320_704.7, unitsPerPixel: 50.8 };
  return { path, ...position, description: `the USGS's \`${name}\`` };
}

/** Mirrors any picture, or else the generated sample, until it fills the scene. */
export async function buildScene(folder: string, image: string | undefined): Promise<BenchScene> {
  note('Building the scene');
  const [samplePhoto, sampleTopo] = (await writeSample(folder)).map((layer) => layer.files[0]);
  const picture = image ?? samplePhoto;
  const unplacedPhoto = join(folder, 'unplaced.tif');
  const unplacedTopo = join(folder, 'unplaced.png');
  const county = join(folder, 'county');
  await (await mirrored(picture, SCENE_PIXELS))
    .tiff({ compression: 'none', tile: true })
    .toFile(unplacedPhoto);
  await (await mirrored(sampleTopo, SCENE_PIXELS / 2))
    .png({ palette: true, effort: 1, dither: 0 })
    .toFile(unplacedTopo);
  const position = [
    '-a_srs',
    SCENE_SRS,
    '-a_ullr',
    SCENE_BOX.minX,
    SCENE_BOX.maxY,
    SCENE_BOX.maxX,
    SCENE_BOX.minY,
  ];
  const photo = await translate(unplacedPhoto, join(folder, 'photo.tif'), ...position);
  await mkdir(county);
  const side = SCENE_PIXELS / FILES_PER_SIDE;
  for (let file = 0; file < FILES_PER_SIDE ** 2; file++) {
    const left = (file % FILES_PER_SIDE) * side;
    const top = Math.floor(file / FILES_PER_SIDE) * side;
    await translate(photo, join(county, `${file}.tif`), '-srcwin', left, top, side, side);
  }
  const topo = await translate(unplacedTopo, join(folder, 'topo.tif'), ...position);
  return { folder, picture, photo, county, unplacedPhoto, topo, sheet: await writeSheet(folder, topo) };
}

/** At full effort, the ground of 10,000 files of 256 px. */
export async function writeLargePhoto(
  { folder, picture }: BenchScene,
  effort: number,
): Promise<{ path: string; side: number }> {
  const path = join(folder, 'large.tif');
  const side = 256 * Math.max(Math.round(100 * Math.sqrt(effort)), 70);
  await (await mirrored(picture, side)).tiff({ compression: 'none', tile: true, bigtiff: true }).toFile(path);
  await writeWorldFile(join(folder, 'large.tfw'), SCENE_BOX.minX, SCENE_BOX.maxY);
  return { path, side };
}
