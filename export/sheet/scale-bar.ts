import type { Point } from '../../geo/box.js';
import { decades } from '../../render/grid/intervals.js';
import type { Pdf } from '../../render/pdf/geospatial-page.js';
import type { Lettering } from './lettering.js';
import { MM } from './paper.js';

const FONT_POINTS = 6.5;
const THICKNESS = 1.1 * MM;
const LONGEST = 75 * MM;
const METRES_PER_FOOT = 0.3048;
const FEET_PER_MILE = 5280;

function longestRound(most: number): number {
  return decades(-2, 8).findLast((length) => length <= most) ?? most;
}

/** Two bars from one zero: metres above, and feet or miles below. */
export function addScaleBar(pdf: Pdf, lettering: Lettering, [left, middle]: Point, scale: number): void {
  const metres = (LONGEST / MM / 1000) * scale;
  const feet = metres / METRES_PER_FOOT;
  const bars = [
    metres >= 1000 ? { unit: 'km', most: metres / 1000 } : { unit: 'm', most: metres },
    feet >= FEET_PER_MILE ? { unit: 'mi', most: feet / FEET_PER_MILE } : { unit: 'ft', most: feet },
  ];
  for (const [index, { unit, most }] of bars.entries()) {
    const length = longestRound(most);
    const parts = String(length).includes('2') ? 4 : 5;
    const step = (LONGEST * length) / most / parts;
    const top = middle - (1 - index) * THICKNESS;
    const baseline = index === 0 ? top - 0.8 * MM : top + THICKNESS + 2.5 * MM;
    for (let part = 0; part <= parts; part++) {
      const x = left + part * step;
      const number = Number(((length * part) / parts).toPrecision(6)).toLocaleString('en-US');
      lettering.write(number, [x, baseline], FONT_POINTS, 0.5);
      if (part === parts)
        lettering.write(` ${unit}`, [x + lettering.widthOf(number, FONT_POINTS) / 2, baseline], FONT_POINTS);
      else if ((part + index) % 2 === 0) pdf.rect(x, top, step, THICKNESS).fillAndStroke();
      else pdf.rect(x, top, step, THICKNESS).stroke();
    }
  }
}
