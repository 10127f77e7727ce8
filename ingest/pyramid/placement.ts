import { type Affine, applyAffine, invertAffine } from '../../geo/affine.js';
import {
  type Box,
  boxAround,
  centreOf,
  contains,
  grow,
  intersection,
  isFinitePoint,
  latticeOf,
  outlineOf,
  type Point,
  shiftX,
  WORLD,
} from '../../geo/box.js';
import { type Crs, longitudeNear, METRES_PER_DEGREE } from '../../geo/crs.js';
import {
  baseScaleFor,
  GEOGRAPHIC_SCENE,
  isPlaneOf,
  type Scale,
  type Scene,
  sceneCrs,
  unitsPerPixel,
} from '../../geo/scene.js';
import { metresBetween } from '../../geo/sphere.js';
import { centralMeridian, zoneOf, zoneOfCrs } from '../../geo/utm.js';

export interface PositionedImage {
  readonly width: number;
  readonly height: number;
  readonly pixelToCrs: Affine;
  readonly crs: Crs;
}

/** Where in the store a source goes. */
export interface ScenePosition {
  readonly scene: Scene;
  readonly baseScale: Scale;
  /** In the scene's units. */
  readonly box: Box;
  readonly footprint: readonly Point[];
  readonly metresPerPixel: number;
  /** Of the centre, in the source's own turn of the globe: it may count from 0 to 360. */
  readonly sourceLongitude: number;
  /** Its pixels are the base level's, so they are copied and not resampled. */
  readonly isOnGrid: boolean;
}

/** Twice a zone's width: the scale error stays near 1%. */
const MAX_ZONE_SPAN_DEGREES = 12;
const UTM_LATITUDES = { south: -80, north: 84 };
const OUTLINE_STEPS = 128;
const FOOTPRINT_STEPS = 16;
const ON_GRID_TOLERANCE_PIXELS = 0.01;
/** A pixel that is long and thin is stored at most this much finer than its long side. */
const MAX_ASPECT = 4;
/** More base pixels than this, and than `MAX_GROWTH` for each of the source's, is a wrong CRS or a pole. */
const LARGE_BASE_PIXELS = 2e8;
const MAX_GROWTH = 200;

function pixelBoxOf({ width, height }: PositionedImage): Box {
  return { minX: 0, minY: 0, maxX: width, maxY: height };
}

function crsBoxOf(source: PositionedImage): Box {
  return boxAround(outlineOf(pixelBoxOf(source), 1).map((pixel) => applyAffine(source.pixelToCrs, pixel)));
}

function lonLatOf({ crs, pixelToCrs }: PositionedImage, pixel: Point): Point {
  const [x, y] = applyAffine(pixelToCrs, pixel);
  // A world grid with pixel centres on the poles overhangs them.
  return crs.toLonLat([x, crs.isGeographic ? Math.min(Math.max(y, -90), 90) : y]);
}

function wrongCoordinates(source: PositionedImage, problem: string): Error {
  const { minX, minY, maxX, maxY } = crsBoxOf(source);
  const [west, south, east, north] = [minX, minY, maxX, maxY].map((value) => Number(value.toPrecision(9)));
  return new Error(
    `its coordinates (x ${west} to ${east}, y ${south} to ${north}) ${problem} in ${source.crs.code}. ` +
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
  const pixelBox = pixelBoxOf(source);
  const outline = outlineOf(pixelBox, OUTLINE_STEPS).map((pixel) => lonLatOf(source, pixel));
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
    intersection(around, shiftX(WORLD, poles.length > 0 ? 0 : centre[0])) ?? WORLD,
    OUTLINE_STEPS,
  );
}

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

/** The box on the base level's grid, if the source is upright on it. */
function boxOnGrid(source: PositionedImage, box: Box, units: number): Box | undefined {
  const [minX, maxY] = [box.minX, box.maxY].map((edge) => Math.round(edge / units) * units);
  const { width, height, pixelToCrs } = source;
  const isOnGrid = outlineOf(pixelBoxOf(source), 1).every(([column, row]) => {
    const [x, y] = applyAffine(pixelToCrs, [column, row]);
    return Math.hypot((x - minX) / units - column, (maxY - y) / units - row) <= ON_GRID_TOLERANCE_PIXELS;
  });
  return isOnGrid ? { minX, minY: maxY - height * units, maxX: minX + width * units, maxY } : undefined;
}

export function findScenePosition(source: PositionedImage): ScenePosition {
  checkUnits(source);
  const pixelBox = pixelBoxOf(source);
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
  const units = unitsPerPixel(scene, baseScale);
  const box = zoneOfCrs(source.crs) ? crsBoxOf(source) : boxAround(outline.map(sceneCrs(scene).fromLonLat));
  const basePixels = ((box.maxX - box.minX) * (box.maxY - box.minY)) / units ** 2;
  if (
    !(basePixels > 0 && basePixels <= Math.max(LARGE_BASE_PIXELS, MAX_GROWTH * source.width * source.height))
  ) {
    if (scene === GEOGRAPHIC_SCENE && Math.max(-box.minY, box.maxY) > UTM_LATITUDES.north) {
      throw new Error(
        `it is so near a pole, for its pixel size, that lon/lat tiles would have over ${MAX_GROWTH} times its pixels. ` +
          'Make it coarser with gdal_translate -outsize, or leave out the part around the pole with --clip.',
      );
    }
    throw wrongCoordinates(source, 'spread its pixels too unevenly over the earth to be tiled');
  }
  const gridBox = isPlaneOf(source.crs, scene) ? boxOnGrid(source, box, units) : undefined;
  return {
    scene,
    baseScale,
    box: gridBox ?? box,
    footprint: outline.filter((_, index) => index % (OUTLINE_STEPS / FOOTPRINT_STEPS) === 0),
    metresPerPixel: Math.sqrt(metres[0] * metres[1]),
    sourceLongitude: centre[0],
    isOnGrid: gridBox !== undefined,
  };
}
