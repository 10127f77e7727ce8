// Builds the imagery that every server is given.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Sharp } from 'sharp';
import { writeSample } from '../demo/write-sample.js';
import type { Box } from '../geo/box.js';
import { sharp } from '../raster/sharp.js';
import { note, timed } from './processes.js';

export const SCENE_SRS = 'EPSG:26910';
export const SCENE_METRES = 12_000;
export const SCENE_BOX: Box = {
  minX: 480_000,
  minY: 4_872_000,
  maxX: 480_000 + SCENE_METRES,
  maxY: 4_872_000 + SCENE_METRES,
};
const TOPO_METRES_PER_PIXEL = 2;

/** The imagery that every server is given. */
export interface BenchScene {
  readonly folder: string;
  /** 144 megapixels at 1 m: an uncompressed, tiled GeoTIFF. */
  readonly photo: string;
  /** The same pixels with no georeferencing, to be placed anywhere by a world file. */
  readonly unplacedPhoto: string;
  /** A palette image of the same ground at 2 m. */
  readonly topo: string;
}

async function mirrored(path: string, side: number): Promise<Sharp> {
  const source = sharp(path, { limitInputPixels: false, ignoreIcc: true });
  const size = await source.metadata();
  const [width, height] = [Math.min(size.width, side), Math.min(size.height, side)];
  const pixels = await source
    .extract({ left: 0, top: 0, width, height })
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

async function placed(from: string, to: string): Promise<string> {
  const { minX, minY, maxX, maxY } = SCENE_BOX;
  await timed('gdal_translate', [
    '-q',
    '-a_srs',
    SCENE_SRS,
    '-a_ullr',
    minX,
    maxY,
    maxX,
    minY,
    '-co',
    'TILED=YES',
    from,
    to,
  ]);
  return to;
}

/** Writes the world file that puts an image's top-left corner at a point, at 1 m. */
export function writeWorldFile(path: string, west: number, north: number): Promise<void> {
  return writeFile(path, [1, 0, 0, -1, west + 0.5, north - 0.5].join('\n'));
}

/** Mirrors any picture, or else the generated sample, until it fills the scene. */
export async function buildScene(folder: string, image: string | undefined): Promise<BenchScene> {
  note('Building the scene');
  const [samplePhoto, sampleTopo] = (await writeSample(folder)).map((layer) => layer.files[0]);
  const [unplacedPhoto, unplacedTopo] = [join(folder, 'unplaced.tif'), join(folder, 'unplaced.png')];
  await (await mirrored(image ?? samplePhoto, SCENE_METRES))
    .tiff({ compression: 'none', tile: true })
    .toFile(unplacedPhoto);
  await (await mirrored(sampleTopo, SCENE_METRES / TOPO_METRES_PER_PIXEL))
    .png({ palette: true, effort: 1, dither: 0 })
    .toFile(unplacedTopo);
  return {
    folder,
    unplacedPhoto,
    photo: await placed(unplacedPhoto, join(folder, 'photo.tif')),
    topo: await placed(unplacedTopo, join(folder, 'topo.tif')),
  };
}
