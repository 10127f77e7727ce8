import type { RasterFile } from '../raster-file.js';
import type { SampleGrid } from '../samples/sample-grid.js';
import type { SampleReader } from '../samples/sample-reader.js';
import type { Colouring } from './paint.js';
import { surveyInRows } from './survey.js';

/** Most of what an alpha band shows has one value, "opaque". No one value fills this much of a photograph. */
const MIN_ALPHA_PLATEAU = 0.3;
/** Or it fades, in 255ths: over a wide span, to near clear or opaque, and with most values in line with their neighbours. */
const FADE = { leastSpan: 64, nearEnd: 16, leastEvenShare: 0.85 };
const COLOURS = ['red', 'green', 'blue'] as const;

function largestShare(sorted: Float64Array): number {
  let longestRun = 0;
  for (let start = 0, at = 1; at <= sorted.length; at++) {
    if (sorted[at] === sorted[start]) continue;
    longestRun = Math.max(longestRun, at - start);
    start = at;
  }
  return longestRun / sorted.length;
}

/** Near-infrared has a photograph's texture. */
function looksLikeAlpha(inRows: Float64Array, opaque: number): boolean {
  const sorted = inRows.toSorted();
  if (sorted.length === 0 || largestShare(sorted) >= MIN_ALPHA_PLATEAU) return true;
  const step = opaque / 255;
  const even = inRows.filter(
    (value, at) => Math.abs(inRows[at - 1] - 2 * value + inRows[at + 1]) <= 1.5 * step,
  );
  const least = sorted[0] / step;
  const greatest = sorted[sorted.length - 1] / step;
  const reachesAnEnd = Math.min(least, 255 - greatest) < FADE.nearEnd;
  return (
    greatest - least >= FADE.leastSpan && reachesAnEnd && even.length >= FADE.leastEvenShare * inRows.length
  );
}

/** Deep files keep alpha in 0-1, 0-255, 0-4095 or their full range, as their writer pleased. */
function opaqueValueOf({ bits, kind }: SampleGrid, values: Float64Array): number {
  const full = 2 ** (kind === 'signed' ? bits - 1 : bits) - 1;
  if (bits <= 8) return full;
  const greatest = values.reduce((most, value) => Math.max(most, value), 0);
  if (greatest > 255 && Number.isInteger(Math.log2(greatest + 1))) return greatest;
  return [1, 255, 4095, 65535].find((limit) => greatest <= limit && limit <= full) ?? full;
}

export function checkBands(bands: readonly number[], bandCount: number): void {
  if (bands.length < 1 || bands.length > 4) {
    throw new Error(
      '--bands takes 1 to 4 numbers: grey; grey,alpha; red,green,blue; or red,green,blue,alpha.',
    );
  }
  const missing = bands.find((band) => !Number.isInteger(band) || band < 1 || band > bandCount);
  if (missing !== undefined) {
    throw new Error(
      `--bands names band ${missing}, but the file has ${bandCount === 1 ? 'only band 1' : `bands 1 to ${bandCount}`}.`,
    );
  }
}

function colourBandsOf({ roles, palette, bandFacts }: RasterFile): { bands: number[]; isTagged: boolean } {
  const tagged = COLOURS.map((role) => roles.indexOf(role));
  // Descriptions count first, since writers tag any three bands of bytes as red, green and blue.
  const describedRoles = roles.map((_, band) => bandFacts?.get(band)?.describedRole);
  const described = COLOURS.map((role) => describedRoles.indexOf(role));
  if (!described.includes(-1)) return { bands: described, isTagged: described.join() === tagged.join() };
  if (!tagged.includes(-1)) return { bands: tagged, isTagged: true };
  const isColour = !palette && roles.length >= 3 && !roles.slice(0, 3).includes('alpha');
  return { bands: isColour ? [0, 1, 2] : [0], isTagged: !isColour };
}

/** Which bands are colour and which is alpha: as asked, else as tagged, unless the samples belie the tag. */
export async function chooseBands(
  file: RasterFile,
  reader: SampleReader,
  asked: readonly number[] | undefined,
  notes: string[],
): Promise<Pick<Colouring, 'bands' | 'alpha'>> {
  const { bandCount, bits } = file.grid;
  const shownValues = (band: number): Promise<Float64Array> =>
    surveyInRows(reader, { bands: [band], counts: ([value]) => value > 0 });
  const withAlpha = async (
    bands: readonly number[],
    band: number,
  ): Promise<Pick<Colouring, 'bands' | 'alpha'>> => {
    const opaque = opaqueValueOf(file.grid, bits > 8 ? await shownValues(band) : new Float64Array());
    return { bands, alpha: { band, opaque, isPremultiplied: file.isPremultiplied ?? false } };
  };

  if (asked) {
    checkBands(asked, bandCount);
    const bands = asked.map((band) => band - 1);
    return bands.length % 2 === 1 ? { bands } : withAlpha(bands.slice(0, -1), bands[bands.length - 1]);
  }

  const { bands, isTagged } = colourBandsOf(file);
  const list = bands.map((band) => band + 1).join(',');
  const alphaBand = file.roles.lastIndexOf('alpha');
  const hasAlpha = alphaBand >= 0 && !bands.includes(alphaBand);
  if (hasAlpha && alphaBand === 3 && file.mayMistagAlpha && !file.isPremultiplied) {
    const values = await shownValues(alphaBand);
    if (!looksLikeAlpha(values, opaqueValueOf(file.grid, values))) {
      notes.push(
        `Band 4 is tagged as alpha but looks like near-infrared, so it is left out; --bands ${list},4 makes it alpha.`,
      );
      return { bands };
    }
  }
  if (!isTagged || bandCount > bands.length + Number(hasAlpha)) {
    const use =
      bands.length === 1
        ? `band ${list} of ${bandCount} as grey`
        : `bands ${list} of ${bandCount} as red, green and blue`;
    notes.push(`Took ${use}; --bands chooses others.`);
  }
  return hasAlpha ? withAlpha(bands, alphaBand) : { bands };
}
