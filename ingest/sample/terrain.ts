import type { Point } from '../../geo/box.js';
import { Field } from './field.js';
import { LAKES, type Lake, SUMMITS, VILLAGE } from './landmarks.js';
import { clamp, ease, fractal, mix, noise } from './noise.js';
import { planRoutes, type Route, type Routes } from './routes.js';

/** The one landscape that both layers picture. */
export interface Terrain extends Routes {
  readonly elevation: Field;
  /** Metres from the nearest lake: negative in the water. */
  readonly shore: Field;
  /** Metres from the nearest stream's bank, and from the nearest road or building, up to `NEAR_METRES`. */
  readonly bank: Field;
  readonly clearing: Field;
  /** Shares of the ground, from 0 to 1. */
  readonly forest: Field;
  readonly meadow: Field;
  readonly rock: Field;
}

export const CELL_METRES = 4;
const COARSE_METRES = 16;
const NEAR_METRES = 48;
const ISLAND: Point = [2290, 2590];

function distance(x: number, y: number, point: Point): number {
  return Math.sqrt((x - point[0]) ** 2 + (y - point[1]) ** 2);
}

function shoreOf({ centre, radii, angle }: Lake, x: number, y: number): number {
  const [east, south] = [x - centre[0], y - centre[1]];
  const along = (east * Math.cos(angle) + south * Math.sin(angle)) / radii[0];
  const across = (south * Math.cos(angle) - east * Math.sin(angle)) / radii[1];
  return (Math.sqrt(along ** 2 + across ** 2) - 1) * radii[1];
}

function nearestLake(x: number, y: number): Lake {
  return LAKES.reduce((best, lake) => (shoreOf(lake, x, y) < shoreOf(best, x, y) ? lake : best));
}

function shoreField(): Field {
  const oval = new Field(COARSE_METRES, (x, y) => shoreOf(nearestLake(x, y), x, y));
  return new Field(CELL_METRES, (x, y) => {
    const metres = oval.at(x, y);
    if (metres > 200) return metres;
    const bays = 50 * fractal(x, y, 233, 5, 0.48) * ease(200, 60, metres);
    return Math.max(metres + bays, 26 - distance(x, y, ISLAND) + 16 * fractal(x, y, 47, 3));
  });
}

/** Metres from the nearest of the discs, up to `NEAR_METRES`. */
function nearnessField(discs: readonly { centre: Point; radius: number }[]): Field {
  const field = new Field(CELL_METRES);
  const { size, values } = field;
  values.fill(NEAR_METRES);
  for (const { centre, radius } of discs) {
    const reach = Math.ceil((NEAR_METRES + radius) / CELL_METRES);
    const [midColumn, midRow] = centre.map((metres) => Math.round(metres / CELL_METRES));
    for (let row = Math.max(0, midRow - reach); row < Math.min(size, midRow + reach); row++) {
      for (
        let column = Math.max(0, midColumn - reach);
        column < Math.min(size, midColumn + reach);
        column++
      ) {
        const metres = distance(column * CELL_METRES, row * CELL_METRES, centre) - radius;
        if (metres < values[row * size + column]) values[row * size + column] = metres;
      }
    }
  }
  return field;
}

function discsAlong(routes: readonly Route[]): { centre: Point; radius: number }[] {
  return routes.flatMap(({ points, widthMetres }) =>
    points.map((centre) => ({ centre, radius: widthMetres / 2 })),
  );
}

/** The level of the water nearby, and how far away it is. Hills rise from these, so streams run downhill. */
function valleyFields(streams: readonly Route[], shore: Field): { floor: Field; fromWater: Field } {
  const spacing = 14;
  const stations = Float64Array.from(
    streams.flatMap(({ points, elevations }) =>
      points.flatMap((point, index) => (index % spacing === 0 ? [...point, elevations[index]] : [])),
    ),
  );
  const fromWater = new Field(COARSE_METRES);
  const floor = new Field(COARSE_METRES, (x, y, index) => {
    let [weights, levels, closeness] = [0, 0, 0];
    for (let at = 0; at < stations.length; at += 3) {
      const inverseSquare = 1 / ((x - stations[at]) ** 2 + (y - stations[at + 1]) ** 2 + 1600);
      const weight = inverseSquare * inverseSquare;
      weights += weight;
      levels += weight * stations[at + 2];
      closeness += weight * weight;
    }
    const fromLake = Math.max(0, shore.at(x, y));
    fromWater.values[index] = Math.max(0, (closeness + (fromLake + 36) ** -8) ** (-1 / 8) - 36);
    return mix(nearestLake(x, y).level, levels / weights, ease(0, 220, fromLake));
  });
  return { floor, fromWater };
}

/** Sharp crests and rounded gullies. */
function ridges(x: number, y: number): number {
  const [u, v] = [x + 110 * fractal(x, y, 701, 2), y + 110 * fractal(x, y, 653, 2)];
  let [sum, weight] = [0, 1];
  for (let wavelength = 1013; wavelength > 60; wavelength /= 2.1) {
    const crest = 1 - Math.sqrt(fractal(u, v, wavelength, 1) ** 2 + 0.004);
    sum += (crest - 0.65) * weight * wavelength;
    weight = 0.25 + 0.7 * crest * weight;
  }
  return sum / 1013;
}

function hillsAt(x: number, y: number, fromWater: number): number {
  const flat = 45 + 50 * fractal(x, y, 811, 1);
  const upland = (fromWater * fromWater) / (fromWater + 2 * Math.max(10, flat) + 60);
  let height = 330 * Math.tanh(upland / 900) + 120 * ridges(x, y) * ease(0, 380, upland) ** 0.8;
  for (const { centre, radius, rise } of SUMMITS) {
    height += rise * Math.exp(-1.7 * (distance(x, y, centre) / radius) ** 2) * ease(0, 220, fromWater);
  }
  return height;
}

/** 1 along the long, parallel cracks of the granite, where soil gathers. */
function jointAt(x: number, y: number): number {
  const main = noise((x * 0.55 + y * 0.83) / 95, (x * 0.83 - y * 0.55) / 620 + 40);
  const cross = noise((x * 0.94 - y * 0.34) / 170 + 90, (x * 0.34 + y * 0.94) / 800);
  return Math.max(1 - Math.abs(main) * 6, 0.8 - Math.abs(cross) * 9, 0);
}

export function buildTerrain(): Terrain {
  const routes = planRoutes();
  const shore = shoreField();
  const bank = nearnessField(discsAlong(routes.streams));
  const clearing = nearnessField([
    ...discsAlong([routes.highway, routes.lane]),
    ...routes.buildings.map(({ centre, length }) => ({ centre, radius: length / 2 })),
  ]);
  const { floor, fromWater } = valleyFields(routes.streams, shore);
  const hills = new Field(COARSE_METRES, (x, y, index) => hillsAt(x, y, fromWater.values[index]));
  const rounded = hills.blurred().blurred().blurred();
  const slopeAt = (x: number, y: number): number =>
    Math.hypot(hills.at(x + 16, y) - hills.at(x - 16, y), hills.at(x, y + 16) - hills.at(x, y - 16)) / 32;
  // Soil stays low down, in hollows and on gentle slopes.
  const bareness = new Field(COARSE_METRES, (x, y, index) => {
    const convexity = Math.max(-0.4, Math.min(0.4, (hills.values[index] - rounded.values[index]) / 4));
    return (
      hills.values[index] / 230 + 0.55 * slopeAt(x, y) + convexity + 0.42 * fractal(x, y, 587, 4, 0.6) - 0.62
    );
  });
  const wetness = new Field(COARSE_METRES, (x, y, index) => {
    const village = ease(330, 100, distance(x, y, VILLAGE.centre));
    const fall =
      Math.hypot(floor.at(x + 40, y) - floor.at(x - 40, y), floor.at(x, y + 40) - floor.at(x, y - 40)) / 80;
    const byLake = ease(160, 20, shore.at(x, y));
    return (
      0.95 - hills.values[index] / 13 - 7 * fall - 0.75 * byLake + 0.5 * village + 0.7 * fractal(x, y, 419, 3)
    );
  });
  const stands = new Field(COARSE_METRES, (x, y) => 0.82 + 0.3 * fractal(x, y, 271, 3, 0.7));
  const [forest, meadow, rock] = [0, 1, 2].map(() => new Field(CELL_METRES));
  const elevation = new Field(CELL_METRES, (x, y, index) => {
    const patches = fractal(x, y, 71, 3, 0.65);
    const joint = jointAt(x + 9 * patches, y);
    const bare = bareness.at(x, y);
    const fromLake = shore.values[index];
    const exposure = bare + 0.26 * patches - 0.34 * joint;
    const grass = ease(0.15, 0.6, wetness.at(x, y) + 0.3 * patches);
    meadow.values[index] = grass;
    rock.values[index] = ease(-0.4, 0.4, exposure) * (1 - grass);
    forest.values[index] =
      clamp(ease(0.35, -0.4, exposure) * (1 - grass) ** 2 * stands.at(x, y)) * ease(1, 9, fromLake);
    const roughness = ease(-0.5, 0.5, bare) * ease(0, 60, fromLake);
    const channel = 1.5 * ease(24, 0, bank.values[index]) * ease(0, 60, fromLake);
    return (
      floor.at(x, y) + hills.at(x, y) + (0.5 + 2 * roughness) * patches - 2 * joint * roughness - channel
    );
  }).blurred();
  return { ...routes, elevation, shore, bank, clearing, forest, meadow, rock };
}
