// Draws an overview tile beside links whose files have changed or gone. Otherwise two such neighbours could never be repaired.
import { type Box, boxAround, grow, intersection, outlineOf } from '../../geo/box.js';
import { unitsPerPixel } from '../../geo/scene.js';
import { TILE_PIXELS, type TileAddress, tileBox } from '../../geo/tile-grid.js';
import { type Bitmap, createBitmap, isEmpty, packedPixels } from '../../raster/bitmap.js';
import { LinkedFileError } from '../../render/linked-tiles.js';
import type { Mosaic } from '../../tilestore/catalog.js';
import type { SourceWithPyramid } from '../../tilestore/tile-store.js';
import { drawFirstLevelTile, type OverviewInputs } from './first-level.js';

function boxInScene({ pyramid, mosaic: home }: SourceWithPyramid, { scene, crs }: Mosaic): Box {
  if (home.scene === scene) return pyramid.box;
  return boxAround(outlineOf(pyramid.lonLatBox, 4).map(crs.fromLonLat));
}

/**
 * Outside the ground of the `changed` sources, the tile keeps the pixels of `readStored`, which show the broken files as
 * they were. Linking or removing a broken file later draws its ground again.
 */
export async function drawBesideBrokenLinks(
  inputs: Omit<OverviewInputs, 'leftOut'>,
  address: TileAddress,
  changed: readonly SourceWithPyramid[],
  readStored: () => Promise<Bitmap | undefined>,
): Promise<Bitmap | undefined> {
  const leftOut = new Set<number>();
  const draw = (): Promise<Bitmap | undefined> =>
    drawFirstLevelTile({ ...inputs, leftOut }, address).catch((error) => {
      if (!(error instanceof LinkedFileError && error.isBroken)) throw error;
      if (changed.some(({ pyramid }) => pyramid.id === error.pyramid.id)) throw error;
      leftOut.add(error.pyramid.id);
      return draw();
    });
  const drawn = await draw();
  if (leftOut.size === 0) return drawn;

  const { mosaic } = inputs;
  const tile = (await readStored()) ?? createBitmap(TILE_PIXELS, TILE_PIXELS);
  const pixels = packedPixels(tile);
  const fresh = packedPixels(drawn ?? createBitmap(TILE_PIXELS, TILE_PIXELS));
  const box = tileBox(mosaic.scene, address);
  const pixelUnits = unitsPerPixel(mosaic.scene, address.level);
  for (const ground of changed.map((source) => boxInScene(source, mosaic))) {
    // Every pixel that the source touches, since it may have coloured those.
    const part = intersection(grow(ground, -pixelUnits / 100), box);
    if (!part) continue;
    const left = Math.floor((part.minX - box.minX) / pixelUnits);
    const top = Math.floor((box.maxY - part.maxY) / pixelUnits);
    const right = Math.min(Math.ceil((part.maxX - box.minX) / pixelUnits), TILE_PIXELS);
    const bottom = Math.min(Math.ceil((box.maxY - part.minY) / pixelUnits), TILE_PIXELS);
    for (let start = top * TILE_PIXELS; start < bottom * TILE_PIXELS; start += TILE_PIXELS)
      pixels.set(fresh.subarray(start + left, start + right), start + left);
  }
  return isEmpty(tile) ? undefined : tile;
}
