import type { Point } from '../geo/box.js';
import { erode } from './erosion.js';
import { LAKES, type Lake, SUMMITS, VILLAGE } from './landmarks.js';
import { clamp, ease, fractal, mix, noise } from './noise.js';
import { planRoutes, type Route, type Routes } from './roads.js';
import { ScalarGrid } from './scalar-grid.js';

/** The one landscape that both layers picture. */
export interface Terrain extends Routes {
  readonly elevation: ScalarGrid;
  /** Metres from the nearest lake: negative in the water. */
  readonly shore: ScalarGrid;
  /** Metres from the nearest stream's bank, and from the nearest road or building, up to `NEAR_METRES`. */
  readonly bank: ScalarGrid;
  readonly clearing: ScalarGrid;
  /** Shares of the ground, from 0 to 1. */
  readonly forest: ScalarGrid;
  readonly meadow: ScalarGrid;
  readonly rock: ScalarGrid;
}

const CELL_METRES = 4;
const FINE_METRES = 8;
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

function shoreField(): ScalarGrid {
  const oval = new ScalarGrid(2 * COARSE_METRES, (x, y) => shoreOf(nearestLake(x, y), x, y));
  return new ScalarGrid(CELL_METRES, (x, y) => {
    const metres = oval.at(x, y);
    if (metres > 200) return metres;
    const bays = 50 * fractal(x, y, 233, 5, 0.48) * ease(200, 60, metres);
    return Math.max(metres + bays, 26 - distance(x, y, ISLAND) + 16 * fractal(x, y, 47, 3));
  });
}

/** Metres from the nearest of the discs, up to `NEAR_METRES`. */
function nearnessField(discs: readonly { centre: Point; radius: number }[]): ScalarGrid {
  const field = new ScalarGrid(CELL_METRES);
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
function valleyFields(
  streams: readonly Route[],
  shore: ScalarGrid,
): { floor: ScalarGrid; fromWater: ScalarGrid } {
  const spacing = 18;
  const stations = Float64Array.from(
    streams.flatMap(({ points, elevations }) =>
      points.flatMap((point, index) => (index % spacing === 0 ? [...point, elevations[index]] : [])),
    ),
  );
  const fromWater = new ScalarGrid(COARSE_METRES);
  const floor = new ScalarGrid(COARSE_METRES, (x, y, index) => {
    let weights = 0;
    let levels = 0;
    let closeness = 0;
    for (let at = 0; at < stations.length; at += 3) {
      const inverseSquare = 1 / ((x - stations[at]) ** 2 + (y - stations[at + 1]) ** 2 + 1600);
      const weight = inverseSquare * inverseSquare;
      weights += weight;
      levels += weight * stations[at + 2];
      closeness += weight * weight;
    }
    const fromLake = Math.max(0, shore.at(x, y));
    fromWater.values[index] = Math.max(0, (closeness + (fromLake + 36) ** -8) ** (-1 / 8) - 36);
    const level = levels / weights;
    return fromLake < 220 ? mix(nearestLake(x, y).level, level, ease(0, 220, fromLake)) : level;
  });
  return { floor, fromWater };
}

/** Sharp crests and rounded gullies. */
function ridges(x: number, y: number): number {
  const u = x + 110 * fractal(x, y, 701, 2);
  const v = y + 110 * fractal(x, y, 653, 2);
  let sum = 0;
  let weight = 1;
  for (let wavelength = 1013; wavelength > 60; wavelength /= 2.1) {
    const crest = 1 - Math.sqrt(fractal(u, v, wavelength, 1) ** 2 + 0.004);
    sum += (crest - 0.65) * weight * wavelength;
    weight = 0.25 + 0.7 * crest * weight;
  }
  return sum / 1013;
}

function hillsAt(x: number, y: number, fromWater: number): number {
  const flat = Math.max(5, 60 + 130 * fractal(x, y, 811, 2));
  const upland = (fromWater * fromWater) / (fromWater + 2 * flat + 40);
  const knolls = 14 * fractal(x, y, 263, 3) * ease(20, 200, upland);
  let height = 380 * Math.tanh(upland / 850) + 170 * ridges(x, y) * ease(0, 380, upland) ** 0.8 + knolls;
  for (const { centre, radius, rise } of SUMMITS) {
    height += rise * Math.exp(-1.7 * (distance(x, y, centre) / radius) ** 2) * ease(0, 220, fromWater);
  }
  return Math.max(height, upland / 12);
}

/** 1 along the long, parallel cracks of the granite, where soil gathers. */
function jointAt(x: number, y: number): number {
  const main = noise((x * 0.55 + y * 0.83) / 95, (x * 0.83 - y * 0.55) / 620 + 40);
  const cross = noise((x * 0.94 - y * 0.34) / 170 + 90, (x * 0.34 + y * 0.94) / 800);
  return Math.max(1 - Math.abs(main) * 4, 0.8 - Math.abs(cross) * 7, 0);
}

function slopeOf(field: ScalarGrid, x: number, y: number, reach: number): number {
  const east = field.at(x + reach, y) - field.at(x - reach, y);
  const south = field.at(x, y + reach) - field.at(x, y - reach);
  return Math.sqrt(east * east + south * south) / (2 * reach);
}

/** Positive where the granite is bare. Soil stays low down, in hollows and on gentle slopes. */
function barenessField(hills: ScalarGrid): ScalarGrid {
  const rounded = hills.blurred().blurred().blurred().blurred();
  return new ScalarGrid(COARSE_METRES, (x, y, index) => {
    const height = hills.values[index];
    const convexity = 0.3 * Math.tanh((height - rounded.values[index]) / 2.5);
    const chance = 0.36 * fractal(x, y, 587, 4, 0.7);
    return 0.74 * Math.tanh(height / 170) + 0.36 * slopeOf(hills, x, y, 16) + convexity + chance - 0.56;
  });
}

/** Positive where a valley is too flat and wet for trees. */
function wetnessField(hills: ScalarGrid, floor: ScalarGrid, shore: ScalarGrid): ScalarGrid {
  return new ScalarGrid(COARSE_METRES, (x, y, index) => {
    const village = ease(330, 100, distance(x, y, VILLAGE.centre));
    const drainage =
      hills.values[index] / 17 + 7 * slopeOf(floor, x, y, 40) + 0.6 * ease(160, 20, shore.at(x, y));
    return 0.6 - drainage + 0.8 * village + 0.85 * fractal(x, y, 619, 4, 0.6);
  });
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
  const hills = new ScalarGrid(COARSE_METRES, (x, y, index) => hillsAt(x, y, fromWater.values[index]));
  erode(hills, floor);
  const bareness = barenessField(hills);
  const wetness = wetnessField(hills, floor, shore);
  const stands = new ScalarGrid(COARSE_METRES, (x, y) => 0.7 + 0.34 * fractal(x, y, 371, 4, 0.7));
  const relief = new ScalarGrid(FINE_METRES, (x, y) => floor.at(x, y) + hills.at(x, y)).blurred();
  const patches = new ScalarGrid(FINE_METRES, (x, y) => fractal(x, y, 83, 3, 0.7));
  const joints = new ScalarGrid(FINE_METRES, (x, y, index) => jointAt(x + 9 * patches.values[index], y));
  const exposure = new ScalarGrid(
    FINE_METRES,
    (x, y, index) => bareness.at(x, y) + 0.2 * patches.values[index] - 0.26 * joints.values[index],
  );
  const meadow = new ScalarGrid(FINE_METRES, (x, y, index) =>
    ease(0, 0.7, wetness.at(x, y) + 0.3 * patches.values[index]),
  );
  const rock = new ScalarGrid(
    FINE_METRES,
    (_x, _y, index) => ease(-0.45, 0.55, exposure.values[index]) * (1 - meadow.values[index]),
  );
  const forest = new ScalarGrid(FINE_METRES, (x, y, index) =>
    clamp(ease(0.55, -0.5, exposure.values[index]) * (1 - meadow.values[index]) ** 2 * stands.at(x, y)),
  );
  const elevation = new ScalarGrid(FINE_METRES, (x, y, index) => {
    const roughness = ease(-0.5, 0.5, bareness.at(x, y));
    const height = (0.6 + 2 * roughness) * patches.values[index] - 2.2 * roughness * joints.values[index];
    return relief.values[index] + (height - 2 * ease(28, 0, bank.at(x, y))) * ease(0, 60, shore.at(x, y));
  });
  return { ...routes, elevation, shore, bank, clearing, forest, meadow, rock };
}
