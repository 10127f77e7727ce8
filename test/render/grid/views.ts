import { crsFromDefinition } from '../../../geo/crs.js';
import { findCrs } from '../../../geo/crs-registry.js';
import { createBitmap } from '../../../raster/bitmap.js';
import { drawGrids } from '../../../render/grid/draw-grids.js';
import { layOutGrids } from '../../../render/grid/layout.js';
import { findGridStyle } from '../../../render/grid/styles.js';

export const POLAR = crsFromDefinition('polar', '+proj=stere +lat_0=90 +lat_ts=70 +lon_0=-45 +datum=WGS84');
export const ALBERS = crsFromDefinition(
  'Albers',
  '+proj=aea +lat_0=23 +lon_0=-96 +lat_1=29.5 +lat_2=45.5 +datum=WGS84',
);
export const FEET = crsFromDefinition(
  'feet',
  '+proj=tmerc +lat_0=31 +lon_0=-110.1666666667 +k=0.9999 +x_0=213360 +datum=WGS84 +units=ft',
);

/** `across` is in the system's units. */
export function viewAround(system, lonLat, across, width = 800, height = 600) {
  const crs = typeof system === 'number' ? findCrs(`EPSG:${system}`) : system;
  const [x, y] = crs.fromLonLat(lonLat);
  const down = (across * height) / width;
  return {
    crs,
    width,
    height,
    box: { minX: x - across / 2, minY: y - down / 2, maxX: x + across / 2, maxY: y + down / 2 },
  };
}

export const stylesOf = (names) => names.split(',').map(findGridStyle);

export function layOut(view, names, options = {}) {
  return layOutGrids(view, stylesOf(names), { symbolScale: 1, tiled: false, ...options });
}

export function draw(view, names, options = {}) {
  const canvas = createBitmap(view.width, view.height);
  drawGrids(canvas, view, stylesOf(names), { symbolScale: 1, tiled: false, ...options });
  return canvas;
}
