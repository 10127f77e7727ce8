import { type Affine, applyAffine } from '../../geo/affine.js';
import { boxAround, boxOfSize, contains, isFinitePoint, latticeOf, type Point } from '../../geo/box.js';
import type { Crs } from '../../geo/crs.js';
import { codesOfZone, findCrs } from '../../geo/crs-registry.js';
import { buildCrs, needsShift, unshiftedCrs } from '../../geo/systems/build-crs.js';
import { describeCrs } from '../../geo/systems/describe-crs.js';
import type { CrsDescription } from '../../geo/systems/description.js';
import { zoneOfCrs } from '../../geo/utm.js';
import { fitPlacement, type Placement } from '../control-points/fit-placement.js';
import type { LatestRead } from '../latest-read.js';
import { blameOption } from '../prefix-errors.js';
import type { RasterFile } from '../raster-file.js';
import type { SourceOptions } from '../source-options.js';
import { FAR_METRES, metresOutsideArea } from './area-of-use.js';
import { chooseDatumShift } from './choose-datum-shift.js';
import type { DatumGrid } from './datum-grid.js';
import { buildSourceCrs, type SourceCrs } from './source-crs.js';
import { computable, findStatedCrs, SRS_ADVICE } from './stated-crs.js';
import { findStatedPosition, type StatedPosition } from './stated-position.js';

/** Where an image lies. */
export interface Georeference {
  readonly pixelToCrs: Affine;
  readonly crs: Crs;
  readonly sourceCrs: SourceCrs;
  readonly srsCode?: string;
}

/** Pixel centres may lie on the poles, and longitudes may run from 0 to 360. */
const DEGREE_RANGE = { minX: -181, minY: -91, maxX: 361, maxY: 91 };
/** About a centimetre: two spellings of one system differ by their rounding. */
const SAME_POSITION_DEGREES = 1e-7;

function describeExtent(points: readonly Point[]): string {
  const { minX, minY, maxX, maxY } = boxAround(points);
  return [minX, minY, maxX, maxY].map((value) => Number(value.toPrecision(8))).join(', ');
}

async function findDescription(
  file: RasterFile,
  { controlPoints }: StatedPosition,
  srs: string | undefined,
  points: readonly Point[],
  notes: string[],
): Promise<CrsDescription> {
  if (srs !== undefined) {
    const asked = await blameOption(`--srs ${JSON.stringify(srs.slice(0, 60))}`, () =>
      computable(describeCrs(srs)),
    );
    const stated = await findStatedCrs(file, controlPoints, points, []).catch(() => undefined);
    if (stated && !agreeAt(buildCrs(stated), buildCrs(asked), points))
      notes.push(`Took --srs in place of the file's own coordinate system, ${stated.name}.`);
    return asked;
  }
  const stated = await findStatedCrs(file, controlPoints, points, notes);
  if (stated) return stated;
  const example = points.every((point) => contains(DEGREE_RANGE, point))
    ? 'look like degrees, so try --srs EPSG:4326'
    : 'are in a system that you can name with --srs, such as --srs EPSG:26915';
  throw new Error(`it states no coordinate system. Its coordinates (${describeExtent(points)}) ${example}.`);
}

function agreeAt(a: Crs, b: Crs, points: readonly Point[]): boolean {
  return points.every((point) => {
    const [first, second] = [a.toLonLat(point), b.toLonLat(point)];
    return isFinitePoint(first)
      ? Math.hypot(first[0] - second[0], first[1] - second[1]) < SAME_POSITION_DEGREES
      : !isFinitePoint(second);
  });
}

const UTM_CODE_PREFIXES: Readonly<Record<string, string | undefined>> = {
  NAD83: 'EPSG:269',
  ETRS89: 'EPSG:258',
};

/** The code of a system that is the same as the file's, out of those that its definition hints at. */
function findCode(description: CrsDescription, points: readonly Point[]): string | undefined {
  const crs = buildCrs(description);
  const plane = unshiftedCrs(description);
  const zone = needsShift(description) ? undefined : zoneOfCrs(plane);
  const prefix = UTM_CODE_PREFIXES[description.datum.name];
  const utmCode = zone && prefix && codesOfZone(zone).find((code) => code.startsWith(prefix));
  return [description.name, `EPSG:${description.citedCode}`, utmCode || '', plane.code]
    .map(findCrs)
    .find((candidate) => candidate && agreeAt(candidate, crs, points))?.code;
}

/** A `Crs` takes degrees, whatever the file's angular unit. */
function placementOf(
  { grid }: RasterFile,
  { affine, controlPoints }: StatedPosition,
  unit: number,
  notes: string[],
): Placement {
  if (!controlPoints) return { pixelToCrs: affine.map((term) => term * unit) as unknown as Affine };
  const points = controlPoints.points.map(({ pixel, ground: [x, y] }) => ({
    pixel,
    ground: [x * unit, y * unit] as const,
  }));
  return fitPlacement(points, grid, notes);
}

export async function findGeoreference(
  file: RasterFile,
  options: SourceOptions,
  datumGrids: LatestRead<DatumGrid>,
  notes: string[],
): Promise<Georeference> {
  const { width, height } = file.grid;
  const position = await findStatedPosition(file);
  const pixels = latticeOf(boxOfSize({ width, height }), 8);
  const description = await findDescription(
    file,
    position,
    options.srs,
    pixels.map((pixel) => applyAffine(position.affine, pixel)),
    notes,
  );

  const { pixelToCrs, bend } = placementOf(file, position, description.degreesPerUnit ?? 1, notes);
  const points = pixels.map((pixel) => applyAffine(pixelToCrs, pixel));
  const plane = unshiftedCrs(description);
  const onEarth = points
    .map((point) => plane.toLonLat(point))
    .filter((lonLat) => isFinitePoint(lonLat) && Math.abs(lonLat[0]) <= 720);
  if (onEarth.length === 0)
    throw new Error(
      `its coordinates (${describeExtent(points)}) lie nowhere on earth in ${description.name}. ${SRS_ADVICE}`,
    );

  const centre = onEarth[Math.floor(onEarth.length / 2)];
  const shifted = await chooseDatumShift(description, centre, options.datumGrid, datumGrids, notes);
  const metresOutside = metresOutsideArea(description, points);
  if (metresOutside > FAR_METRES) {
    notes.push(
      `It lands at ${centre.map((degrees) => degrees.toFixed(2)).join(', ')}, ${Math.round(metresOutside / 1000)} km outside ` +
        `the area where ${description.name} is used. Its system or its unit may be wrong; --srs names another.`,
    );
  }
  const srsCode = findCode(shifted.description, points);
  const sourceCrs = {
    ...shifted,
    bend,
    description: { ...shifted.description, name: srsCode ?? shifted.description.name },
  };
  return { pixelToCrs, crs: buildSourceCrs(sourceCrs), sourceCrs, srsCode };
}
