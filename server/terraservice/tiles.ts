import { centreOf, grow, intersection, isFinitePoint, latticeOf } from '../../geo/box.js';
import { projectLonLatBox } from '../../geo/extent.js';
import { levelPixelOf, TILE_PIXELS, type TilePlace } from '../../geo/tile-grid.js';
import type { View } from '../../geo/view.js';
import { PNG } from '../../render/formats.js';
import type { MapFormat, Picture } from '../../render/map-query.js';
import { visibleLayers } from '../../render/map-query.js';
import { regionsOf } from '../../render/view-mesh.js';
import type { Layer, Mosaic } from '../../tilestore/catalog.js';
import { renderQueued } from '../http/send-map.js';
import type { ServiceCall } from './call.js';
import { cropOf, type PixelGrid } from './pixel-grid.js';
import { sourceAt, type Theme } from './themes.js';

export interface Tile extends PixelGrid, TilePlace {
  readonly theme: Theme;
}

/** A tile's date is looked for at its middle, and then on a lattice of this many steps. */
const DATE_LATTICE_STEPS = 4;

/** In place of a picture, a byte for each pixel: how opaque it is. */
const OPACITIES: MapFormat = {
  ...PNG,
  encode: async ({ data }) => {
    const opacities = Buffer.allocUnsafe(data.length / 4);
    for (let pixel = 0; pixel < opacities.length; pixel++) opacities[pixel] = data[4 * pixel + 3];
    return { mimeType: '', data: opacities };
  },
};

/** The fraction of the view in which the layer has imagery. */
export async function coverageOf({ service, reply }: ServiceCall, layer: Layer, view: View): Promise<number> {
  const { data } = await renderQueued(service, reply, {
    view,
    layers: [layer],
    format: OPACITIES,
    transparent: true,
  });
  return data.reduce((sum, opacity) => sum + opacity, 0) / (255 * data.length);
}

export function viewOfTile(tile: Tile): View {
  return cropOf(tile, levelPixelOf(tile), [TILE_PIXELS, TILE_PIXELS]);
}

/** Those that may show in the tile, each with its layer, topmost first. */
function mosaicsIn(tile: Tile): { layer: Layer; mosaic: Mosaic }[] {
  const view = viewOfTile(tile);
  return visibleLayers({ layers: [tile.theme.layer], view })
    .flatMap((layer) => layer.mosaics.map((mosaic) => ({ layer, mosaic })))
    .filter(({ mosaic }) => regionsOf(view, mosaic).length > 0)
    .reverse();
}

async function hasImagery(call: ServiceCall, tile: Tile): Promise<boolean> {
  return mosaicsIn(tile).length > 0 && (await coverageOf(call, tile.theme.layer, viewOfTile(tile))) > 0;
}

/** Undefined if the tile has no imagery. Where it has only some, the rest is white. */
export async function pictureOfTile(
  call: ServiceCall,
  tile: Tile,
  format: MapFormat,
): Promise<Picture | undefined> {
  if (!(await hasImagery(call, tile))) return undefined;
  return renderQueued(call.service, call.reply, {
    view: viewOfTile(tile),
    layers: [tile.theme.layer],
    format,
  });
}

async function captureDateOf(call: ServiceCall, tile: Tile): Promise<string | null> {
  const { crs, box } = viewOfTile(tile);
  const parts = mosaicsIn(tile).flatMap(({ layer, mosaic }) => {
    const extent = mosaic.scene === tile.scene ? mosaic.box : projectLonLatBox(mosaic.lonLatBox, crs)?.box;
    const part = extent && intersection(extent, box);
    // Inset, since a point on the edge may lie in the file next door.
    return part
      ? { layer, part: grow(part, (part.minX - part.maxX) / 100, (part.minY - part.maxY) / 100) }
      : [];
  });
  const probes = [
    ...parts.map(({ layer }) => ({ layer, point: centreOf(box) })),
    ...parts.flatMap(({ layer, part }) =>
      latticeOf(part, DATE_LATTICE_STEPS).map((point) => ({ layer, point })),
    ),
  ];
  for (const { layer, point } of probes) {
    const lonLat = crs.toLonLat(point);
    const source = isFinitePoint(lonLat) && (await sourceAt(call, layer, lonLat));
    if (source) return source.captureDate;
  }
  return null;
}

export async function factsOfTile(
  call: ServiceCall,
  tile: Tile,
): Promise<{ exists: boolean; captureDate: string | null }> {
  const exists = await hasImagery(call, tile);
  return { exists, captureDate: exists ? await captureDateOf(call, tile) : null };
}
