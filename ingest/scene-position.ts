// Chooses the mosaic that a source belongs in, and finds its extents.

import { type Affine, applyAffine, invertAffine } from '../geo/affine.js';
import {
  areaOf,
  type Box,
  boxAround,
  boxOfSize,
  centreOf,
  contains,
  grow,
  intersection,
  isFinitePoint,
  latticeOf,
  outlineOf,
  type Point,
  shiftBox,
  WORLD,
} from '../geo/box.js';
import { type Crs, longitudeNear, METRES_PER_DEGREE } from '../geo/crs.js';
import {
  baseScaleFor,
  GEOGRAPHIC_SCENE,
  metresPerPixel,
  type Scale,
  type Scene,
  sceneCrs,
  unitsPerPixel,
} from '../geo/scene.js';
import { metresBetween } from '../geo/sphere.js';
import { centralMeridian, zoneOf, zoneOfCrs } from '../geo/utm.js';
import { LOOSE_TOLERANCE, pixelSizeOf } from '../render/warp-steps.js';
import { TerrawmsError } from '../runtime/errors.js';
import type { NewSource } from '../tilestore/tile-store.js';

interface PositionedImage {
  readonly width: number;
  readonly height: number;
  readonly pixelToCrs: Affine;
  readonly crs: Crs;
}

/** Where in the store a source goes. */
type ScenePosition = Pick<
  NewSource,
  'pixelToCrs' | 'scene' | 'baseScale' | 'firstScale' | 'box' | 'lonLatBox' | 'footprint' | 'metresPerPixel'
>;

/** Twice a zone's width: the scale error stays near 1%. */
const MAX_ZONE_SPAN_DEGREES = 12;
const UTM_LATITUDES = { south: -80, north: 84 };
const OUTLINE_STEPS = 128;
const FOOTPRINT_STEPS = 16;
/** A side this long sags by centimetres in lon/lat, so the corners alone outline the file. */
const STRAIGHT_SIDE_METRES = 1000;
/** A thin strip counts as a square of this many times its width. */
const LONGEST_STRIP = 16;
/** Between a base scale and its overviews, however large a file's pixels grow toward the rim of its projection. */
const MOST_LEVELS = 5;
/** A pixel that is long and thin ranks as at most this much finer than its long side. */
const MAX_ASPECT = 4;
/** More base pixels than this, and than `MAX_GROWTH` for each of the source's, is a wrong CRS or a pole. */
const LARGE_BASE_PIXELS = 2e8;
const MAX_GROWTH = 200;

function crsBoxOf(source: PositionedImage): Box {
  return boxAround(outlineOf(boxOfSize(source), 1).map((pixel) => applyAffine(source.pixelToCrs, pixel)));
}

function lonLatOf({ crs, pixelToCrs }: PositionedImage, pixel: Point): Point {
  const [x, y] = applyAffine(pixelToCrs, pixel);
  // A world grid with pixel centres on the poles overhangs them.
  return crs.toLonLat([x, crs.isGeographic ? Math.min(Math.max(y, -90), 90) : y]);
}

function wrongCoordinates(source: PositionedImage, problem: string): Error {
  const { minX, minY, maxX, maxY } = crsBoxOf(source);
  const rounded = (units: number): number => Number(units.toPrecision(9));
  const ranges = `x ${rounded(minX)} to ${rounded(maxX)}, y ${rounded(minY)} to ${rounded(maxY)}`;
  return new TerrawmsError(
    'unreadable-file',
    `its coordinates (${ranges}) ${problem} in ${source.crs.code}. ` +
      'Name the system that they are really in with --srs.',
  );
}

function checkUnits(source: PositionedImage): void {
  const box = crsBoxOf(source);
  const looksLikeDegrees = Math.max(-box.minX, box.maxX) <= 400 && Math.max(-box.minY, box.maxY) <= 100;
  if (source.crs.isGeographic && !looksLikeDegrees)
    throw wrongCoordinates(source, 'are not degrees, as they must be');
  if (zoneOfCrs(source.crs) && looksLikeDegrees)
    throw wrongCoordinates(source, 'look like degrees, but must be metres');
}

/** The outline in lon/lat with no jumps, or the outline of a box where a pole or the earth's rim is in the picture. */
function lonLatOutline(source: PositionedImage, centre: Point): Point[] {
  const { crs, pixelToCrs } = source;
  const pixelBox = boxOfSize(source);
  const corners = outlineOf(pixelBox, 1).map((pixel) => lonLatOf(source, pixel));
  const isSmall = corners.every(
    (corner) =>
      metresBetween(corner, centre) < STRAIGHT_SIDE_METRES / 2 && Math.abs(corner[1]) < UTM_LATITUDES.north,
  );
  const outline = isSmall
    ? corners
    : outlineOf(pixelBox, OUTLINE_STEPS).map((pixel) => lonLatOf(source, pixel));
  if (crs.worldWidth) return outline;
  const nearCentre = ([longitude, latitude]: Point): Point => [longitudeNear(longitude, centre[0]), latitude];
  const poles = [-90, 90].filter((latitude) =>
    contains(pixelBox, applyAffine(invertAffine(pixelToCrs), crs.fromLonLat([0, latitude]))),
  );
  const isWhole = outline.every(isFinitePoint);
  if (isWhole && poles.length === 0) return outline.map(nearCentre);
  const inside = latticeOf(pixelBox, 32).map((pixel) => lonLatOf(source, pixel));
  const seen = boxAround([...outline, ...inside].filter(isFinitePoint).map(nearCentre));
  // Towards the rim, one step of the lattice spans many degrees.
  const box = isWhole ? seen : grow(seen, (seen.maxX - seen.minX) / 4, (seen.maxY - seen.minY) / 4);
  const around =
    poles.length > 0
      ? { ...WORLD, minY: Math.min(box.minY, ...poles), maxY: Math.max(box.maxY, ...poles) }
      : box;
  return outlineOf(
    intersection(around, shiftBox(WORLD, poles.length > 0 ? 0 : centre[0])) ?? WORLD,
    OUTLINE_STEPS,
  );
}

/** A UTM file keeps its own zone, so that it is never projected. Any other takes its centre's, if a zone can hold it. */
function sceneFor(crs: Crs, lonLatBox: Box): Scene {
  const fitsZone =
    lonLatBox.maxX - lonLatBox.minX <= MAX_ZONE_SPAN_DEGREES &&
    lonLatBox.minY >= UTM_LATITUDES.south &&
    lonLatBox.maxY <= UTM_LATITUDES.north;
  return zoneOfCrs(crs) ?? (fitsZone ? zoneOf(centreOf(lonLatBox)) : GEOGRAPHIC_SCENE);
}

/** The two sides of a source pixel. */
function pixelSides(
  source: PositionedImage,
  scene: Scene,
  pixel: Point,
): { metres: number[]; sceneUnits: number[] } {
  const [, a, b, , c, d] = source.pixelToCrs;
  const crsUnits = [Math.hypot(a, c), Math.hypot(b, d)];
  if (zoneOfCrs(source.crs)) return { metres: crsUnits, sceneUnits: crsUnits };
  const neighbours: Point[] = [
    [pixel[0] + 0.5, pixel[1]],
    [pixel[0], pixel[1] + 0.5],
  ];
  const metres = neighbours.map((to) => 2 * metresBetween(lonLatOf(source, pixel), lonLatOf(source, to)));
  if (scene !== GEOGRAPHIC_SCENE) return { metres, sceneUnits: metres };
  return {
    metres,
    sceneUnits: source.crs.isGeographic ? crsUnits : metres.map((side) => side / METRES_PER_DEGREE),
  };
}

/** Overviews begin where a file has shrunk to about a tile, so that no map has to draw a great many files. */
function levelsBelowOverviews({ width, height }: PositionedImage): number {
  const side = Math.min(Math.sqrt(width * height), LONGEST_STRIP * Math.min(width, height));
  return side < 640 ? 1 : side < 2560 ? 3 : 4;
}

/** A map of a file's own pixels must draw the file, and not an overview, wherever on the file it lies. */
function firstScaleAboveOwnPixels(source: PositionedImage, scene: Scene): Scale {
  const inner = grow(boxOfSize(source), -0.5);
  const sizes = latticeOf(inner, 2).map((pixel) => pixelSizeOf(pixelSides(source, scene, pixel).metres) || 0);
  // The loosest tolerance holds for every method. The tenth covers a zone's scale error, and what lies between those points.
  return Math.floor(Math.log2((1.1 * LOOSE_TOLERANCE * Math.max(...sizes)) / metresPerPixel(scene, 0))) + 1;
}

function checkGrowth(
  source: PositionedImage,
  scene: Scene,
  box: Box,
  basePixelArea: number,
  sceneOutline: readonly Point[],
): void {
  const basePixels = areaOf(sceneOutline) / basePixelArea;
  if (basePixels > 0 && basePixels <= Math.max(LARGE_BASE_PIXELS, MAX_GROWTH * source.width * source.height))
    return;
  if (scene === GEOGRAPHIC_SCENE && Math.max(-box.minY, box.maxY) > UTM_LATITUDES.north) {
    throw new TerrawmsError(
      'unreadable-file',
      `it is so near a pole, for its pixel size, that it would have over ${MAX_GROWTH} times its pixels in lon/lat. ` +
        'Make it coarser with gdal_translate -outsize, or leave out the part around the pole with --clip.',
    );
  }
  throw wrongCoordinates(source, 'spread its pixels too unevenly over the earth to be tiled');
}

export function findScenePosition(source: PositionedImage): ScenePosition {
  checkUnits(source);
  const pixelBox = boxOfSize(source);
  const centrePixel = [centreOf(pixelBox), ...latticeOf(pixelBox, 8)].find((pixel) =>
    isFinitePoint(lonLatOf(source, pixel)),
  );
  if (!centrePixel) throw wrongCoordinates(source, 'are nowhere on the earth');
  const centre = lonLatOf(source, centrePixel);
  const sourceOutline = lonLatOutline(source, centre);
  const scene = sceneFor(source.crs, boxAround(sourceOutline));
  const [middle] = centreOf(boxAround(sourceOutline));
  const turn = longitudeNear(middle, scene === GEOGRAPHIC_SCENE ? 0 : centralMeridian(scene)) - middle;
  const outline = sourceOutline.map(
    ([longitude, latitude]): Point => [longitude + Math.round(turn), latitude],
  );

  const { metres, sceneUnits } = pixelSides(source, scene, centrePixel);
  const baseScale = baseScaleFor(
    scene,
    Math.max(Math.min(...sceneUnits), Math.max(...sceneUnits) / MAX_ASPECT),
  );
  const sceneOutline = zoneOfCrs(source.crs)
    ? outlineOf(pixelBox, 1).map((pixel) => applyAffine(source.pixelToCrs, pixel))
    : outline.map(sceneCrs(scene).fromLonLat);
  const box = boxAround(sceneOutline);
  const lonLatBox = boxAround(outline);
  checkGrowth(source, scene, box, unitsPerPixel(scene, baseScale) ** 2, sceneOutline);
  // A system that runs on past 180 degrees has the file in the same turn of the globe as its footprint.
  const [x, ...otherTerms] = source.pixelToCrs;
  return {
    pixelToCrs: [x + (Math.round(turn) / 360) * (source.crs.worldWidth ?? 0), ...otherTerms],
    scene,
    baseScale,
    firstScale: Math.max(
      baseScale + levelsBelowOverviews(source),
      Math.min(firstScaleAboveOwnPixels(source, scene), baseScale + MOST_LEVELS),
    ),
    box,
    lonLatBox,
    footprint: outline.filter((_, index) => index % Math.ceil(outline.length / 4 / FOOTPRINT_STEPS) === 0),
    metresPerPixel: Math.sqrt(metres[0] * metres[1]),
  };
}
