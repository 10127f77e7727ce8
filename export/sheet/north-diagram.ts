// Shows true north and the UTM grid's north, at the centre of the map.
import { centreOf, isFinitePoint, type Point } from '../../geo/box.js';
import { RADIANS_PER_DEGREE } from '../../geo/crs.js';
import { utmCrs, zoneOf, zoneOfCrs } from '../../geo/utm.js';
import type { View } from '../../geo/view.js';
import type { Pdf } from '../../render/pdf/geospatial-page.js';
import type { Lettering } from './lettering.js';
import { MM } from './paper.js';

export const NORTH_DIAGRAM_WIDTH: number = 32 * MM;
const FONT_POINTS = 6.5;
const ARM = 11 * MM;
/** Two arms that are nearer than this would look like one, so the diagram widens the angle, as printed maps do. */
const LEAST_DEGREES = 14;

/** Clockwise from the top of the page. */
function northsOf({ crs, box }: View): { trueNorth: number; gridNorth: number } | undefined {
  const centre = centreOf(box);
  const lonLat = crs.toLonLat(centre);
  const utm = utmCrs(zoneOfCrs(crs) ?? zoneOf(lonLat));
  const [easting, northing] = utm.fromLonLat(lonLat);
  const bearingOf = (place: Point): number => {
    const [x, y] = crs.fromLonLat(place);
    return Math.atan2(x - centre[0], y - centre[1]) / RADIANS_PER_DEGREE;
  };
  const trueNorth = bearingOf([lonLat[0], lonLat[1] + 1e-4]);
  const gridNorth = bearingOf(utm.toLonLat([easting, northing + 10]));
  return isFinitePoint([trueNorth, gridNorth]) ? { trueNorth, gridNorth } : undefined;
}

function describe(minutesEast: number): string[] {
  const minutes = Math.abs(minutesEast);
  if (minutes === 0) return ['Grid north (GN) is', 'true north (TN)'];
  const angle = `${Math.floor(minutes / 60)}°${String(minutes % 60).padStart(2, '0')}′`;
  return [`Grid north (GN) is ${angle}`, `${minutesEast > 0 ? 'east' : 'west'} of true north (TN)`];
}

export function addNorthDiagram(pdf: Pdf, lettering: Lettering, [right, top]: Point, view: View): void {
  const norths = northsOf(view);
  // At a pole, no way is north.
  if (!norths) return;
  const { trueNorth, gridNorth } = norths;
  const convergence = ((gridNorth - trueNorth + 540) % 360) - 180;
  const minutesEast = Math.round(convergence * 60);
  const shown = Math.sign(minutesEast) * Math.max(Math.abs(convergence), LEAST_DEGREES);
  const middle = right - NORTH_DIAGRAM_WIDTH / 2;
  // The arms stay within their room whichever way north is.
  const foot: Point = [middle, top + 2.5 * MM + (ARM * (1 + Math.cos(gridNorth * RADIANS_PER_DEGREE))) / 2];
  const arms: [name: string, degrees: number, side: number][] =
    shown === 0
      ? [['GN, TN', gridNorth, 0]]
      : [
          ['GN', gridNorth, shown],
          ['TN', gridNorth - shown, -shown],
        ];
  for (const [name, degrees, side] of arms) {
    const tip = (length: number): Point => [
      foot[0] + length * Math.sin(degrees * RADIANS_PER_DEGREE),
      foot[1] - length * Math.cos(degrees * RADIANS_PER_DEGREE),
    ];
    pdf
      .moveTo(...foot)
      .lineTo(...tip(ARM))
      .stroke();
    const [x, y] = tip(ARM + 1.5 * MM);
    lettering.write(name, [x, y + 0.8 * MM], FONT_POINTS, 0.5 - 0.2 * Math.sign(side));
  }
  for (const [index, line] of describe(minutesEast).entries())
    lettering.write(line, [middle, top + ARM + (6.5 + 3 * index) * MM], FONT_POINTS, 0.5);
}
