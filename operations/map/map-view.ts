import { type Box, centreOf, isFinitePoint, type Point, union } from '../../geo/box.js';
import { type Crs, groundMetresPerUnit, LON_LAT } from '../../geo/crs.js';
import { projectLonLatBox } from '../../geo/extent.js';
import { isPlaneOf, sceneCrs } from '../../geo/scene.js';
import { metresToBox } from '../../geo/sphere.js';
import type { View } from '../../geo/view.js';
import { invalidOption } from '../../runtime/option-rules.js';
import type { Mosaic } from '../../tilestore/catalog.js';
import { checkDegrees } from '../drawing-options.js';
import { MAX_SIDE_PIXELS, type MapOptions } from './options.js';

const DEFAULT_SIZE: Point = [800, 600];

/** What the user chose. The rest follows from the imagery. */
interface Framing extends Pick<MapOptions, 'size' | 'resolution'> {
  readonly crs?: Crs;
}

/** By default in the plane and at the resolution of the finest imagery there, pixel for pixel. */
export function viewAround(lonLat: Point, mosaics: readonly Mosaic[], framing: Framing): View {
  const metresTo = (mosaic: Mosaic): number => metresToBox(lonLat, mosaic.lonLatBox);
  const nearest = mosaics.reduce((best, mosaic) => (metresTo(mosaic) <= metresTo(best) ? mosaic : best));
  const own = sceneCrs(nearest.scene);
  const crs = framing.crs ?? (isFinitePoint(own.fromLonLat(lonLat)) ? own : LON_LAT);
  const centre = crs.fromLonLat(lonLat);
  if (!isFinitePoint(centre)) throw invalidOption(`${crs.code} cannot show ${lonLat}. Give another --srs.`);
  const [width, height] = framing.size ?? DEFAULT_SIZE;
  const resolution = framing.resolution ?? nearest.sourceMetresPerPixel;
  const [across, down] = groundMetresPerUnit(crs, centre).map((metres) => resolution / metres);
  // On whole pixels, which moves the centre by half of one at most and keeps the imagery sharp.
  const left = Math.round(centre[0] / across - width / 2);
  const bottom = Math.round(centre[1] / down - height / 2);
  const box = {
    minX: left * across,
    minY: bottom * down,
    maxX: (left + width) * across,
    maxY: (bottom + height) * down,
  };
  return { crs, box, width, height };
}

/** With no size given, its pixels are square on the ground. */
export function viewOfBox(box: Box, { crs = LON_LAT, size, resolution }: Framing): View {
  checkDegrees(box, crs);
  if (size && resolution) throw invalidOption('With --bbox, give --size or --resolution, not both.');
  const [across, down] = groundMetresPerUnit(crs, centreOf(box));
  const metres = [(box.maxX - box.minX) * across, (box.maxY - box.minY) * down];
  const metresPerPixel = resolution ?? Math.max(...metres) / DEFAULT_SIZE[0];
  const [width, height] = size ?? metres.map((side) => Math.max(Math.round(side / metresPerPixel), 1));
  if (Math.max(width, height) > MAX_SIDE_PIXELS) {
    throw invalidOption(
      `The map would be ${width} x ${height} pixels, and a side may have ${MAX_SIDE_PIXELS}. Give a coarser --resolution.`,
    );
  }
  return { crs, box, width, height };
}

export function boxOfAll(mosaics: readonly Mosaic[], crs: Crs): Box {
  const boxes = mosaics.flatMap((mosaic) =>
    isPlaneOf(crs, mosaic.scene) ? mosaic.box : (projectLonLatBox(mosaic.lonLatBox, crs)?.box ?? []),
  );
  if (boxes.length === 0) throw invalidOption(`${crs.code} cannot show this imagery. Give another --srs.`);
  return boxes.reduce(union);
}

/** All of the imagery, unstretched. */
export function viewOfAll(mosaics: readonly Mosaic[], framing: Framing): View {
  const { scene } = mosaics[0];
  const crs = framing.crs ?? (mosaics.every((mosaic) => mosaic.scene === scene) ? sceneCrs(scene) : LON_LAT);
  const box = boxOfAll(mosaics, crs);
  const { size, resolution } = framing;
  if (!size) return viewOfBox(box, { crs, resolution });
  const [across, down] = groundMetresPerUnit(crs, centreOf(box));
  const fitting = Math.max(
    ((box.maxX - box.minX) * across) / size[0],
    ((box.maxY - box.minY) * down) / size[1],
  );
  return viewAround(crs.toLonLat(centreOf(box)), mosaics, { crs, size, resolution: resolution ?? fitting });
}
