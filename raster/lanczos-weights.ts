// The weights of the Lanczos warp, in the layout that assembly/lanczos.ts reads.
import { kernel, reserveBytes } from './kernel.js';

const TAPS = 8;
/** The tap at the pixel before a position. */
const NEAR_TAP = 3;
const FRACTIONS = 128;
const LOBES = 3;
/** A reduction widens the filter, so that it does not alias. Eight taps still hold two lobes at this much. */
const MOST_WIDENING = 2;
const TABLES_PER_WIDENING = 16;
const RGBA_ORDER = [0, 2, 1, 3, 4, 6, 5, 7];

const tableByWidening = new Map<number, number>();

function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}

function weightsAt(fraction: number, widening: number): number[] {
  const radius = Math.min(LOBES * widening, TAPS / 2);
  const distances = Array.from({ length: TAPS }, (_, tap) => tap - NEAR_TAP - fraction);
  const raw = distances.map((distance) =>
    Math.abs(distance) < radius ? sinc(distance / widening) * sinc(distance / radius) : 0,
  );
  const total = raw.reduce((sum, weight) => sum + weight);
  const weights = raw.map((weight) => weight / total);
  // Lanczos is off centre by up to 0.02 px, which a strong magnification would show as ripples on a smooth slope.
  const offCentre = weights.reduce((sum, weight, tap) => sum + weight * distances[tap], 0);
  weights[NEAR_TAP] += offCentre;
  weights[NEAR_TAP + 1] -= offCentre;
  return weights;
}

/** Each carries its error on to the next. So they add up to exactly `one`, and a flat colour stays as it is. */
function rounded(weights: readonly number[], one: number): number[] {
  const whole: number[] = [];
  let carried = 0;
  for (const weight of weights) {
    const exact = weight * one + carried;
    whole.push(Math.round(exact));
    carried = exact - Math.round(exact);
  }
  return whole;
}

function writeTable(widening: number): number {
  const partLength = FRACTIONS * TAPS;
  const bytes = reserveBytes(3 * partLength * Int16Array.BYTES_PER_ELEMENT);
  const table = new Int16Array(bytes.buffer, bytes.byteOffset, 3 * partLength);
  for (let fraction = 0; fraction < FRACTIONS; fraction++) {
    const weights = weightsAt(fraction / FRACTIONS, widening);
    const fine = rounded(weights, 2 ** 14);
    const fineForRgba = RGBA_ORDER.map((tap) => fine[tap]);
    table.set(rounded(weights, 2 ** 7), fraction * TAPS);
    table.set(fine, partLength + fraction * TAPS);
    table.set(fineForRgba, 2 * partLength + fraction * TAPS);
  }
  return bytes.byteOffset;
}

function tableFor(step: number): number {
  const bounded = step > 1 ? Math.min(step, MOST_WIDENING) : 1;
  const widening = Math.round(bounded * TABLES_PER_WIDENING) / TABLES_PER_WIDENING;
  const address = tableByWidening.get(widening) ?? writeTable(widening);
  tableByWidening.set(widening, address);
  return address;
}

/** The steps, in source pixels, lead from one target pixel to the next along its row, and to the next row. */
export function chooseLanczosWeights(
  [alongX, alongY]: readonly number[],
  [downX, downY]: readonly number[],
): void {
  const rowSpacing = downY - (downX * alongY) / alongX;
  kernel.setLanczosTables(tableFor(Math.abs(alongX)), tableFor(Math.abs(rowSpacing)));
}
