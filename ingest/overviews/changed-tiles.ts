// Finds the tiles of a mosaic's first level that a source has pixels in.
import { applyAffine, invertAffine } from '../../geo/affine.js';
import { type Box, boxAround, grow, intersection, isFinitePoint, outlineOf } from '../../geo/box.js';
import { lonLatBoxOf } from '../../geo/extent.js';
import { GEOGRAPHIC_SCENE, unitsPerPixel } from '../../geo/scene.js';
import { type TileAddress, tilesIn, windowUnder } from '../../geo/tile-grid.js';
import type { Mosaic } from '../../tilestore/catalog.js';
import type { SourcePyramid } from '../../tilestore/pyramid.js';
import type { LayerWriter } from '../../tilestore/tile-store.js';

/** How far past its edge a source can colour an overview. */
const EDGE_MARGIN_PIXELS = 3;

/** The ground of each tile that the source has at about the size of the mosaic's first. Empty ground has no tiles. */
async function lonLatBoxesOf(writer: LayerWriter, source: SourcePyramid, mosaic: Mosaic): Promise<Box[]> {
  if (source.link) return [source.lonLatBox];
  const pixelToCrs = invertAffine(source.crsToPixel);
  const level = Math.min(mosaic.firstScale - mosaic.baseScale, source.levels.length - 1);
  return (await writer.listTiles(source, level)).flatMap((address) => {
    const window = windowUnder(source.imageSize, address);
    if (!window) return [];
    const { left, top, width, height } = window;
    const corners = outlineOf({ minX: left, minY: top, maxX: left + width, maxY: top + height }, 1);
    const box = lonLatBoxOf(
      boxAround(corners.map((corner) => applyAffine(pixelToCrs, corner))),
      source.crs,
      source.lonLatBox,
    );
    return intersection(box, source.lonLatBox) ?? [];
  });
}

/** `limit` is a box in the units of the mosaic's scene, outside which nothing can have changed. */
export async function tilesTouchedBy(
  writer: LayerWriter,
  source: SourcePyramid,
  mosaic: Mosaic,
  limit: Box,
): Promise<TileAddress[]> {
  const { scene, firstScale, crs } = mosaic;
  const margin = EDGE_MARGIN_PIXELS * unitsPerPixel(scene, firstScale);
  return (await lonLatBoxesOf(writer, source, mosaic)).flatMap((lonLatBox) => {
    const points = outlineOf(lonLatBox, scene === GEOGRAPHIC_SCENE ? 1 : 4).map(crs.fromLonLat);
    const box = points.every(isFinitePoint) ? boxAround(points) : limit;
    const part = intersection(grow(box, margin), grow(limit, margin));
    return part ? tilesIn(scene, firstScale, part) : [];
  });
}
