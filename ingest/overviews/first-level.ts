// Draws a tile of a mosaic's first level from the sources' own pyramids.
import { type Box, grow, type Point } from '../../geo/box.js';
import { lonLatBoxOf } from '../../geo/extent.js';
import { unitsPerPixel } from '../../geo/scene.js';
import { TILE_PIXELS, type TileAddress, tileBox } from '../../geo/tile-grid.js';
import { type Bitmap, createBitmap, isEmpty, NO_PAUSE, packedPixels } from '../../raster/bitmap.js';
import { borrowBitmap, fillBitmap } from '../../raster/kernel.js';
import type { Resampling } from '../../raster/warp.js';
import { Canvas } from '../../render/canvas.js';
import { drawSteps } from '../../render/draw-steps.js';
import { planSources, stepsInOrder } from '../../render/plan.js';
import { readSourcesInScene } from '../../render/source-cache.js';
import type { TileCache } from '../../render/tile-cache.js';
import type { Mosaic } from '../../tilestore/catalog.js';
import type { SourcePyramid } from '../../tilestore/pyramid.js';
import type { ImageryReader } from '../../tilestore/tile-store.js';

export interface OverviewInputs {
  readonly reader: ImageryReader;
  readonly cache: TileCache;
  readonly mosaic: Mosaic;
  /** The layer's other mosaics of the same rank. */
  readonly peers: readonly Mosaic[];
  /** The ids of pyramids that are not to be drawn. */
  readonly leftOut: ReadonlySet<number>;
}

/**
 * Where in a pixel the sources are sampled: at its centre and then, if that is empty, just inside each corner. So
 * every pixel that a source touches is drawn, and files that abut in different mosaics leave no gap. A source that
 * covers the centre gives the colour, even if one above it touches a corner.
 */
const SAMPLE_OFFSETS: readonly Point[] = [
  [0, 0],
  [-0.48, -0.48],
  [0.48, -0.48],
  [-0.48, 0.48],
  [0.48, 0.48],
];
const WHOLE_TILE = { rects: [{ left: 0, top: 0, width: TILE_PIXELS, height: TILE_PIXELS }], offsetX: 0 };

/** Draws the sources, and gives their colours to those of `pixels` that are still empty. */
async function fillEmptyPixels(
  pixels: Uint32Array,
  { cache, mosaic, leftOut }: OverviewInputs,
  sources: readonly SourcePyramid[],
  box: Box,
  resampling: Resampling,
): Promise<void> {
  const view = { crs: mosaic.crs, box, width: TILE_PIXELS, height: TILE_PIXELS };
  const drawable = sources.filter(({ id }) => !leftOut.has(id));
  // Every sample is planned alike, so that all come from one level.
  const steps = stepsInOrder(await planSources(view, drawable, WHOLE_TILE, 'lanczos', NO_PAUSE));
  const canvas = borrowBitmap(TILE_PIXELS, TILE_PIXELS);
  try {
    fillBitmap(canvas, 0);
    await drawSteps(new Canvas(canvas), steps, { cache, resampling, pause: NO_PAUSE });
    const drawn = packedPixels(canvas);
    for (let index = 0; index < pixels.length; index++) pixels[index] ||= drawn[index];
  } finally {
    canvas.release();
  }
}

async function sourcesOfPeers({ reader, mosaic, peers }: OverviewInputs, box: Box): Promise<SourcePyramid[]> {
  const lists: SourcePyramid[][] = [];
  for (const peer of peers) {
    lists.push(
      await (peer.scene === mosaic.scene
        ? readSourcesInScene(reader, peer, box)
        : reader.readSourcesIn(peer, lonLatBoxOf(box, mosaic.crs, mosaic.lonLatBox))),
    );
  }
  return lists.flat();
}

/**
 * It has pixels only where the mosaic's own sources do, but there it shows the peers' sources too, all in their
 * order. So overlapping overviews agree, whichever is drawn last. It depends on nothing but the sources that are there.
 */
export async function drawFirstLevelTile(
  inputs: OverviewInputs,
  address: TileAddress,
): Promise<Bitmap | undefined> {
  const { reader, mosaic } = inputs;
  const box = tileBox(mosaic.scene, address);
  const pixelUnits = unitsPerPixel(mosaic.scene, address.level);
  const own = await readSourcesInScene(reader, mosaic, grow(box, pixelUnits));
  if (own.length === 0) return undefined;
  const others = await sourcesOfPeers(inputs, grow(box, pixelUnits));
  const tile = createBitmap(TILE_PIXELS, TILE_PIXELS);
  const pixels = packedPixels(tile);
  const ownPixels = others.length > 0 ? new Uint32Array(pixels.length) : pixels;
  for (const [index, offset] of SAMPLE_OFFSETS.entries()) {
    const [east, north] = offset.map((share) => share * pixelUnits);
    const moved = {
      minX: box.minX + east,
      minY: box.minY + north,
      maxX: box.maxX + east,
      maxY: box.maxY + north,
    };
    // Lanczos, because every map is resampled once more. The other samples only fill the edge.
    await fillEmptyPixels(pixels, inputs, [...own, ...others], moved, index === 0 ? 'lanczos' : 'bilinear');
    if (others.length > 0) await fillEmptyPixels(ownPixels, inputs, own, moved, 'bilinear');
    if (!ownPixels.includes(0)) return tile;
  }
  for (let index = 0; index < pixels.length; index++) if (ownPixels[index] === 0) pixels[index] = 0;
  return isEmpty(tile) ? undefined : tile;
}
