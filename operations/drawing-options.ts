// What the operations that draw share: finding what their options name, and describing the result.

import { type Box, centreOf } from '../geo/box.js';
import { type Crs, groundMetresPerUnit } from '../geo/crs.js';
import { findCrs } from '../geo/crs-registry.js';
import type { View } from '../geo/view.js';
import { findGridStyle, GRID_STYLES, type GridStyle } from '../render/grid/styles.js';
import { type MapQuery, visibleLayers } from '../render/map-query.js';
import { invalidOption } from '../runtime/option-rules.js';
import type { ResolutionRange } from '../tilestore/catalog.js';
import type { Edges } from './common-rules.js';
import { formatMetres } from './wording.js';

export function gridsOf(name: string): GridStyle[] {
  const grid = findGridStyle(name);
  if (grid || /^(default)?$/i.test(name)) return grid ? [grid] : [];
  throw invalidOption(
    `There is no style "${name}". The styles are ${GRID_STYLES.map((style) => style.name).join(', ')}.`,
  );
}

export function crsOf(code: string): Crs {
  const crs = findCrs(code);
  if (crs) return crs;
  throw invalidOption(
    `--srs ${code} is not known. Give an EPSG code, such as EPSG:4326, EPSG:3857 or EPSG:26915.`,
  );
}

export function boxOf([minX, minY, maxX, maxY]: Edges): Box {
  return { minX, minY, maxX, maxY };
}

export function checkDegrees(box: Box, crs: Crs): void {
  if (crs.isGeographic && (box.minY < -90 || box.maxY > 90)) {
    throw invalidOption(
      '--bbox has a latitude over 90, so it is not in degrees, or it has its latitudes first. Give west,south,east,north in degrees, or the --srs that it is in.',
    );
  }
}

function describeRange({ minMetresPerPixel: least, maxMetresPerPixel: most }: ResolutionRange): string {
  const from = least ? `from ${least} ` : '';
  const upTo = most ? `up to ${most} ` : '';
  return `${from}${upTo}metres per pixel`;
}

/** Says which members a group hides at the view's scale. */
export function describeHiddenMembers(query: Pick<MapQuery, 'layers' | 'view' | 'symbolScale'>): string[] {
  const shown = visibleLayers(query);
  const sentences: string[] = [];
  for (const group of query.layers) {
    for (const member of group.members.filter(({ layer }) => !shown.includes(layer))) {
      const { name } = member.layer;
      sentences.push(
        `Group ${group.name} draws ${name} only ${describeRange(member)}. Choose such a scale, or give --layer ${name}.`,
      );
    }
  }
  return sentences;
}

export function describeView({ crs, box, width, height }: View): string {
  const resolution = (groundMetresPerUnit(crs, centreOf(box))[1] * (box.maxY - box.minY)) / height;
  return `${width} x ${height} pixels of ${formatMetres(resolution)} in ${crs.code}`;
}
