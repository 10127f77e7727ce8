import type { Point } from '../../geo/box.js';
import { longitudeNear, METRES_PER_DEGREE } from '../../geo/crs.js';
import type { View } from '../../geo/view.js';
import type { Footprint } from './footprint.js';
import type { Grid, GridLine, GridOptions, Path } from './grid.js';
import {
  decades,
  intervalFor,
  isMultiple,
  labelPeriods,
  multiplesIn,
  nominalPixelMetres,
  rungs,
  shrinkageAt,
} from './intervals.js';
import { trace } from './trace.js';

const SIXTIETHS = [1, 2, 5, 10, 15, 30];
const secondsToDegrees = (seconds: number): number => seconds / 3600;
const LADDER_DEGREES = [
  ...rungs(decades(-4, -1).map(secondsToDegrees), 108),
  ...rungs(SIXTIETHS.map(secondsToDegrees), 86),
  ...rungs(
    SIXTIETHS.map((minutes) => minutes / 60),
    70,
  ),
  ...rungs([1, 2, 5, 10, 15], 60),
  ...rungs([30, 45, 90], 42),
];
const TICKS_PER_SECOND = 10_000;
/** A world that is smaller than this has no room for lines. */
const MIN_WORLD_PIXELS = 24;

/** A multiple of every interval below it. */
const BAND_DEGREES = 2;

/** Latitudes that share an interval, from `south` up to but without `north`. */
interface Band {
  readonly south: number;
  readonly north: number;
  readonly degreesPerPixel: number;
  readonly interval: number;
}

/** As in 37°51′30″N, down to the unit that the interval needs. */
export function formatAngle(degrees: number, interval: number, [positive, negative]: string): string {
  const ticks = Math.round(Math.abs(degrees) * 3600 * TICKS_PER_SECOND);
  const minutes = Math.floor(ticks / (60 * TICKS_PER_SECOND));
  let text = `${Math.floor(minutes / 60)}°`;
  if (interval < 1) text += `${String(minutes % 60).padStart(2, '0')}′`;
  if (interval < 1 / 60) {
    const seconds = (ticks % (60 * TICKS_PER_SECOND)) / TICKS_PER_SECOND;
    const decimals = Math.max(0, Math.ceil(-Math.log10(interval * 3600) - 1e-6));
    text += `${seconds < 10 ? '0' : ''}${seconds.toFixed(decimals)}″`;
  }
  if (ticks % (180 * 3600 * TICKS_PER_SECOND) === 0) return text;
  return text + (degrees > 0 ? positive : negative);
}

/** Ignores where the view lies, so that all tiles of one zoom level agree. */
function nominalDegreesPerPixel(view: View): Point {
  const [across, down] = nominalPixelMetres(view).map((metres) => metres / METRES_PER_DEGREE);
  // Most projected maps are of middle latitudes, where meridians are closer than at the equator.
  return [view.crs.worldWidth ? across : across * Math.SQRT2, down];
}

export function traceMeridian(
  view: View,
  ground: Footprint,
  longitude: number,
  south: number,
  north: number,
): Path[] {
  return trace(view, (latitude) => ground.toPixel([longitude, latitude]), south, north, north - south);
}

export function traceParallel(view: View, { box, toPixel }: Footprint, latitude: number): Path[] {
  return trace(view, (longitude) => toPixel([longitude, latitude]), box.minX, box.maxX, box.maxX - box.minX);
}

/** The meridians at multiples of an interval. One turn of a projected world has 180 degrees only once. */
export function meridiansIn({ crs }: View, { box }: Footprint, interval: number): number[] {
  const longitudes = multiplesIn(box.minX, box.maxX, interval);
  return crs.worldWidth ? longitudes : longitudes.filter((longitude) => longitude < box.minX + 360);
}

/** Web Mercator's tiles spread parallels towards the poles, so there each band of latitudes has its own interval. */
function bandsOf(view: View, { box }: Footprint, degreesPerPixel: number, options: GridOptions): Band[] {
  const bandOf = (south: number, north: number, perPixel: number): Band => ({
    south,
    north,
    degreesPerPixel: perPixel,
    interval: intervalFor(LADDER_DEGREES, perPixel, north - south, view, options),
  });
  const whole = bandOf(box.minY, box.maxY, degreesPerPixel);
  if (!options.tiled || !view.crs.worldWidth || whole.interval > BAND_DEGREES) return [whole];
  return multiplesIn(box.minY - BAND_DEGREES, box.maxY, BAND_DEGREES).map((south) => {
    const [, shrinkage] = shrinkageAt(view, Math.min(Math.max(-south, south + BAND_DEGREES), 90));
    const north = south + BAND_DEGREES - 1e-9;
    return bandOf(Math.max(south, box.minY), Math.min(north, box.maxY), degreesPerPixel * shrinkage);
  });
}

/** Meridians and parallels of WGS 84. */
export function graticule(view: View, ground: Footprint, options: GridOptions): Grid {
  const { box, toPixel } = ground;
  const [lonPerPixel, latPerPixel] = options.tiled ? nominalDegreesPerPixel(view) : ground.degreesPerPixel;
  if (!(360 / Math.min(lonPerPixel, latPerPixel) >= MIN_WORLD_PIXELS)) return { lines: [] };
  const lonInterval = intervalFor(LADDER_DEGREES, lonPerPixel, box.maxX - box.minX, view, options);
  const bands = bandsOf(view, ground, latPerPixel, options);
  const periodsIn = ({ interval, degreesPerPixel }: Band): Point =>
    labelPeriods([lonInterval, interval], [lonPerPixel, degreesPerPixel], options);
  const [lonPeriod] = periodsIn(bands[0]);
  const midCells = (from: number, to: number, interval: number, period: number): number[] =>
    options.tiled ? multiplesIn(from, to, period, interval / 2) : [];
  const labelLatitudes = bands.flatMap((band) =>
    midCells(band.south, band.north, band.interval, periodsIn(band)[1]),
  );
  // Counted from 180 degrees west in each turn of the world, so that all turns look alike.
  const labelLongitudes = multiplesIn(box.minX - 360, box.maxX, 360, -180).flatMap((west) =>
    midCells(Math.max(0, box.minX - west), Math.min(360, box.maxX - west), lonInterval, lonPeriod).map(
      (offset) => west + offset,
    ),
  );
  const meridians = meridiansIn(view, ground, lonInterval).map(
    (longitude): GridLine => ({
      role: 'line',
      paths: traceMeridian(view, ground, longitude, box.minY, box.maxY),
      label: formatAngle(longitudeNear(longitude, 0), lonInterval, 'EW'),
      anchors: isMultiple(longitudeNear(longitude, 0), lonPeriod)
        ? labelLatitudes.map((latitude) => toPixel([longitude, latitude]))
        : [],
    }),
  );
  const parallels = bands.flatMap((band) =>
    multiplesIn(band.south, band.north, band.interval)
      .filter((latitude) => view.crs.isGeographic || Math.abs(latitude) < 90)
      .map(
        (latitude): GridLine => ({
          role: 'line',
          paths: traceParallel(view, ground, latitude),
          label: formatAngle(latitude, band.interval, 'NS'),
          anchors: isMultiple(latitude, periodsIn(band)[1])
            ? labelLongitudes.map((longitude) => toPixel([longitude, latitude]))
            : [],
        }),
      ),
  );
  return { lines: [...parallels, ...meridians] };
}
