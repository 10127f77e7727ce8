// Lays out the sample's roads, trails and buildings.
import type { Point } from '../geo/box.js';
import { HIGHWAY, LANE, STREAMS, type Station, TRAILS, VILLAGE } from './landmarks.js';
import { ease, fractal, mix, seededRandom } from './noise.js';

const STEP_METRES = 4;

export interface Route {
  /** About `STEP_METRES` apart. */
  readonly points: readonly Point[];
  readonly elevations: readonly number[];
  readonly widthMetres: number;
}

export interface Building {
  readonly centre: Point;
  /** A unit vector along the roof's ridge. */
  readonly ridge: Point;
  readonly length: number;
  readonly width: number;
}

/** Everything that is drawn as a line or a block. */
export interface Routes {
  readonly streams: readonly Route[];
  readonly highway: Route;
  readonly lane: Route;
  readonly trails: readonly Route[];
  readonly buildings: readonly Building[];
}

function catmullRom(a: number, b: number, c: number, d: number, t: number): number {
  return b + (t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))) / 2;
}

/** A smooth curve through the stations. It wanders between them, most where the ground is flat. */
function routeThrough(stations: readonly Station[], widthMetres: number, wanderMetres: number): Route {
  const points: Point[] = [];
  const elevations: number[] = [];
  stations.slice(1).forEach((to, index) => {
    const from = stations[index];
    const before = stations[index - 1] ?? from;
    const after = stations[index + 2] ?? to;
    const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
    const meander = 1 - 0.8 * ease(0.02, 0.1, (from[2] - to[2]) / length);
    const steps = Math.ceil(length / STEP_METRES);
    for (let step = index === 0 ? 0 : 1; step <= steps; step++) {
      const t = step / steps;
      const x = catmullRom(before[0], from[0], to[0], after[0], t);
      const y = catmullRom(before[1], from[1], to[1], after[1], t);
      const bends = fractal(x, y, 310, 2) + 0.8 * meander * fractal(x, y, 63, 2, 0.3);
      const aside = (wanderMetres * bends * ease(0, 70, length * Math.min(t, 1 - t))) / length;
      points.push([x - (to[1] - from[1]) * aside, y + (to[0] - from[0]) * aside]);
      elevations.push(mix(from[2], to[2], t));
    }
  });
  return { points, elevations, widthMetres };
}

function buildingsAlong({ points }: Route, reachMetres: number, seed: number): Building[] {
  const random = seededRandom(seed);
  const buildings: Building[] = [];
  for (let index = 9; index < points.length - 1; index += 8) {
    const [x, y] = points[index];
    const [nextX, nextY] = points[index + 1];
    if (Math.hypot(x - VILLAGE.centre[0], y - VILLAGE.centre[1]) > reachMetres) continue;
    for (const side of [-1, 1].filter(() => random() < 0.7)) {
      const angle = Math.atan2(nextY - y, nextX - x) + (random() - 0.5) * 0.3;
      const ridge: Point = [Math.cos(angle), Math.sin(angle)];
      const setBack = side * (18 + random() * 10);
      const centre: Point = [x - ridge[1] * setBack, y + ridge[0] * setBack];
      buildings.push({ centre, ridge, length: 12 + random() * 9, width: 8 + random() * 3 });
    }
  }
  return buildings;
}

export function planRoutes(): Routes {
  const streams = STREAMS.map((stations, index) => routeThrough(stations, index < 2 ? 6 : 2.5, 42));
  const highway = routeThrough(HIGHWAY, 8, 0);
  const lane = routeThrough(LANE, 5, 0);
  const isClearOf = (routes: readonly Route[], { centre: [x, y] }: Building): boolean =>
    routes.every(({ points }) => points.every((point) => Math.hypot(point[0] - x, point[1] - y) > 17));
  const buildings = [...buildingsAlong(highway, 260, 1), ...buildingsAlong(lane, 600, 2)]
    .filter((building) => isClearOf([...streams, highway, lane], building))
    .filter(({ centre: [x, y] }, index, all) =>
      all.slice(0, index).every(({ centre }) => Math.hypot(centre[0] - x, centre[1] - y) > 22),
    );
  return { streams, highway, lane, buildings, trails: TRAILS.map((trail) => routeThrough(trail, 1.5, 16)) };
}
