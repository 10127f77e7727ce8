import { centreOf } from '../geo/box.js';
import { longitudeNear, MERCATOR_MAX_LATITUDE, METRES_PER_DEGREE } from '../geo/crs.js';
import { MAX_ZOOM, WEB_TILE_PIXELS, zoomFor } from '../geo/web-tiles.js';
import { attributionOf, type Layer, mosaicsOf, narrowLonLatExtent } from '../tilestore/catalog.js';
import { escapeHtml } from './html.js';
import { advertisedLonLatBox, nativeZoomOf } from './layer-extents.js';

function withinMercator(latitude: number): number {
  return Math.min(Math.max(latitude, -MERCATOR_MAX_LATITUDE), MERCATOR_MAX_LATITUDE);
}

/** TileJSON 3.0.0. */
export function tileJson(layer: Layer, tileUrlTemplate: string, hasGrid: boolean): string {
  const mosaics = mosaicsOf(layer);
  const box = advertisedLonLatBox(mosaics);
  const south = withinMercator(box.minY);
  const north = withinMercator(box.maxY);
  const nativeZoom = nativeZoomOf(mosaics);
  const narrow = narrowLonLatExtent(mosaics);
  const zoomOfWhole = zoomFor(((narrow.maxX - narrow.minX) * METRES_PER_DEGREE) / WEB_TILE_PIXELS);
  return JSON.stringify({
    tilejson: '3.0.0',
    name: layer.title,
    description: layer.abstract || undefined,
    // Web maps put this into the page as HTML.
    attribution: escapeHtml(attributionOf(layer)) || undefined,
    scheme: 'xyz',
    tiles: [tileUrlTemplate],
    // Not in the standard. MapLibre reads it, and would otherwise stretch each tile to 512 px.
    tileSize: WEB_TILE_PIXELS,
    minzoom: 0,
    // Clients enlarge the last zoom's tiles, and would enlarge a grid's labels with them.
    maxzoom: hasGrid ? MAX_ZOOM : nativeZoom,
    bounds: [box.minX, south, box.maxX, north],
    center: [longitudeNear(centreOf(narrow)[0], 0), (south + north) / 2, Math.min(zoomOfWhole, nativeZoom)],
  });
}
