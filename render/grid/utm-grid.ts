import { centreOf, intersection, type Point } from '../../geo/box.js';
import { METRES_PER_DEGREE } from '../../geo/crs.js';
import { zoneName } from '../../geo/utm.js';
import type { View } from '../../geo/view.js';
import type { Footprint } from './footprint.js';
import { meridiansIn, traceMeridian, traceParallel } from './graticule.js';
import type { Grid, GridLine, GridOptions, Path } from './grid.js';
import { decades, intervalFor, labelRepeat, multiplesIn, nominalPixelMetres, rungs } from './intervals.js';
import { trace } from './trace.js';
import {
  FALSE_EASTING,
  soleMeridian,
  UTM_NORTH,
  UTM_SOUTH,
  ZONE_DEGREES,
  type ZonePart,
  zonePartsOf,
} from './zone-parts.js';

/** The last rung leaves only the zones. */
const LADDER_METRES = [
  ...rungs(decades(-3, -1), 100),
  ...rungs(decades(0, 4), 74),
  ...rungs([100_000, 200_000], 62),
  ...rungs([500_000, Infinity], 44),
];
const KILOMETRES_FROM_INTERVAL = 100_000;
/** Cells stay square on the ground unless a pixel is more oblong than this. */
const MAX_SQUARE_ASPECT = 2.5;
/** Zones that are narrower than this would be a solid wash of boundaries. */
const MIN_ZONE_PIXELS = 4;
const ZONE_NAME_PIXELS = 34;
const DIVISORS_OF_SIXTY = [1, 2, 3, 5, 10, 15, 30, 60];
/** Where a tile of a small-scale map names its zones. */
const ZONE_NAME_LATITUDES = [-60, -30, -4, 4, 30, 60];

/** What the lines of all zones in a view have in common. Pairs are for eastings, then northings. */
interface Plan {
  readonly view: View;
  readonly ground: Footprint;
  readonly options: GridOptions;
  readonly metresPerPixel: Point;
  readonly intervals: Point;
}

/** As in "4 189 000 m" or "4200 km", with thin spaces. */
function formatDistance(metres: number, interval: number): string {
  if (interval >= KILOMETRES_FROM_INTERVAL) return `${metres / 1000}\u2009km\u2009`;
  const decimals = Math.max(0, Math.ceil(-Math.log10(interval) - 1e-6));
  return `${metres.toFixed(decimals).replace(/\B(?=(\d{3})+(\.|$))/g, '\u2009')}\u2009m`;
}

function planOf(view: View, ground: Footprint, parts: readonly ZonePart[], options: GridOptions): Plan {
  const [lonPerPixel, latPerPixel] = ground.degreesPerPixel;
  const cosine = Math.cos((centreOf(ground.sampled)[1] * Math.PI) / 180);
  const metresPerPixel: Point =
    options.tiled || !view.crs.worldWidth
      ? nominalPixelMetres(view)
      : [lonPerPixel * cosine * METRES_PER_DEGREE, latPerPixel * METRES_PER_DEGREE];
  const [across, down] = metresPerPixel;
  const width = Math.max(...parts.map(({ box }) => box.maxX - box.minX));
  const height = Math.max(...parts.map(({ box }) => box.maxY - box.minY));
  const east = intervalFor(LADDER_METRES, across, width, view, options);
  const isOblong = Math.max(across / down, down / across) > MAX_SQUARE_ASPECT;
  // Stretched upwards, a northing's slight curve becomes a steep line in every zone.
  const steepLines = isOblong && across > down ? parts.length : 1;
  const north = intervalFor(LADDER_METRES, down, height * steepLines, view, options);
  const square = Math.max(east, north);
  return { view, ground, options, metresPerPixel, intervals: isOblong ? [east, north] : [square, square] };
}

function eastingLines(
  { view, options, metresPerPixel, intervals }: Plan,
  part: ZonePart,
  isLabelled: boolean,
): GridLine[] {
  // A tile has no caption, so its labels name the zone.
  const prefix = options.tiled ? `${zoneName(part.zone)} ` : '';
  const repeat = labelRepeat(intervals[1], metresPerPixel[1], options);
  return multiplesIn(part.box.minX, part.box.maxX, intervals[0]).map((easting) => {
    const [from, to] = part.northingsOn(easting);
    const curve = (northing: number): Point => part.toPixel([easting, northing]);
    // Neighbouring lines take turns, which leaves room for the longer labels.
    const offset = intervals[1] * (0.5 + (Math.round(easting / intervals[0]) % 2));
    return {
      role: 'line',
      paths: trace(view, curve, from, to, (to - from) / METRES_PER_DEGREE),
      label: isLabelled ? `${prefix}${formatDistance(easting, intervals[0])}E` : undefined,
      anchors: options.tiled ? multiplesIn(from, to, repeat, offset).map(curve) : [],
    };
  });
}

/** A northing meets itself at a zone's edge, so it is one line through all zones. */
function northingLines(
  { view, options, metresPerPixel, intervals }: Plan,
  parts: readonly ZonePart[],
): GridLine[] {
  const lines = new Map<number, GridLine & { paths: Path[]; anchors: Point[] }>();
  const repeat = labelRepeat(intervals[0], metresPerPixel[0], options);
  const offset = (Math.ceil(FALSE_EASTING / intervals[0]) - 0.5) * intervals[0];
  const zonesPerLabel = Math.max(1, Math.round(repeat / (ZONE_DEGREES * METRES_PER_DEGREE)));
  for (const part of parts) {
    const isAnchored = options.tiled && part.zone % zonesPerLabel === 0;
    for (const northing of multiplesIn(part.box.minY, part.box.maxY, intervals[1])) {
      // The equator is drawn as a boundary.
      if (Math.abs(northing - (part.zone > 0 ? 0 : 1e7)) < intervals[1] / 2) continue;
      const key = northing * Math.sign(part.zone);
      const label = `${formatDistance(northing, intervals[1])}N`;
      const line = lines.get(key) ?? { role: 'line', label, paths: [], anchors: [] };
      lines.set(key, line);
      const [from, to] = part.eastingsOn(northing);
      const curve = (easting: number): Point => part.toPixel([easting, northing]);
      line.paths.push(...trace(view, curve, from, to, (to - from) / METRES_PER_DEGREE));
      if (isAnchored) line.anchors.push(...multiplesIn(from, to, repeat, offset).map(curve));
    }
  }
  return [...lines.values()];
}

/** Zone edges, the equator and UTM's two ends. They are the whole grid where there is no room for more. */
function boundaries({ view, ground, intervals }: Plan, hasZoneEdges: boolean): GridLine[] {
  const { minY, maxY } = ground.box;
  const [south, north] = [Math.max(minY, UTM_SOUTH), Math.min(maxY, UTM_NORTH)];
  const edges = hasZoneEdges ? meridiansIn(view, ground, ZONE_DEGREES) : [];
  const parallels = [UTM_SOUTH, 0, UTM_NORTH].filter((latitude) => latitude >= minY && latitude <= maxY);
  const paths = [
    ...edges.flatMap((longitude) => traceMeridian(view, ground, longitude, south, north)),
    ...parallels.flatMap((latitude) => traceParallel(view, ground, latitude)),
  ];
  return [{ role: Number.isFinite(intervals[0]) ? 'boundary' : 'line', paths, anchors: [] }];
}

/** Each name goes on the middle of what shows of its zone. Of narrow zones, only every few are named. */
function zoneNames(
  { view, ground, options, intervals }: Plan,
  parts: readonly ZonePart[],
  zonePixels: number,
): GridLine[] {
  if (options.tiled && Number.isFinite(intervals[0])) return [];
  const namePixels = ZONE_NAME_PIXELS * options.symbolScale;
  const stride = DIVISORS_OF_SIXTY.find((zones) => zones * zonePixels >= namePixels) ?? 60;

  return parts.flatMap(({ zone, meridian, lonLatBox }): GridLine[] => {
    const { minY, maxY } = lonLatBox;
    const shown = intersection(lonLatBox, ground.sampled) ?? lonLatBox;
    const shownPixels = (zonePixels * (shown.maxX - shown.minX)) / ZONE_DEGREES;
    if (zone % stride !== 0 || (!options.tiled && stride === 1 && shownPixels < namePixels)) return [];
    const latitudes = ZONE_NAME_LATITUDES.filter((latitude) => latitude > minY && latitude < maxY);
    return [
      {
        role: 'guide',
        label: ((options.tiled ? zonePixels : shownPixels) > 2 * namePixels ? 'Zone ' : '') + zoneName(zone),
        paths: options.tiled ? [] : traceMeridian(view, ground, centreOf(shown)[0], minY, maxY),
        anchors: options.tiled ? latitudes.map((latitude) => ground.toPixel([meridian, latitude])) : [],
      },
    ];
  });
}

/** Eastings and northings, zone by zone. */
export function utmGrid(view: View, ground: Footprint, options: GridOptions): Grid {
  const lonPerPixel = options.tiled
    ? nominalPixelMetres(view)[0] / METRES_PER_DEGREE
    : ground.degreesPerPixel[0];
  const zonePixels = ZONE_DEGREES / lonPerPixel;
  if (!(zonePixels >= MIN_ZONE_PIXELS * options.symbolScale)) return { lines: [] };
  // A tile cannot know how far its map overhangs.
  const sole = options.tiled ? undefined : soleMeridian(view, ground);
  const parts = zonePartsOf(view, ground, sole);
  if (parts.length === 0) return { lines: [] };
  const plan = planOf(view, ground, parts, options);
  const lines = boundaries(plan, sole === undefined);
  const shown = parts.filter(({ lonLatBox }) => intersection(lonLatBox, ground.sampled));
  const isOneZone = shown.length === 1 && !options.tiled;

  if (Number.isFinite(plan.intervals[0] + plan.intervals[1])) {
    // Where only central meridians are left, the same label on each would crowd out the zones' names.
    const isLabelled = options.tiled || isOneZone || plan.intervals[0] !== FALSE_EASTING;
    lines.push(
      ...northingLines(plan, parts),
      ...parts.flatMap((part) => eastingLines(plan, part, isLabelled)),
    );
  }
  if (!isOneZone) lines.push(...zoneNames(plan, parts, zonePixels));
  return { lines, caption: isOneZone ? `UTM zone ${zoneName(shown[0].zone)}` : undefined };
}
