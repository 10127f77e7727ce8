import { type Affine, applyAffine, invertAffine } from '../../geo/affine.js';
import {
  type Box,
  boxAround,
  boxOfSize,
  contains,
  grow,
  intersection,
  isFinitePoint,
  latticeOf,
  outlineOf,
  type Point,
  pointBetween,
} from '../../geo/box.js';
import { type Crs, longitudeNear } from '../../geo/crs.js';
import { unshiftedCrs } from '../../geo/systems/build-crs.js';
import type { PixelRect } from '../../raster/bitmap.js';
import type { Georeference } from '../georeference/find-georeference.js';
import { bentCrs } from '../georeference/source-crs.js';
import type { LatestRead } from '../latest-read.js';
import { EDGE_TOLERANCE_PIXELS } from './clip-mask.js';
import type { Polygon } from './geojson.js';

/** The part of an image that a clip keeps: its bounds, and its outline in the whole image's pixels. */
export interface Clip {
  readonly bounds: PixelRect;
  readonly polygons: readonly Polygon[];
}

/** A parallel bends away from its chord by under a hundredth of a pixel over this share of any sheet. */
const SEGMENTS_ACROSS_IMAGE = 256;

function parseBox(text: string): Polygon | undefined {
  if (!/^[\d\s.,+-]+$/.test(text)) return undefined;
  const numbers = text
    .trim()
    .split(/\s*,\s*|\s+/)
    .map((word) => (word ? Number(word) : NaN));
  const [west, south, east, north] = numbers;
  const isValid =
    numbers.length === 4 &&
    Math.max(Math.abs(west), Math.abs(east)) <= 360 &&
    west !== east &&
    -90 <= south &&
    south < north &&
    north <= 90;
  // A box may cross 180 degrees, but one that goes most of the way round has its sides swapped.
  if (!isValid || (east < west && west - east < 180))
    throw new Error('a box is west,south,east,north in decimal degrees, as in -93.125,47.375,-93,47.5');
  return [outlineOf({ minX: west, minY: south, maxX: east < west ? east + 360 : east, maxY: north }, 1)];
}

/** A lon/lat box that holds the whole image. */
function surroundingsOf(image: Box, pixelToCrs: Affine, crs: Crs): Box {
  const lonLats = latticeOf(image, 16)
    .map((pixel) => crs.toLonLat(applyAffine(pixelToCrs, pixel)))
    .filter(isFinitePoint);
  const [reference] = lonLats[Math.floor(lonLats.length / 2)];
  const box = boxAround(crs.worldWidth ? lonLats : lonLats.map(([x, y]) => [longitudeNear(x, reference), y]));
  const { minX, minY, maxX, maxY } = grow(box, (box.maxX - box.minX) / 8, (box.maxY - box.minY) / 8);
  const crsToPixel = invertAffine(pixelToCrs);
  const holdsPole = (latitude: number): boolean =>
    contains(image, applyAffine(crsToPixel, crs.fromLonLat([reference, latitude])));
  return {
    minX,
    maxX,
    minY: holdsPole(-90) ? -90 : Math.max(minY, -90),
    maxY: holdsPole(90) ? 90 : Math.min(maxY, 90),
  };
}

/** Sutherland and Hodgman's method. Far from the image, a projection could not express the ring. */
function cutRing(ring: readonly Point[], { minX, minY, maxX, maxY }: Box): readonly Point[] {
  const depths: ((point: Point) => number)[] = [
    ([x]) => x - minX,
    ([x]) => maxX - x,
    ([, y]) => y - minY,
    ([, y]) => maxY - y,
  ];
  return depths.reduce(
    (points, depth) =>
      points.flatMap((to, index): Point[] => {
        const from = points.at(index - 1) ?? to;
        const kept = depth(to) >= 0 ? [to] : [];
        return depth(from) * depth(to) < 0
          ? [pointBetween(from, to, depth(from) / (depth(from) - depth(to))), ...kept]
          : kept;
      }),
    ring,
  );
}

function densify(ring: readonly Point[], stepDegrees: number): Point[] {
  return ring.flatMap((from, index) => {
    const to = ring[(index + 1) % ring.length];
    const steps = Math.ceil(Math.hypot(to[0] - from[0], to[1] - from[1]) / stepDegrees);
    return Array.from({ length: steps }, (_, step) => pointBetween(from, to, step / steps));
  });
}

/** `option` is a lon/lat box in the image's own datum, or the path of a GeoJSON file. */
export async function clipOf(
  option: string,
  { pixelToCrs, crs, sourceCrs }: Georeference,
  size: Pick<PixelRect, 'width' | 'height'>,
  clipFiles: LatestRead<Polygon[]>,
): Promise<Clip> {
  const box = parseBox(option);
  const outlines = box ? [box] : await clipFiles.of(option);
  const plane = box ? bentCrs(unshiftedCrs(sourceCrs.description), sourceCrs.bend) : crs;
  const image = boxOfSize(size);
  const near = surroundingsOf(image, pixelToCrs, plane);
  const stepDegrees = Math.max(near.maxX - near.minX, near.maxY - near.minY) / SEGMENTS_ACROSS_IMAGE;
  const crsToPixel = invertAffine(pixelToCrs);
  const toPixels = (ring: readonly Point[], turn: number): Point[] =>
    densify(
      cutRing(
        ring.map(([x, y]) => [x + turn, y]),
        near,
      ),
      stepDegrees,
    )
      .map((lonLat) => applyAffine(crsToPixel, plane.fromLonLat(lonLat)))
      .filter(isFinitePoint);
  const polygons = [-360, 0, 360]
    .flatMap((turn) => outlines.map((rings) => rings.map((ring) => toPixels(ring, turn))))
    .filter(([outer]) => intersection(image, boxAround(outer)));

  const kept = intersection(
    image,
    grow(boxAround(polygons.flatMap(([outer]) => outer)), -EDGE_TOLERANCE_PIXELS),
  );
  if (!kept) {
    const centre = [near.minX + near.maxX, near.minY + near.maxY].map((sum) => (sum / 2).toFixed(4));
    throw new Error(
      `it leaves nothing of this image, which lies around longitude ${centre[0]}, latitude ${centre[1]}`,
    );
  }
  const [left, top] = [Math.floor(kept.minX), Math.floor(kept.minY)];
  return {
    polygons,
    bounds: { left, top, width: Math.ceil(kept.maxX) - left, height: Math.ceil(kept.maxY) - top },
  };
}
