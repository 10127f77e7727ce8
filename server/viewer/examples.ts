// Fills the example pages with the store's own layers.
import { escapeHtml } from '../../capabilities/html.js';
import { ownSrsCodes } from '../../capabilities/layer-extents.js';
import { plainLine } from '../../capabilities/plain-line.js';
import { centreOf, intersection } from '../../geo/box.js';
import { codesOfZone } from '../../geo/crs-registry.js';
import { GEOGRAPHIC_SCENE, metresPerPixel } from '../../geo/scene.js';
import { utmCrs, zoneOf } from '../../geo/utm.js';
import { type Catalog, findLayer } from '../../tilestore/catalog.js';
import { TextDocument } from '../http/documents.js';
import { HttpError } from '../http/failure.js';
import { describeLayers } from '../http/lookups.js';
import type { ImageryArea } from './imagery-areas.js';

/** As in the examples' own URLs. */
const PICTURE = { width: 800, height: 600 };
/** The same bounds as in the SVG example's script. */
const METRES_PER_PIXEL = { min: 0.25, max: 1024 };
const MOST_TOGGLES = 8;

/** What the examples' blanks stand for: a view in UTM of the first area, and the layers that it shows. */
function blanksFor(catalog: Catalog, areas: readonly ImageryArea[]): Record<string, string | number> {
  const first = areas.at(0);
  const layer = first && findLayer(catalog, first.mosaic.layerName);
  if (!first || !layer) throw new HttpError(404, describeLayers(catalog));
  const { scene, baseScale } = first.mosaic;
  const lonLat = centreOf(first.lonLatBox);
  const zone = scene === GEOGRAPHIC_SCENE ? zoneOf(lonLat) : scene;
  const filling = (metresPerPixel(scene, baseScale) * Math.sqrt(first.pixels)) / PICTURE.width;
  const step = Math.min(
    Math.max(2 ** Math.floor(Math.log2(filling)), METRES_PER_PIXEL.min),
    METRES_PER_PIXEL.max,
  );
  const width = PICTURE.width * step;
  const height = PICTURE.height * step;
  const [easting, northing] = utmCrs(zone).fromLonLat(lonLat).map(Math.round);
  const west = easting - width / 2;
  const north = northing + height / 2;
  const nearby = areas.filter(({ lonLatBox }) => intersection(lonLatBox, first.lonLatBox));
  const names = [...new Set(nearby.map(({ mosaic }) => mosaic.layerName))].slice(0, MOST_TOGGLES);
  return {
    LAYER: encodeURIComponent(layer.name),
    TITLE: layer.title,
    LAYERS: JSON.stringify(names.map((name) => ({ name, title: findLayer(catalog, name)?.title }))),
    SRS: ownSrsCodes(layer).find((code) => codesOfZone(zone).includes(code)) ?? utmCrs(zone).code,
    BBOX: [west, north - height, west + width, north].join(),
    X: west,
    Y: -north,
    WIDTH: width,
    HEIGHT: height,
  };
}

/** Fills in each @BLANK@, so that the example shows this store's imagery and its source reads as plain markup. */
export function fillExample(
  template: TextDocument,
  catalog: Catalog,
  areas: readonly ImageryArea[],
  key: string | undefined,
): TextDocument {
  const blanks: Record<string, string | number> = {
    ...blanksFor(catalog, areas),
    KEY: key ? `?key=${key}` : '',
    ANDKEY: key ? `&key=${key}` : '',
  };
  const filled = template.bytes
    .toString()
    .replace(/@([A-Z]+)@/g, (_, name) => escapeHtml(plainLine(String(blanks[name]))));
  return new TextDocument(template.contentType, filled);
}
