import { escapeHtml } from './html.js';
import { plainLine } from './plain-line.js';
import { element, elementWith, xmlDocument } from './xml.js';

/** What GetFeatureInfo says of one layer at one pixel. The names are those of the answer. */
export type PixelInfo = {
  readonly layer: string;
  /** As in "#daa520". */
  readonly color: string;
  readonly red: number;
  readonly green: number;
  readonly blue: number;
  readonly alpha: number;
  readonly longitude: number;
  readonly latitude: number;
  /** As in "15N". */
  readonly utmZone: string;
  readonly easting: number;
  readonly northing: number;
  readonly source: string | null;
  readonly metresPerPixel: number | null;
  readonly captureDate: string | null;
};

export interface InfoFormat {
  readonly mimeType: string;
  readonly aliases: readonly string[];
  write(pixels: readonly PixelInfo[]): string;
}

const NOTHING = 'There is no imagery at this point.';

function knownFields(pixel: PixelInfo): [name: string, value: string][] {
  return Object.entries(pixel).flatMap(([name, value]) => (value === null ? [] : [[name, String(value)]]));
}

/** A line break in a file's name must not start a field of its own. */
function asText(pixels: readonly PixelInfo[]): string {
  const blocks = pixels.map((pixel) =>
    knownFields(pixel)
      .map(([name, value]) => `${name} = ${plainLine(value)}\n`)
      .join(''),
  );
  return blocks.join('\n') || `${NOTHING}\n`;
}

function asHtml(pixels: readonly PixelInfo[]): string {
  const tables = pixels.map((pixel) => {
    const rows = knownFields(pixel).map(
      ([name, value]) => `<tr><th align="left">${name}</th><td>${escapeHtml(value)}</td></tr>\n`,
    );
    return `<table>\n${rows.join('')}</table>\n`;
  });
  const head = '<head><meta charset="utf-8"><title>Imagery at this point</title></head>';
  return `<!DOCTYPE html>\n<html lang="en">\n${head}\n<body>\n${tables.join('<hr>\n') || `<p>${NOTHING}</p>\n`}</body>\n</html>\n`;
}

function asGeoJson(pixels: readonly PixelInfo[]): string {
  const features = pixels.map((properties) => ({
    type: 'Feature',
    // QGIS takes the layer's name from before the dot.
    id: `${properties.layer}.1`,
    geometry: { type: 'Point', coordinates: [properties.longitude, properties.latitude] },
    properties,
  }));
  return JSON.stringify({ type: 'FeatureCollection', features });
}

function asGml(pixels: readonly PixelInfo[]): string {
  const namespaces = {
    'xmlns:wfs': 'http://www.opengis.net/wfs',
    'xmlns:gml': 'http://www.opengis.net/gml',
    'xmlns:terrawms': 'urn:terrawms',
  };
  const members = pixels.map((pixel, index) => {
    const coordinates = element('gml:coordinates', `${pixel.longitude},${pixel.latitude}`);
    return element(
      'gml:featureMember',
      elementWith(
        'terrawms:pixel',
        { fid: `pixel.${index + 1}` },
        element('terrawms:geometry', elementWith('gml:Point', { srsName: 'EPSG:4326' }, coordinates)),
        knownFields(pixel).map(([name, value]) => element(`terrawms:${name}`, value)),
      ),
    );
  });
  const bounds = element('gml:boundedBy', element('gml:null', 'unknown'));
  return xmlDocument(elementWith('wfs:FeatureCollection', namespaces, bounds, members));
}

/** The first is the default. */
export const INFO_FORMATS: readonly InfoFormat[] = [
  { mimeType: 'text/plain', aliases: [], write: asText },
  { mimeType: 'text/html', aliases: [], write: asHtml },
  {
    mimeType: 'application/json',
    aliases: ['application/geo+json', 'application/geojson'],
    write: asGeoJson,
  },
  { mimeType: 'application/vnd.ogc.gml', aliases: ['text/xml', 'application/gml+xml'], write: asGml },
];
