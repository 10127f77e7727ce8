import type { Point } from '../geo/box.js';
import type { Rgb } from '../raster/bitmap.js';
import { CREEK, LAKES, SIDE_METRES, SUMMITS, VILLAGE } from './landmarks.js';
import type { Inscription } from './lettering.js';
import { seededRandom } from './noise.js';
import type { ScalarGrid } from './scalar-grid.js';
import type { Terrain } from './terrain.js';

export const TOPO_METRES_PER_PIXEL = 2;
export const INDEX_CONTOUR_METRES = 50;

export const BLACK: Rgb = [28, 26, 26];
export const BLUE: Rgb = [16, 112, 180];
export const BROWN: Rgb = [158, 92, 46];

const FIGURE_SPACING_METRES = 430;
const FIGURE_HALF_LENGTH_METRES = 34;

export function onSheet([x, y]: Point, east: number = 0, south: number = 0): Point {
  return [(x + east) / TOPO_METRES_PER_PIXEL, (y + south) / TOPO_METRES_PER_PIXEL];
}

function slopeAt(elevation: ScalarGrid, [x, y]: Point): Point {
  return [
    (elevation.at(x + 4, y) - elevation.at(x - 4, y)) / 8,
    (elevation.at(x, y + 4) - elevation.at(x, y - 4)) / 8,
  ];
}

/** The highest ground near a point. */
export function topNear(elevation: ScalarGrid, [x, y]: Point): Point {
  let top: Point = [x, y];
  for (let south = -200; south <= 200; south += 4) {
    for (let east = -200; east <= 200; east += 4) {
      if (elevation.at(x + east, y + south) > elevation.at(top[0], top[1])) top = [x + east, y + south];
    }
  }
  return top;
}

function placeNames(elevation: ScalarGrid): Inscription[] {
  const water = { ink: BLUE, italic: true };
  const lakes = LAKES.flatMap(({ name, centre, radii, angle, level }): Inscription[] => {
    if (!name) return [];
    const fontPixels = Math.round(8 + radii[0] / 32);
    const below = onSheet(centre, -Math.sin(angle) * fontPixels * 2.4, Math.cos(angle) * fontPixels * 2.4);
    return [
      { ...water, text: name, centre: onSheet(centre), fontPixels, angle },
      { ...water, text: String(level), centre: below, fontPixels: 12, angle },
    ];
  });
  const summits = SUMMITS.flatMap(({ name, centre }): Inscription[] => {
    const top = topNear(elevation, centre);
    return [
      { text: name, centre: onSheet(top, 0, -40), fontPixels: 17, ink: BLACK },
      {
        text: elevation.at(top[0], top[1]).toFixed(0),
        centre: onSheet(top, 48, 2),
        fontPixels: 12,
        ink: BLACK,
      },
    ];
  });
  return [
    ...lakes,
    ...summits,
    { text: VILLAGE.name, centre: onSheet(VILLAGE.centre, -130, -190), fontPixels: 21, ink: BLACK },
    { ...water, text: CREEK.name, centre: onSheet(CREEK.centre, 150, -10), fontPixels: 16, angle: -0.74 },
    { text: 'S Y N T H E T I C     F O R E S T', centre: onSheet([2600, 4160]), fontPixels: 28, ink: BLACK },
  ];
}

/** Figures on index contours, where they run straight and clear of everything else. */
function contourFigures(
  terrain: Terrain,
  elevation: ScalarGrid,
  names: readonly Inscription[],
): Inscription[] {
  const random = seededRandom(5);
  const figures: Inscription[] = [];
  const isNear = (at: Point, { centre }: Inscription, pixels: number): boolean =>
    Math.hypot(centre[0] - at[0], centre[1] - at[1]) < pixels;
  for (let attempt = 0; attempt < 4000; attempt++) {
    let x = 100 + random() * (SIDE_METRES - 200);
    let y = 100 + random() * (SIDE_METRES - 200);
    const level = Math.round(elevation.at(x, y) / INDEX_CONTOUR_METRES) * INDEX_CONTOUR_METRES;
    let [east, south] = slopeAt(elevation, [x, y]);
    for (let step = 0; step < 6; step++) {
      const share = (level - elevation.at(x, y)) / (east ** 2 + south ** 2 + 1e-3);
      [x, y] = [x + east * share, y + south * share];
      [east, south] = slopeAt(elevation, [x, y]);
    }
    const steepness = Math.hypot(east, south);
    const angle = Math.atan(-east / south);
    const isOnContour = (along: number): boolean =>
      Math.abs(elevation.at(x + along * Math.cos(angle), y + along * Math.sin(angle)) - level) <
      4 * steepness;
    const centre = onSheet([x, y]);
    if (
      steepness < 0.6 &&
      Math.min(x, y, SIDE_METRES - x, SIDE_METRES - y) > 60 &&
      [-FIGURE_HALF_LENGTH_METRES, 0, FIGURE_HALF_LENGTH_METRES].every(isOnContour) &&
      [terrain.shore, terrain.bank, terrain.clearing].every((field) => field.at(x, y) > 40) &&
      !names.some((name) => isNear(centre, name, 30 + name.text.length * name.fontPixels * 0.3)) &&
      !figures.some((figure) => isNear(centre, figure, FIGURE_SPACING_METRES / TOPO_METRES_PER_PIXEL))
    ) {
      figures.push({ text: String(level), centre, fontPixels: 12, ink: BROWN, angle, italic: true });
    }
  }
  return figures;
}

/** All the sheet's lettering. */
export function inscriptionsOf(terrain: Terrain, elevation: ScalarGrid): Inscription[] {
  const names = placeNames(elevation);
  return [...names, ...contourFigures(terrain, elevation, names)];
}
