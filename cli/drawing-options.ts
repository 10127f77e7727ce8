// What the commands that draw share: finding what their options name, and describing the result.
import { type Box, centreOf } from '../geo/box.js';
import { type Crs, groundMetresPerUnit } from '../geo/crs.js';
import { findCrs } from '../geo/crs-registry.js';
import type { View } from '../geo/view.js';
import { formatMetres } from '../operations/wording.js';
import { findGridStyle, GRID_STYLES, type GridStyle } from '../render/grid/styles.js';
import { type MapQuery, visibleLayers } from '../render/map-query.js';

export function gridsOf(name: string): GridStyle[] {
  const grid = findGridStyle(name);
  if (grid || /^(default)?$/i.test(name)) return grid ? [grid] : [];
  throw new Error(
    `There is no style "${name}". The styles are ${GRID_STYLES.map((style) => style.name).join(', ')}.`,
  );
}

export function crsOf(code: string): Crs {
  const crs = findCrs(code);
  if (crs) return crs;
  throw new Error(
    `--srs ${code} is not known. Give an EPSG code, such as EPSG:4326, EPSG:3857 or EPSG:26915.`,
  );
}

export function checkDegrees(box: Box, crs: Crs): void {
  if (crs.isGeographic && (box.minY < -90 || box.maxY > 90)) {
    throw new Error(
      '--bbox has a latitude over 90, so it is not in degrees, or it has its latitudes first. Give west,south,east,north in degrees, or the --srs that it is in.',
    );
  }
}

/** Says which members a group hides at the view's scale. */
export function describeHiddenMembers(query: Pick<MapQuery, 'layers' | 'view' | 'symbolScale'>): string[] {
  const shown = visibleLayers(query);
  return query.layers.flatMap(({ name, members }) =>
    members
      .filter(({ layer }) => !shown.includes(layer))
      .map(
        ({ layer, minMetresPerPixel: least, maxMetresPerPixel: most }) =>
          `Group ${name} draws ${layer.name} only ${least ? `from ${least} ` : ''}${most ? `up to ${most} ` : ''}metres per pixel. ` +
          `Choose such a scale, or give --layer ${layer.name}.`,
      ),
  );
}

export function describeView({ crs, box, width, height }: View): string {
  const resolution = (groundMetresPerUnit(crs, centreOf(box))[1] * (box.maxY - box.minY)) / height;
  return `${width} x ${height} pixels of ${formatMetres(resolution)} in ${crs.code}`;
}
