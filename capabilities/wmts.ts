import type { Box } from '../geo/box.js';
import { MERCATOR_HALF_WORLD_METRES, WEB_MERCATOR } from '../geo/crs.js';
import { MAX_ZOOM, mercatorMetresPerPixel, WEB_TILE_PIXELS, webTileRange } from '../geo/web-tiles.js';
import { JPEG, PNG, WEBP } from '../render/formats.js';
import type { MapFormat } from '../render/map-query.js';
import { type Catalog, type Layer, mosaicsOf } from '../tilestore/catalog.js';
import { periodsOf } from '../tilestore/time/periods.js';
import { OWS_NAMESPACE } from './exceptions.js';
import { INFO_FORMATS } from './feature-info.js';
import { advertisedLonLatBox, boxIn, nativeZoomOf, STANDARD_PIXEL_METRES } from './layer-extents.js';
import type { ServiceDescription } from './service.js';
import { ADVERTISED_STYLES, DEFAULT_STYLE } from './styles.js';
import { LAYERS_SLOT, linkSlot, type Outline } from './templates.js';
import {
  element,
  elementWith,
  optional,
  XLINK_NAMESPACE,
  type XmlContent,
  type XmlElement,
  xmlDocument,
} from './xml.js';

export const TILE_MATRIX_SET = 'WebMercatorQuad';
export const TILE_FORMATS: readonly MapFormat[] = [PNG, JPEG, WEBP];

function zoomsBetween(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

function serviceElements(service: ServiceDescription): XmlContent {
  const { contactPerson, contactOrganization, contactEmail, keywords = [] } = service;
  const address = contactEmail
    ? element('ows:Address', element('ows:ElectronicMailAddress', contactEmail))
    : undefined;
  return [
    element(
      'ows:ServiceIdentification',
      element('ows:Title', service.title),
      optional('ows:Abstract', service.abstract),
      keywords.length > 0 &&
        element(
          'ows:Keywords',
          keywords.map((keyword) => element('ows:Keyword', keyword)),
        ),
      element('ows:ServiceType', 'OGC WMTS'),
      element('ows:ServiceTypeVersion', '1.0.0'),
      optional('ows:Fees', service.fees),
      optional('ows:AccessConstraints', service.accessConstraints),
    ),
    element(
      'ows:ServiceProvider',
      element('ows:ProviderName', contactOrganization ?? service.title),
      element(
        'ows:ServiceContact',
        optional('ows:IndividualName', contactPerson),
        address && element('ows:ContactInfo', address),
      ),
    ),
  ];
}

function operationElement(name: string): XmlElement {
  const encoding = elementWith(
    'ows:Constraint',
    { name: 'GetEncoding' },
    element('ows:AllowedValues', element('ows:Value', 'KVP')),
  );
  const get = elementWith('ows:Get', { 'xlink:href': linkSlot('/wmts?') }, encoding);
  return elementWith('ows:Operation', { name }, element('ows:DCP', element('ows:HTTP', get)));
}

function limitsElement(mercatorBox: Box, lastZoom: number): XmlElement {
  // The schema wants each maximum above zero, which zoom 0 cannot give.
  return element(
    'TileMatrixSetLimits',
    zoomsBetween(1, Math.max(lastZoom, 1)).map((zoom) => {
      const range = webTileRange(mercatorBox, zoom);
      return element(
        'TileMatrixLimits',
        element('TileMatrix', zoom),
        element('MinTileRow', range.minY),
        element('MaxTileRow', Math.max(range.maxY, 1)),
        element('MinTileCol', range.minX),
        element('MaxTileCol', Math.max(range.maxX, 1)),
      );
    }),
  );
}

function layerElement(layer: Layer): XmlContent {
  const mosaics = mosaicsOf(layer);
  const mercatorBox = boxIn(WEB_MERCATOR, mosaics);
  // Imagery at a pole has no tiles.
  if (!mercatorBox) return undefined;
  const { minX, minY, maxX, maxY } = advertisedLonLatBox(mosaics);
  const periods = periodsOf(layer);
  const template = `/wmts/1.0.0/${encodeURIComponent(layer.name)}/{Style}/{TileMatrixSet}/{TileMatrix}/{TileRow}/{TileCol}`;
  return element(
    'Layer',
    element('ows:Title', layer.title),
    optional('ows:Abstract', layer.abstract),
    element(
      'ows:WGS84BoundingBox',
      element('ows:LowerCorner', `${minX} ${minY}`),
      element('ows:UpperCorner', `${maxX} ${maxY}`),
    ),
    element('ows:Identifier', layer.name),
    ADVERTISED_STYLES.map(({ name, title }) =>
      elementWith(
        'Style',
        { isDefault: name === DEFAULT_STYLE ? 'true' : undefined },
        // OpenLayers looks a style up by its title. QGIS sorts by title, and should offer the default first.
        element('ows:Title', name === DEFAULT_STYLE ? 'Default' : name),
        element('ows:Abstract', title),
        element('ows:Identifier', name),
      ),
    ),
    TILE_FORMATS.map((format) => element('Format', format.names[0])),
    INFO_FORMATS.map(({ mimeType }) => element('InfoFormat', mimeType)),
    periods.length > 0 &&
      element(
        'Dimension',
        element('ows:Identifier', 'Time'),
        element('ows:UOM', 'ISO8601'),
        element('Default', periods.at(-1)),
        periods.map((period) => element('Value', period)),
      ),
    element(
      'TileMatrixSetLink',
      element('TileMatrixSet', TILE_MATRIX_SET),
      limitsElement(mercatorBox, nativeZoomOf(mosaics)),
    ),
    TILE_FORMATS.map(({ names, extensions }) =>
      elementWith('ResourceURL', {
        format: names[0],
        resourceType: 'tile',
        template: linkSlot(`${template}.${extensions[0]}${periods.length > 0 ? '?time={Time}' : ''}`),
      }),
    ),
  );
}

function matrixSetElement(): XmlElement {
  return element(
    'TileMatrixSet',
    element('ows:Identifier', TILE_MATRIX_SET),
    element('ows:SupportedCRS', 'urn:ogc:def:crs:EPSG::3857'),
    element('WellKnownScaleSet', 'urn:ogc:def:wkss:OGC:1.0:GoogleMapsCompatible'),
    zoomsBetween(0, MAX_ZOOM).map((zoom) =>
      element(
        'TileMatrix',
        element('ows:Identifier', zoom),
        element('ScaleDenominator', mercatorMetresPerPixel(zoom) / STANDARD_PIXEL_METRES),
        element('TopLeftCorner', `${-MERCATOR_HALF_WORLD_METRES} ${MERCATOR_HALF_WORLD_METRES}`),
        element('TileWidth', WEB_TILE_PIXELS),
        element('TileHeight', WEB_TILE_PIXELS),
        element('MatrixWidth', 2 ** zoom),
        element('MatrixHeight', 2 ** zoom),
      ),
    ),
  );
}

export function wmtsCapabilities(catalog: Catalog, service: ServiceDescription): Outline {
  const attributes = {
    version: '1.0.0',
    xmlns: 'http://www.opengis.net/wmts/1.0',
    'xmlns:ows': OWS_NAMESPACE,
    'xmlns:xlink': XLINK_NAMESPACE,
  };
  const frame = xmlDocument(
    elementWith(
      'Capabilities',
      attributes,
      serviceElements(service),
      element(
        'ows:OperationsMetadata',
        ['GetCapabilities', 'GetTile', 'GetFeatureInfo'].map((name) => operationElement(name)),
      ),
      element('Contents', LAYERS_SLOT, matrixSetElement()),
      elementWith('ServiceMetadataURL', { 'xlink:href': linkSlot('/wmts/1.0.0/WMTSCapabilities.xml') }),
    ),
  );
  const layers = [...catalog.layers.values()].map((layer) => ({
    layer,
    variant: 'wmts',
    write: () => layerElement(layer),
  }));
  return { frame, layers };
}
