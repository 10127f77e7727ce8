import { type Box, intersection } from '../../geo/box.js';
import type { Scale, Scene } from '../../geo/scene.js';
import { childrenOf, TILE_PIXELS, type TileAddress, tileBox } from '../../geo/tile-grid.js';
import { type Bitmap, createBitmap, isOpaque } from '../../raster/bitmap.js';
import { halveInto } from '../../raster/halve.js';
import { encodeTile } from '../../raster/tile-codec.js';

/** A tile of one source's own pyramid. */
export interface DrawnTile {
  readonly bitmap: Bitmap;
  /** The source covers all of it, so whatever the store holds there is hidden. */
  readonly isComplete: boolean;
  /** In a base tile, the pixels that the source only touches. They give way to any other source's. */
  readonly fringe?: Uint16Array;
}

export interface EncodedTile extends Omit<DrawnTile, 'bitmap'> {
  readonly address: TileAddress;
  readonly data: Uint8Array;
}

export interface PyramidPlan {
  readonly scene: Scene;
  readonly box: Box;
  readonly lossless: boolean;
  readonly leafScale: Scale;
  /** Undefined for an empty tile. */
  drawLeaf(address: TileAddress): Promise<DrawnTile | undefined>;
  /** Gets each tile above the leaves, always after its children. */
  emit(tile: EncodedTile): void;
}

export function overviewOf(children: readonly (Bitmap | undefined)[]): Bitmap {
  const overview = createBitmap(TILE_PIXELS, TILE_PIXELS);
  for (const [quadrant, child] of children.entries()) if (child) halveInto(overview, quadrant, child);
  return overview;
}

export async function encodeDrawn(
  address: TileAddress,
  drawn: DrawnTile,
  lossless: boolean,
): Promise<EncodedTile> {
  const { bitmap, isComplete, fringe } = drawn;
  return {
    address,
    isComplete,
    fringe,
    data: await encodeTile(bitmap, { opaque: isComplete || isOpaque(bitmap), lossless }),
  };
}

/** Leaves are asked for depth first, so only a few tiles per level are ever waiting for their siblings. */
export async function buildPyramid(address: TileAddress, plan: PyramidPlan): Promise<DrawnTile | undefined> {
  if (!intersection(tileBox(plan.scene, address), plan.box)) return undefined;
  if (address.scale === plan.leafScale) return plan.drawLeaf(address);
  const children = await Promise.all(childrenOf(address).map((child) => buildPyramid(child, plan)));
  if (!children.some(Boolean)) return undefined;
  const drawn = {
    bitmap: overviewOf(children.map((child) => child?.bitmap)),
    isComplete: children.every((child) => child?.isComplete),
  };
  plan.emit(await encodeDrawn(address, drawn, plan.lossless));
  return drawn;
}
