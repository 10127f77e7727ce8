import { centreOf, intersection, type Point } from '../../geo/box.js';
import { METRES_PER_DEGREE } from '../../geo/crs.js';
import { zoneName } from '../../geo/utm.js';
import type { View } from '../../geo/view.js';
import type { Footprint } from './footprint.js';
import { meridiansIn, traceMeridian, traceParallel } from './graticule.js';
import type { Grid, GridLine, GridOptions, Path } from './grid.js';
import { isMultiple, labelPeriods, multiplesIn, nominalPixelMetres } from './intervals.js';
import { trace } from './trace.js';
import { planUtmGrid, splitIntoBands, type UtmPlan } from './utm-intervals.js';
import {
  FALSE_EASTING,
  soleMeridian,
  UTM_NORTH,
  UTM_SOUTH,
  ZONE_DEGREES,
  type ZonePart,
  zonePartsOf,
} from './zone-parts.js';

const KILOMETRES_FROM_INTERVAL = 100_000;
/** Zones that are narrower than this would be a solid wash of boundaries. */
const MIN_ZONE_PIXELS = 4;
const ZONE_NAME_PIXELS = 34;
const DIVISORS_OF_SIXTY = [1, 2, 3, 5, 10, 15, 30, 60];
/** Where a tile of a small-scale map names its zones. */
const ZONE_NAME_LATITUDES = [-60, -30, -4, 4, 30, 60];

/** As in "4 189 000 m" or "4200 km", with thin spaces. */
function formatDistance(metres: number, interval: number): string {
  if (interval >= KILOMETRES_FROM_INTERVAL) return `${metres / 1000}\u2009km\u2009`;
  const decimals = Math.max(0, Math.ceil(-Math.log10(interval) - 1e-6));
  return `${metres.toFixed(decimals).replace(/\B(?=(\d{3})+(\.|$))/g, '\u2009')}\u2009m`;
}

/** Of zones that are narrower than the period of a tile's labels, only every few have any. */
function isAnchored({ view, options }: UtmPlan, { zone }: ZonePart): boolean {
  if (!options.tiled) return false;
  const zoneMetres = ZONE_DEGREES * METRES_PER_DEGREE;
  const [period] = labelPeriods([zoneMetres, zoneMetres], nominalPixelMetres(view), options);
  return isMultiple(zone * zoneMetres, period);
}

function eastingLines(plan: UtmPlan, part: ZonePart, showsOneZone: boolean): GridLine[] {
  const { view, options, metresPerPixel, intervals } = plan;
  // Far out, the zones' own names are near enough. A tile has none of those.
  const namesZone = options.tiled || (!showsOneZone && intervals[0] < KILOMETRES_FROM_INTERVAL);
  const prefix = namesZone ? `${zoneName(part.zone)} ` : '';
  // Where only central meridians are left, the same label on each would crowd out the zones' names.
  const isLabelled = options.tiled || showsOneZone || intervals[0] !== FALSE_EASTING;
  const [across, down] = labelPeriods(intervals, metresPerPixel, options);
  const first = Math.round(FALSE_EASTING / intervals[0]) * intervals[0];
  const isPartAnchored = isAnchored(plan, part);
  return multiplesIn(part.box.minX, part.box.maxX, intervals[0]).map((easting) => {
    const [from, to] = part.northingsOn(easting);
    const curve = (northing: number): Point => part.toPixel([easting, northing]);
    // Neighbouring labels take turns, which leaves room for the longer ones.
    const offset = intervals[1] * (isMultiple(easting - first, 2 * across) ? 0.5 : 1.5);
    const hasAnchors = isPartAnchored && isMultiple(easting - first, across);
    return {
      role: 'line',
      runsNorth: true,
      paths: trace(view, curve, from, to, (to - from) / METRES_PER_DEGREE),
      label: isLabelled ? `${prefix}${formatDistance(easting, intervals[0])}E` : undefined,
      anchors: hasAnchors ? multiplesIn(from, to, down, offset).map(curve) : [],
    };
  });
}

/** A northing meets itself at a zone's edge, so it is one line through all zones. */
function northingLines(plan: UtmPlan): GridLine[] {
  const { view, options, metresPerPixel, intervals } = plan;
  const lines = new Map<number, GridLine & { paths: Path[]; anchors: Point[] }>();
  const [across, down] = labelPeriods(intervals, metresPerPixel, options);
  const offset = (Math.ceil(FALSE_EASTING / intervals[0]) - 0.5) * intervals[0];
  for (const part of plan.parts) {
    const isPartAnchored = isAnchored(plan, part);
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
      if (isPartAnchored && isMultiple(northing, down))
        line.anchors.push(...multiplesIn(from, to, across, offset).map(curve));
    }
  }
  return [...lines.values()];
}

/** Zone edges, the equator and UTM's two ends. They are the whole grid where there is no room for more. */
function boundaries({ view, ground, intervals }: UtmPlan, hasZoneEdges: boolean): GridLine[] {
  const { minY, maxY } = ground.box;
  const south = Math.max(minY, UTM_SOUTH);
  const north = Math.min(maxY, UTM_NORTH);
  const edges = (hasZoneEdges ? meridiansIn(view, ground, ZONE_DEGREES) : []).flatMap((longitude) =>
    traceMeridian(view, ground, longitude, south, north),
  );
  const parallels = [UTM_SOUTH, 0, UTM_NORTH]
    .filter((latitude) => latitude >= minY && latitude <= maxY)
    .flatMap((latitude) => traceParallel(view, ground, latitude));
  const role = Number.isFinite(intervals[0]) ? 'boundary' : 'line';
  return [
    { role, runsNorth: true, paths: edges, anchors: [] },
    { role, paths: parallels, anchors: [] },
  ];
}

/** Each name goes on the middle of what shows of its zone. Of narrow zones, only every few are named. */
function zoneNames({ view, ground, options, parts, intervals }: UtmPlan, zonePixels: number): GridLine[] {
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
  const sole = options.tiled ? undefined : soleMeridian(view, ground, options.isSheet);
  const parts = zonePartsOf(view, ground, sole);
  if (parts.length === 0) return { lines: [] };
  const plan = planUtmGrid(view, ground, parts, options);
  const lines = boundaries(plan, sole === undefined);
  const shown = parts.filter(({ lonLatBox }) => intersection(lonLatBox, ground.sampled));
  const isOneZone = shown.length === 1 && !options.tiled;

  if (!isOneZone) lines.push(...zoneNames(plan, zonePixels));
  for (const band of Number.isFinite(plan.intervals[0] + plan.intervals[1]) ? splitIntoBands(plan) : [])
    lines.push(...northingLines(band), ...band.parts.flatMap((part) => eastingLines(band, part, isOneZone)));
  return { lines, caption: isOneZone ? `UTM zone ${zoneName(shown[0].zone)}` : undefined };
}
