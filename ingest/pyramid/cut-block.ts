import { type Affine, applyAffine, invertAffine } from '../../geo/affine.js';
import { type Box, boxAround, grow, intersection } from '../../geo/box.js';
import { type Crs, longitudeNear } from '../../geo/crs.js';
import { affineCell, type MeshCell, meshSteps, type Projector, splitCell, stepsOf } from '../../geo/mesh.js';
import { GEOGRAPHIC_SCENE, isPlaneOf, sceneCrs, unitsPerPixel } from '../../geo/scene.js';
import {
  levelPixelOf,
  TILE_PIXELS,
  type TileAddress,
  tileBox,
  tileKey,
  tilesIn,
} from '../../geo/tile-grid.js';
import { type Bitmap, createBitmap, isEmpty, isOpaque, packedPixels } from '../../raster/bitmap.js';
import { MAX_CELL_PIXELS, type PositionedBitmap, WINDOW_MARGIN_PIXELS, warp } from '../../raster/warp.js';
import type { PixelReader } from '../../sources/pixel-reader.js';
import type { ScenePosition } from './placement.js';
import { buildPyramid, type DrawnTile, type EncodedTile, encodeDrawn } from './pyramid.js';

/** What a thread needs to know to cut any block of a source. */
export interface CutSettings {
  readonly width: number;
  readonly height: number;
  readonly pixelToCrs: Affine;
  readonly position: ScenePosition;
  readonly lossless: boolean;
}

export interface CutBlock {
  /** Children before parents. */
  readonly tiles: readonly EncodedTile[];
  /** The last of them as pixels, for the levels above. */
  readonly top: DrawnTile | undefined;
}

/** A block's source is read at once unless, as around a pole, it comes from all over the image. */
const MAX_WINDOW_PIXELS = 8e6;
const TILE_RECT = { left: 0, top: 0, width: TILE_PIXELS, height: TILE_PIXELS };

function imageBoxOf({ width, height }: CutSettings): Box {
  return { minX: 0, minY: 0, maxX: width, maxY: height };
}

/** From a tile's pixels to the source's. */
function projectorOf({ position, pixelToCrs }: CutSettings, crs: Crs, address: TileAddress): Projector {
  const { scene, baseScale, box, isOnGrid, sourceLongitude } = position;
  const units = unitsPerPixel(scene, baseScale);
  const [left, top] = levelPixelOf(address);
  if (isOnGrid) return ([column, row]) => [left + column - box.minX / units, top + row + box.maxY / units];
  const plane = sceneCrs(scene);
  const isNative = isPlaneOf(crs, scene);
  const crsToPixel = invertAffine(pixelToCrs);
  const middle = (box.minX + box.maxX) / 2;
  const turn = Math.round(longitudeNear(middle, sourceLongitude) - middle);
  return ([column, row]) => {
    const [x, y] = [(left + column) * units, -(top + row) * units];
    // Shifted as a whole, so that a world image has no tear. The last row of pixels may overhang a pole.
    if (scene === GEOGRAPHIC_SCENE) {
      return applyAffine(crsToPixel, isNative ? [x + turn, y] : crs.fromLonLat([x + turn, y]));
    }
    if (isNative) return applyAffine(crsToPixel, [x, y]);
    const [longitude, latitude] = plane.toLonLat([x, y]);
    return applyAffine(crsToPixel, crs.fromLonLat([longitudeNear(longitude, sourceLongitude), latitude]));
  };
}

function cellsOf(settings: CutSettings, crs: Crs, address: TileAddress): MeshCell[] {
  const project = projectorOf(settings, crs, address);
  const cells = settings.position.isOnGrid
    ? [affineCell(TILE_RECT, project)]
    : [...meshSteps(TILE_RECT, { project, box: grow(imageBoxOf(settings), 1), unitsPerPixel: 1 })].flat();
  return cells.flatMap((cell) => splitCell(cell, MAX_CELL_PIXELS));
}

function windowOf(settings: CutSettings, cells: readonly MeshCell[]): Box | undefined {
  const box = grow(boxAround(cells.flatMap((cell) => cell.corners)), WINDOW_MARGIN_PIXELS + 1);
  const [minX, minY, maxX, maxY] = [box.minX, box.minY, box.maxX + 1, box.maxY + 1].map(Math.floor);
  return intersection({ minX, minY, maxX, maxY }, imageBoxOf(settings));
}

async function readWindow(reader: PixelReader, window: Box | undefined): Promise<PositionedBitmap[]> {
  if (!window) return [];
  const rect = {
    left: window.minX,
    top: window.minY,
    width: window.maxX - window.minX,
    height: window.maxY - window.minY,
  };
  return [{ ...rect, bitmap: await reader.read(rect) }];
}

/** Moves into `tile` the pixels that only `touched` has, and lists them. */
function takeFringe(tile: Bitmap, touched: Bitmap): Uint16Array | undefined {
  const pixels = packedPixels(tile);
  const fringe: number[] = [];
  packedPixels(touched).forEach((pixel, index) => {
    if (pixel === 0 || pixels[index] !== 0) return;
    pixels[index] = pixel;
    fringe.push(index);
  });
  return fringe.length > 0 ? Uint16Array.from(fringe) : undefined;
}

/**
 * Every pixel that the source touches is drawn, not only those whose centres it covers. Otherwise two
 * files that abut on the ground, but lie in different mosaics, would leave a ragged gap.
 */
async function drawBaseTile(
  settings: CutSettings,
  cells: readonly MeshCell[],
  bitmapsFor: (cell: MeshCell) => Promise<PositionedBitmap[]>,
): Promise<DrawnTile | undefined> {
  const clip = imageBoxOf(settings);
  const { isOnGrid } = settings.position;
  const bitmap = createBitmap(TILE_PIXELS, TILE_PIXELS);
  let touched: Bitmap | undefined;
  for (const cell of cells) {
    // Bicubic, because every map is resampled once more, and two bilinear passes blur.
    const source = {
      bitmaps: await bitmapsFor(cell),
      clip,
      resampling: isOnGrid ? 'nearest' : 'bicubic',
    } as const;
    warp(bitmap, cell, source);
    const span = boxAround(cell.corners);
    if (isOnGrid || (span.minX >= 0 && span.minY >= 0 && span.maxX <= clip.maxX && span.maxY <= clip.maxY))
      continue;
    const [across, down] = stepsOf(cell);
    const halfPixel = Math.max(...[0, 1].map((axis) => Math.abs(across[axis]) + Math.abs(down[axis]))) / 2;
    touched ??= createBitmap(TILE_PIXELS, TILE_PIXELS);
    warp(touched, cell, { ...source, resampling: 'bilinear', reach: Math.min(halfPixel, 1) });
  }
  const isComplete = isOpaque(bitmap);
  const fringe = touched && takeFringe(bitmap, touched);
  return isEmpty(bitmap) ? undefined : { bitmap, isComplete, fringe };
}

/** Cuts the tile at `block` and all the tiles under it. */
export async function cutBlock(
  settings: CutSettings,
  reader: PixelReader,
  block: TileAddress,
): Promise<CutBlock> {
  const { scene, baseScale, box } = settings.position;
  const bases = tilesIn(scene, baseScale, intersection(tileBox(scene, block), box) ?? box);
  const cellsByTile = new Map(
    bases.map((address) => [tileKey(address), cellsOf(settings, reader.crs, address)]),
  );
  const window = windowOf(settings, [...cellsByTile.values()].flat());
  if (!window) return { tiles: [], top: undefined };
  const isCompact = (window.maxX - window.minX) * (window.maxY - window.minY) <= MAX_WINDOW_PIXELS;
  const whole = isCompact ? await readWindow(reader, window) : undefined;
  const bitmapsFor = async (cell: MeshCell): Promise<PositionedBitmap[]> =>
    whole ?? readWindow(reader, windowOf(settings, [cell]));

  const tiles: EncodedTile[] = [];
  const drawnByTile = new Map<string, DrawnTile>();
  for (const address of bases) {
    const drawn = await drawBaseTile(settings, cellsByTile.get(tileKey(address)) ?? [], bitmapsFor);
    if (!drawn) continue;
    drawnByTile.set(tileKey(address), drawn);
    tiles.push(await encodeDrawn(address, drawn, settings.lossless));
  }
  const top = await buildPyramid(block, {
    scene,
    box,
    lossless: settings.lossless,
    leafScale: baseScale,
    drawLeaf: async (address) => drawnByTile.get(tileKey(address)),
    emit: (tile) => tiles.push(tile),
  });
  return { tiles, top };
}
