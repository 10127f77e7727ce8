import { seededRandom } from '../demo/noise.js';
import { type Box, boxAround, outlineOf } from '../geo/box.js';
import { type Crs, WEB_MERCATOR } from '../geo/crs.js';
import { findCrs } from '../geo/crs-registry.js';
import { type WebTile, webTileRange, webTileView } from '../geo/web-tiles.js';
import { FEET_PER_PIXEL, SCENE_BOX, SCENE_SRS } from './scene.js';

export interface MapRequest {
  readonly srs: string;
  readonly box: Box;
  readonly width: number;
  readonly height: number;
  readonly format: `image/${'jpeg' | 'png' | 'png8' | 'gif' | 'tiff' | 'webp'}`;
  readonly layer: string;
  readonly style: string;
  /** Set where the map is asked for as an XYZ tile. */
  readonly tile?: WebTile;
}

export interface RequestShape extends Partial<Omit<MapRequest, 'box'>> {
  /** Where the maps lie, in the scene's system. */
  readonly area?: Box;
  /** Pixels of the scene for one pixel of the map. */
  readonly zoom?: readonly [finest: number, coarsest: number];
}

/** As in the FOSS4G WMS shootouts: any size, resolution and place, so that no two are alike. */
export function* randomRequests(seed: number, shape: RequestShape): Generator<MapRequest, never> {
  const { srs = SCENE_SRS, format = 'image/jpeg', layer = 'photo', style = '', area = SCENE_BOX } = shape;
  const [finest, coarsest] = shape.zoom ?? [0.5, 16];
  const native = findCrs(SCENE_SRS) as Crs;
  const target = findCrs(srs) as Crs;
  const random = seededRandom(seed);
  const between = (low: number, high: number): number => low + random() * (high - low);
  for (;;) {
    const width = shape.width ?? Math.round(between(128, 1024));
    const height = shape.height ?? Math.round(between(128, 768));
    const feetPerPixel = FEET_PER_PIXEL * finest * (coarsest / finest) ** random();
    const wide = width * feetPerPixel;
    const high = height * feetPerPixel;
    if (wide > area.maxX - area.minX || high > area.maxY - area.minY) continue;
    const minX = between(area.minX, area.maxX - wide);
    const minY = between(area.minY, area.maxY - high);
    const box = { minX, minY, maxX: minX + wide, maxY: minY + high };
    const projected = (): Box =>
      boxAround(outlineOf(box, 1).map((corner) => target.fromLonLat(native.toLonLat(corner))));
    yield { srs, box: srs === SCENE_SRS ? box : projected(), width, height, format, layer, style };
  }
}

export const POPULAR_ZOOMS = [16, 17, 18] as const;

/** The scene's box in Web Mercator. */
export function mercatorSceneBox(): Box {
  const native = findCrs(SCENE_SRS) as Crs;
  return boxAround(outlineOf(SCENE_BOX, 1).map((corner) => WEB_MERCATOR.fromLonLat(native.toLonLat(corner))));
}

/** The few hundred tiles that lie wholly in the scene at those zooms, in random order and for ever. */
export function* popularTiles(): Generator<MapRequest, never> {
  const tiles: WebTile[] = [];
  for (const zoom of POPULAR_ZOOMS) {
    const { minX, minY, maxX, maxY } = webTileRange(mercatorSceneBox(), zoom);
    for (let column = minX + 1; column < maxX; column++)
      for (let row = minY + 1; row < maxY; row++) tiles.push({ zoom, column, row });
  }
  const random = seededRandom(5);
  for (;;) {
    const tile = tiles[Math.floor(random() * tiles.length)];
    const { box, width, height } = webTileView(tile, 1);
    yield { srs: 'EPSG:3857', box, width, height, format: 'image/jpeg', layer: 'photo', style: '', tile };
  }
}

export function take(requests: Iterator<MapRequest, never>, count: number): MapRequest[] {
  return Array.from({ length: count }, () => requests.next().value);
}

export function queryOf({ srs, box, width, height, format, layer, style }: MapRequest): string {
  return (
    `SERVICE=WMS&VERSION=1.1.1&REQUEST=GetMap&LAYERS=${layer}&STYLES=${style}&SRS=${srs}` +
    `&BBOX=${box.minX},${box.minY},${box.maxX},${box.maxY}&WIDTH=${width}&HEIGHT=${height}&FORMAT=${format}`
  );
}
