// Where inside its box a sparse file has pixels, such as a road corridor or a few islands. Empty ground has no stored tiles.
import { applyAffine, invertAffine } from '../geo/affine.js';
import { type Box, boxAround, centreOf, grow, isFinitePoint, outlineOf, type Point } from '../geo/box.js';
import { type Crs, longitudeNear } from '../geo/crs.js';
import { levelPixelOf, TILE_PIXELS, type TileAddress } from '../geo/tile-grid.js';
import { isSamePlane } from '../render/view-mesh.js';
import { StaleCatalogError } from '../tilestore/errors.js';
import { hasPyramid } from '../tilestore/format-2.js';
import type { SourcePyramid } from '../tilestore/pyramid.js';
import type { Source, TileStore } from '../tilestore/tile-store.js';

/** With more of its tiles than this, a file has too little empty ground to be worth a query. */
const SPARSE_SHARE = 0.75;
/** About the most to list for one export. More are judged by a coarser level. */
const LISTED_TILES = 4096;
/** A level with fewer places for tiles tells little more than the file's box. */
const FEWEST_PLACES = 16;
/** Beyond these, a level's pixel is so long and thin in the export that it may colour ground far from its own. */
const REGULAR = { latitude: 80, aspect: 4 };
/** A tile that spans more may bend too much between the points of its outline. */
const MOST_TILE_DEGREES = 10;
/** More than the sag of a tile's side between those points, as a share of the tile. */
const SAG_SHARE = 0.02;

function fullTileCountOf({ levels, imageSize: { width, height } }: SourcePyramid): number {
  let count = 0;
  for (const { factors } of levels)
    count += Math.ceil((width * factors[0]) / TILE_PIXELS) * Math.ceil((height * factors[1]) / TILE_PIXELS);
  return count;
}

function hasRegularPixels({ crsToPixel, lonLatBox }: SourcePyramid): boolean {
  const [, a, b, , c, d] = crsToPixel;
  const sides = [Math.hypot(a, b), Math.hypot(c, d)];
  return (
    Math.max(...sides) <= REGULAR.aspect * Math.min(...sides) &&
    Math.max(-lonLatBox.minY, lonLatBox.maxY) <= REGULAR.latitude
  );
}

/** Undefined where the system cannot show all of the tile, or may bend it too much. */
function boxOfTile(pyramid: SourcePyramid, address: TileAddress, crs: Crs): Box | undefined {
  const factor = 2 ** address.level;
  const [left, top] = levelPixelOf(address);
  const pixels = {
    minX: left * factor,
    minY: top * factor,
    maxX: Math.min((left + TILE_PIXELS) * factor, pyramid.imageSize.width),
    maxY: Math.min((top + TILE_PIXELS) * factor, pyramid.imageSize.height),
  };
  const pixelToCrs = invertAffine(pyramid.crsToPixel);
  const outline = outlineOf(pixels, 2).map((pixel) => applyAffine(pixelToCrs, pixel));
  if (isSamePlane(pyramid.crs, crs)) return boxAround(outline);

  const [home] = centreOf(pyramid.lonLatBox);
  const lonLats = outline
    .map(pyramid.crs.toLonLat)
    .map(([longitude, latitude]): Point => [longitudeNear(longitude, home), latitude]);
  const span = boxAround(lonLats);
  if (!lonLats.every(isFinitePoint)) return undefined;
  if (Math.max(span.maxX - span.minX, span.maxY - span.minY) > MOST_TILE_DEGREES) return undefined;
  const points = lonLats.map(crs.fromLonLat);
  if (!points.every(isFinitePoint)) return undefined;
  const box = boxAround(points);
  return grow(box, SAG_SHARE * Math.max(box.maxX - box.minX, box.maxY - box.minY));
}

function sparsePyramidOf(source: Source): SourcePyramid | undefined {
  if (!hasPyramid(source) || source.pyramid.link || !source.tiles) return undefined;
  const { pyramid, tiles } = source;
  return tiles <= SPARSE_SHARE * fullTileCountOf(pyramid) && hasRegularPixels(pyramid) ? pyramid : undefined;
}

/** A replaced file loses its tiles, and that must not pass for empty ground. Any read of a tile tells. */
async function isStillThere(store: TileStore, pyramid: SourcePyramid): Promise<boolean> {
  try {
    await store.readTiles([{ pyramid, address: { level: pyramid.levels.length, x: 0, y: 0 } }]);
    return true;
  } catch (error) {
    if (error instanceof StaleCatalogError) return false;
    throw error;
  }
}

/** The level by which these files are judged. Each has about a quarter of the tiles of the one before. */
export function surveyLevelFor(sources: readonly Source[]): number {
  let tiles = 0;
  for (const source of sources) if (sparsePyramidOf(source)) tiles += source.tiles ?? 0;
  return Math.max(Math.ceil(Math.log2(tiles / LISTED_TILES) / 2), 0);
}

/** Boxes in the system that hold all of the file's pixels. Undefined if it may have pixels anywhere in its own box. */
export async function findCoveredGround(
  store: TileStore,
  source: Source,
  level: number,
  crs: Crs,
): Promise<Box[] | undefined> {
  const pyramid = sparsePyramidOf(source);
  if (!pyramid || fullTileCountOf(pyramid) / 4 ** level < FEWEST_PLACES) return undefined;
  const boxes: Box[] = [];
  for (const address of await store.listTiles(pyramid, level)) {
    const box = boxOfTile(pyramid, address, crs);
    if (!box) return undefined;
    boxes.push(box);
  }
  return (await isStillThere(store, pyramid)) ? boxes : undefined;
}
