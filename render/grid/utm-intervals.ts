// Chooses how far apart the lines of a UTM grid are.
import { centreOf, type Point } from '../../geo/box.js';
import { METRES_PER_DEGREE, RADIANS_PER_DEGREE } from '../../geo/crs.js';
import type { View } from '../../geo/view.js';
import type { Footprint } from './footprint.js';
import type { GridOptions } from './grid.js';
import { decades, intervalFor, nominalPixelMetres, type Rung, rungs, shrinkageAt } from './intervals.js';
import { partBetween, UTM_NORTH, type ZonePart } from './zone-parts.js';

/** The last rung leaves only the zones. */
const LADDER_METRES = [
  ...rungs(decades(-3, -1), 100),
  ...rungs(decades(0, 4), 74),
  ...rungs([100_000, 200_000], 62),
  ...rungs([500_000, Infinity], 44),
];
/** From 18 mm apart. Kilometre squares go down to 10 mm, which is 1:100,000. */
const SHEET_LADDER_METRES = [
  ...rungs([0.1, 1, 10, 100], 68),
  ...rungs([1000], 37),
  ...rungs([10_000, 100_000], 68),
  ...LADDER_METRES.slice(-2),
];
/** Cells stay square on the ground unless a pixel is more oblong than this. */
const MAX_SQUARE_ASPECT = 2.5;
/** In tiles, a square cell could otherwise be wider than a phone. */
const MAX_TILE_ASPECT = 1.24;
/** Over so many metres of northing, Web Mercator's scale changes by under a seventh up to 60 degrees. */
const BAND_METRES = 500_000;
const BANDS = 19;

/** What the lines in some parts of zones have in common. Pairs are for eastings, then northings. */
export interface UtmPlan {
  readonly view: View;
  readonly ground: Footprint;
  readonly options: GridOptions;
  readonly parts: readonly ZonePart[];
  readonly metresPerPixel: Point;
  readonly intervals: Point;
}

function withIntervals(
  plan: Omit<UtmPlan, 'intervals'>,
  maxSquareAspect: number,
  ladder: readonly Rung[] = LADDER_METRES,
): UtmPlan {
  const { view, options, parts, metresPerPixel } = plan;
  const [across, down] = metresPerPixel;
  const width = Math.max(...parts.map(({ box }) => box.maxX - box.minX));
  const height = Math.max(...parts.map(({ box }) => box.maxY - box.minY));
  const east = intervalFor(ladder, across, width, view, options);
  const isOblong = Math.max(across / down, down / across) > maxSquareAspect;
  // Stretched upwards, a northing's slight curve becomes a steep line in every zone.
  const steepLines = isOblong && across > down ? parts.length : 1;
  const north = intervalFor(ladder, down, height * steepLines, view, options);
  const square = Math.max(east, north);
  return { ...plan, intervals: isOblong ? [east, north] : [square, square] };
}

/** One plan for the whole view. */
export function planUtmGrid(
  view: View,
  ground: Footprint,
  parts: readonly ZonePart[],
  options: GridOptions,
): UtmPlan {
  const [lonPerPixel, latPerPixel] = ground.degreesPerPixel;
  const cosine = Math.cos(centreOf(ground.sampled)[1] * RADIANS_PER_DEGREE);
  const metresPerPixel: Point =
    options.tiled || !view.crs.worldWidth
      ? nominalPixelMetres(view)
      : [lonPerPixel * cosine * METRES_PER_DEGREE, latPerPixel * METRES_PER_DEGREE];
  const plan = { view, ground, options, parts, metresPerPixel };
  const decimal = options.isSheet && withIntervals(plan, MAX_SQUARE_ASPECT, SHEET_LADDER_METRES);
  const shorterSideMetres = Math.min(view.width * metresPerPixel[0], view.height * metresPerPixel[1]);
  // To read a position, one needs two lines each way.
  return decimal && 2 * decimal.intervals[0] < shorterSideMetres
    ? decimal
    : withIntervals(plan, MAX_SQUARE_ASPECT);
}

/**
 * Tiles of the whole world show the ground larger towards the poles. So each band of northings gets the interval that
 * suits its poleward edge, and all tiles agree on that.
 */
export function splitIntoBands(whole: UtmPlan): UtmPlan[] {
  const { view, options, metresPerPixel } = whole;
  if (!options.tiled || !view.crs.worldWidth) return [whole];
  return Array.from({ length: BANDS }, (_, band) => band * BAND_METRES).flatMap((from) => {
    const parts = whole.parts.flatMap((part) => partBetween(part, from, from + BAND_METRES) ?? []);
    if (parts.length === 0) return [];
    const [across, down] = shrinkageAt(view, Math.min((from + BAND_METRES) / METRES_PER_DEGREE, UTM_NORTH));
    const local: Point = [metresPerPixel[0] * across, metresPerPixel[1] * down];
    return withIntervals({ ...whole, parts, metresPerPixel: local }, MAX_TILE_ASPECT);
  });
}
