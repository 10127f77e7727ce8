import { type Box, boxAround, centreOf, intersection, outlineOf, union } from '../../geo/box.js';
import { longitudeNear } from '../../geo/crs.js';
import { type Scene, scaleAtOrFinerThan, sceneCrs, topScaleFor, unitsPerPixel } from '../../geo/scene.js';
import { childrenOf, TILE_PIXELS, type TileAddress, tileBox, tilesIn } from '../../geo/tile-grid.js';
import { readSourcesInScene } from '../../render/source-cache.js';
import type { Catalog, Mosaic } from '../../tilestore/catalog.js';
import { byRank } from '../../tilestore/stacking.js';
import type { ImageryReader } from '../../tilestore/tile-store.js';

/** A stretch of imagery with no wide gap in it. A layer's extent can be mostly empty; an area is not. */
export interface ImageryArea {
  readonly mosaic: Mosaic;
  /** In the scene's units. */
  readonly box: Box;
  readonly lonLatBox: Box;
  readonly pixels: number;
}

/** The search starts at a level where the mosaic is half this many tiles across, or up to this many. */
const FIRST_TILES_ACROSS = 8;
/** A group of this many tiles is outlined closely enough. */
const ENOUGH_TILES = 9;
/** Bounds the reads for one mosaic. Past it, the groups keep the outlines that they have. */
const MOST_DESCENTS = 100;

/** Tiles that touch, if only at a corner, are of one group. */
function groupsOf(tiles: readonly TileAddress[]): TileAddress[][] {
  let groups: TileAddress[][] = [];
  for (const tile of tiles) {
    const touched = groups.filter((group) =>
      group.some(({ x, y }) => Math.abs(x - tile.x) <= 1 && Math.abs(y - tile.y) <= 1),
    );
    groups = [...groups.filter((group) => !touched.includes(group)), [...touched.flat(), tile]];
  }
  return groups;
}

function boxOfTiles(scene: Scene, tiles: readonly TileAddress[]): Box {
  return tiles.map((tile) => tileBox(scene, tile)).reduce(union);
}

/** Follows the stored tiles down the pyramid, since no tile is stored where there is no imagery. */
async function findBoxes(reader: ImageryReader, mosaic: Mosaic): Promise<Box[]> {
  const { scene, firstScale, box } = mosaic;
  const storedGroups = async (tiles: readonly TileAddress[]): Promise<TileAddress[][]> => {
    const stored = await reader.readTiles(tiles.map((address) => ({ pyramid: mosaic, address })));
    return groupsOf(tiles.filter((_, index) => stored[index]));
  };
  const side = Math.max(box.maxX - box.minX, box.maxY - box.minY);
  const fitting = scaleAtOrFinerThan(scene, side / FIRST_TILES_ACROSS / TILE_PIXELS) + 1;
  const scale = Math.min(Math.max(fitting, firstScale), topScaleFor(firstScale));
  const groups = await storedGroups(tilesIn(scene, scale, box));
  const boxes: Box[] = [];
  for (const [index, group] of groups.entries()) {
    const isRough = group.length < ENOUGH_TILES && index < MOST_DESCENTS;
    const finer = isRough && group[0].level > firstScale ? await storedGroups(group.flatMap(childrenOf)) : [];
    groups.push(...finer);
    if (finer.length > 0) continue;
    const tiled = boxOfTiles(scene, group);
    // The first tiles of large files are as large as the files, whose own boxes are closer.
    const sources = isRough ? await readSourcesInScene(reader, mosaic, tiled) : [];
    const outer = sources.length > 0 ? sources.map((source) => source.box).reduce(union) : box;
    boxes.push(intersection(tiled, outer) ?? box);
  }
  return boxes.length > 0 ? boxes : [box];
}

function areaOf(mosaic: Mosaic, box: Box): ImageryArea {
  const [middle] = centreOf(mosaic.lonLatBox);
  const outline = outlineOf(box, 8)
    .map(sceneCrs(mosaic.scene).toLonLat)
    .map(([longitude, latitude]) => [longitudeNear(longitude, middle), latitude] as const);
  const isWhole = JSON.stringify(box) === JSON.stringify(mosaic.box);
  const pixelArea = unitsPerPixel(mosaic.scene, mosaic.baseScale) ** 2;
  return {
    mosaic,
    box,
    lonLatBox: (!isWhole && intersection(boxAround(outline), mosaic.lonLatBox)) || mosaic.lonLatBox,
    pixels: ((box.maxX - box.minX) * (box.maxY - box.minY)) / pixelArea,
  };
}

/** Searches each mosaic once for each of its revisions. */
export class ImageryAreaFinder {
  private readonly searches = new Map<number, { revision: number; boxes: Promise<Box[]> }>();

  constructor(private readonly reader: ImageryReader) {}

  /** The best to open on comes first: local imagery before that of the world, then the most pixels, then the latest. */
  async find(catalog: Catalog): Promise<ImageryArea[]> {
    const areas: ImageryArea[] = [];
    for (const mosaic of new Set([...catalog.layers.values()].flatMap((layer) => layer.mosaics))) {
      const { id, revision } = mosaic;
      const earlier = this.searches.get(id);
      const boxes = earlier?.revision === revision ? earlier.boxes : findBoxes(this.reader, mosaic);
      this.searches.set(id, { revision, boxes });
      boxes.catch(() => this.searches.delete(id));
      areas.push(...(await boxes).map((box) => areaOf(mosaic, box)));
    }
    const isWide = ({ mosaic }: ImageryArea): number => Number(sceneCrs(mosaic.scene).isGeographic);
    return areas.sort((a, b) => isWide(a) - isWide(b) || b.pixels - a.pixels || byRank(b.mosaic, a.mosaic));
  }
}
