import { seededRandom } from '../demo/noise.js';
import { type Box, boxAround, outlineOf } from '../geo/box.js';
import type { Crs } from '../geo/crs.js';
import { findCrs } from '../geo/crs-registry.js';
import { SCENE_BOX, SCENE_SRS } from './scene.js';

export interface MapRequest {
  readonly srs: string;
  readonly box: Box;
  readonly width: number;
  readonly height: number;
  readonly format: 'image/jpeg' | 'image/png';
  readonly layer: string;
  readonly style: string;
}

export interface RequestShape extends Partial<Omit<MapRequest, 'box'>> {
  /** Where the maps lie, in the scene's system. */
  readonly area?: Box;
  readonly metresPerPixel?: readonly [finest: number, coarsest: number];
}

/** As in the FOSS4G WMS shootouts: any size, resolution and place, so that no two are alike. */
export function* randomRequests(seed: number, shape: RequestShape): Generator<MapRequest, never> {
  const { srs = SCENE_SRS, format = 'image/jpeg', layer = 'photo', style = '', area = SCENE_BOX } = shape;
  const [finest, coarsest] = shape.metresPerPixel ?? [0.5, 16];
  const [native, target] = [SCENE_SRS, srs].map(findCrs) as Crs[];
  const random = seededRandom(seed);
  const between = (low: number, high: number): number => low + random() * (high - low);
  for (;;) {
    const width = shape.width ?? Math.round(between(128, 1024));
    const height = shape.height ?? Math.round(between(128, 768));
    const metresPerPixel = finest * (coarsest / finest) ** random();
    const [wide, high] = [width * metresPerPixel, height * metresPerPixel];
    if (wide > area.maxX - area.minX || high > area.maxY - area.minY) continue;
    const [minX, minY] = [between(area.minX, area.maxX - wide), between(area.minY, area.maxY - high)];
    const box = { minX, minY, maxX: minX + wide, maxY: minY + high };
    const projected = (): Box =>
      boxAround(outlineOf(box, 1).map((corner) => target.fromLonLat(native.toLonLat(corner))));
    yield { srs, box: srs === SCENE_SRS ? box : projected(), width, height, format, layer, style };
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
