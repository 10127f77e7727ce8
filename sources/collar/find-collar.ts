// Finds the white or black fill around a scanned or reprojected sheet. It reads only as far in as the fill goes.
import { latticeOf, outlineOf, type Point } from '../../geo/box.js';
import { OPAQUE } from '../../raster/bitmap.js';
import type { PixelReader } from '../pixel-reader.js';
import { type Collar, EDGES, type Edge, isInCollar } from './collar.js';
import { straightSideOf } from './straight-sides.js';

export type FillColour = 'white' | 'black';

const LEVELS: Readonly<Record<FillColour, number>> = { white: 255, black: 0 };
const WINDOW_PIXELS = 256;
/** The straight sides together, against the image's shorter side. A roof in a corner has less. */
const LEAST_STRAIGHT_SHARE = 0.9;
const PAPER = { steps: 20, narrowShare: 0.1, blankShare: 0.3 };
const TOLERANCES = {
  exact: { cornerLevels: 0, levels: 0, straightPixels: 1.5, fringePixels: 0 },
  // A scan's palette has no pure white or black, only the nearest entry.
  palette: { cornerLevels: 12, levels: 12, straightPixels: 1.5, fringePixels: 0 },
  // JPEG keeps a flat corner nearly exact, but rings beside the imagery, and smears the fill into it.
  lossy: { cornerLevels: 4, levels: 32, straightPixels: 4, fringePixels: 2 },
};

export type Fidelity = keyof typeof TOLERANCES;

function isFill(data: Buffer, at: number, colour: FillColour, levels: number): boolean {
  const level = LEVELS[colour];
  const gap = Math.max(
    Math.abs(data[at] - level),
    Math.abs(data[at + 1] - level),
    Math.abs(data[at + 2] - level),
  );
  return data[at + 3] === OPAQUE && gap <= levels;
}

/** Along an edge, and across the image from it. */
function sidesOf({ image: { width, height } }: PixelReader, edge: Edge): [along: number, across: number] {
  return edge === 'left' || edge === 'right' ? [height, width] : [width, height];
}

async function runsFrom(
  reader: PixelReader,
  edge: Edge,
  colour: FillColour,
  levels: number,
): Promise<Int32Array> {
  const [along, across] = sidesOf(reader, edge);
  const isUpright = edge === 'left' || edge === 'right';
  const isFar = edge === 'right' || edge === 'bottom';
  const runs = new Int32Array(along);
  for (let first = 0; first < along; first += WINDOW_PIXELS) {
    const part = runs.subarray(first, first + WINDOW_PIXELS);
    for (let depth = 0; depth < across && part.includes(depth); depth += WINDOW_PIXELS) {
      const deep = Math.min(WINDOW_PIXELS, across - depth);
      const start = isFar ? across - depth - deep : depth;
      const { data } = await reader.read(
        isUpright
          ? { left: start, top: first, width: deep, height: part.length }
          : { left: first, top: start, width: part.length, height: deep },
      );
      for (let index = 0; index < part.length; index++) {
        for (let step = 0; part[index] === depth + step && step < deep; step++) {
          const inward = isFar ? deep - 1 - step : step;
          const pixel = isUpright ? index * deep + inward : inward * part.length + index;
          if (isFill(data, 4 * pixel, colour, levels)) part[index]++;
        }
      }
    }
  }
  return runs;
}

function collarOf(depthsByEdge: readonly Int32Array[], fringePixels: number): Collar {
  const [left, right, top, bottom] = depthsByEdge.map((depths) =>
    depths.map((depth) => depth && depth + fringePixels),
  );
  return { left, right, top, bottom };
}

/** All fill that can be reached in a straight line from an edge. */
export async function forcedCollar(
  reader: PixelReader,
  colour: FillColour,
  fidelity: Fidelity,
): Promise<Collar> {
  const { levels, fringePixels } = TOLERANCES[fidelity];
  const runs: Int32Array[] = [];
  for (const edge of EDGES) runs.push(await runsFrom(reader, edge, colour, levels));
  return collarOf(runs, fringePixels);
}

/** On a map that is mostly blank paper, a straight road is no sheet's side. Only narrow wedges count there. */
async function isPaper(
  reader: PixelReader,
  collar: Collar,
  colour: FillColour,
  levels: number,
): Promise<boolean> {
  const { width, height } = reader.image;
  const pixels = latticeOf({ minX: 0, minY: 0, maxX: width - 1, maxY: height - 1 }, PAPER.steps).map(
    ([x, y]): Point => [Math.round(x), Math.round(y)],
  );
  const inside = pixels.filter(([x, y]) => !isInCollar(collar, x, y));
  // The lattice's outer ring lies in any collar.
  if (inside.length >= (1 - PAPER.narrowShare) * (PAPER.steps - 1) ** 2) return false;
  let blank = 0;
  for (const [left, top] of inside)
    blank += Number(isFill((await reader.read({ left, top, width: 1, height: 1 })).data, 0, colour, levels));
  return blank > PAPER.blankShare * inside.length;
}

/** Fill that holds a corner, and ends in long, straight sides. */
export async function evidentCollar(
  reader: PixelReader,
  fidelity: Fidelity,
): Promise<{ collar: Collar; colour: FillColour } | undefined> {
  const { width, height } = reader.image;
  const { cornerLevels, levels, straightPixels, fringePixels } = TOLERANCES[fidelity];
  const corners: Buffer[] = [];
  for (const [left, top] of outlineOf({ minX: 0, minY: 0, maxX: width - 1, maxY: height - 1 }, 1))
    corners.push((await reader.read({ left, top, width: 1, height: 1 })).data);
  for (const colour of ['white', 'black'] as const) {
    if (!corners.some((data) => isFill(data, 0, colour, cornerLevels))) continue;
    const sides = [];
    for (const edge of EDGES)
      sides.push(
        straightSideOf(
          await runsFrom(reader, edge, colour, levels),
          sidesOf(reader, edge)[1],
          straightPixels,
        ),
      );
    const straightLength = sides.reduce((sum, { length }) => sum + length, 0);
    if (straightLength < LEAST_STRAIGHT_SHARE * Math.min(width, height)) continue;
    const collar = collarOf(
      sides.map(({ depths }) => depths),
      fringePixels,
    );
    if (!(await isPaper(reader, collar, colour, levels))) return { colour, collar };
  }
  return undefined;
}
