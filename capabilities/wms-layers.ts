import type { Box } from '../geo/box.js';
import { LON_LAT, WEB_MERCATOR } from '../geo/crs.js';
import { findCrs } from '../geo/crs-registry.js';
import { type Catalog, type Layer, type Mosaic, mosaicsOf } from '../tilestore/catalog.js';
import { periodsOf } from '../tilestore/time/periods.js';
import { attributionOf } from './attribution.js';
import { advertisedLonLatBox, boxIn, ownSrsCodes, resolutionIn } from './layer-extents.js';
import { inWireOrder, swapsAxes, WMS_1_1_0, type WmsVersion } from './wms-versions.js';
import { element, elementWith, optional, type XmlContent, type XmlElement } from './xml.js';

const WORLD_CODES = [LON_LAT.code, WEB_MERCATOR.code];
/** NAD83 UTM from the Aleutians to Puerto Rico, as TerraServer had. */
const US_ZONE_CODES = Array.from({ length: 18 }, (_, index) => `EPSG:${26903 + index}`);

/** Twelve digits keep a tenth of a millimetre, and drop the noise of projecting. */
function rounded(value: number): number {
  return Number(value.toPrecision(12));
}

function cornerAttributes({ minX, minY, maxX, maxY }: Box): Record<string, number> {
  return { minx: rounded(minX), miny: rounded(minY), maxx: rounded(maxX), maxy: rounded(maxY) };
}

function srsList(version: WmsVersion, codes: readonly string[]): XmlContent {
  // The 1.1.0 DTD allows one element, with a list in it.
  if (version === WMS_1_1_0) return optional('SRS', codes.join(' '));
  return codes.map((code) => element(version.crsKey, code));
}

function lonLatBox(version: WmsVersion, box: Box): XmlElement {
  if (version.dtds) return elementWith('LatLonBoundingBox', cornerAttributes(box));
  return element(
    'EX_GeographicBoundingBox',
    element('westBoundLongitude', rounded(box.minX)),
    element('eastBoundLongitude', rounded(box.maxX)),
    element('southBoundLatitude', rounded(box.minY)),
    element('northBoundLatitude', rounded(box.maxY)),
  );
}

function boundingBox(version: WmsVersion, code: string, mosaics: readonly Mosaic[]): XmlContent {
  const crs = findCrs(code);
  const box = crs && boxIn(crs, mosaics);
  if (!crs || !box) return undefined;
  const resolution = mosaics.length > 0 ? resolutionIn(crs, mosaics).map(rounded) : [];
  const [resx, resy] = swapsAxes(version, crs) ? resolution.toReversed() : resolution;
  const corners = cornerAttributes(inWireOrder(version, crs, box));
  return elementWith('BoundingBox', { [version.crsKey]: code, ...corners, resx, resy });
}

/** Each period is its first day, since QGIS takes nothing shorter for a time. Before 1.3.0, a member inherits the declaration. */
function timeElements(version: WmsVersion, layer: Layer, isMember: boolean): XmlContent {
  const periods = periodsOf(layer);
  if (periods.length === 0) return undefined;
  const declaration = { name: 'time', units: 'ISO8601' };
  const values = { default: periods.at(-1), nearestValue: 1 };
  if (!version.dtds)
    return elementWith('Dimension', { ...declaration, ...values, multipleValues: 1 }, periods.join());
  // The DTD of 1.1.1 lacks multipleValues, and that of 1.1.0 nearestValue too.
  const known = version === WMS_1_1_0 ? { default: values.default } : values;
  return [
    !isMember && elementWith('Dimension', declaration),
    elementWith('Extent', { name: 'time', ...known }, periods.join()),
  ];
}

/** There is no ScaleHint: a layer draws at any scale, and clients hide it outside a hint's range. */
function layerElement(
  version: WmsVersion,
  layer: Layer,
  rootCodes: readonly string[],
  boxCodes: readonly string[],
  isMember: boolean = false,
): XmlElement {
  const mosaics = mosaicsOf(layer);
  const ownCodes = ownSrsCodes(layer);
  const attribution = attributionOf(layer);
  return elementWith(
    'Layer',
    { queryable: 1, opaque: 0 },
    element('Name', layer.name),
    element('Title', layer.title),
    optional('Abstract', layer.abstract),
    srsList(
      version,
      ownCodes.filter((code) => !rootCodes.includes(code)),
    ),
    lonLatBox(version, advertisedLonLatBox(mosaics)),
    // The layer's own system goes first, since OWSLib reads only the first box.
    [...new Set([...ownCodes, ...boxCodes])].map((code) => boundingBox(version, code, mosaics)),
    timeElements(version, layer, isMember),
    attribution !== '' && element('Attribution', element('Title', attribution)),
    [...new Set(layer.members.map((member) => member.layer))].map((member) =>
      layerElement(version, member, [...rootCodes, ...ownCodes], boxCodes, true),
    ),
  );
}

interface RootLayer {
  readonly title: string;
  readonly extraSrs: readonly string[];
  /** Every layer inherits them. */
  readonly styles: XmlContent;
}

/** A group's members are listed inside it, and not again beside it. */
export function rootLayerElement(version: WmsVersion, catalog: Catalog, root: RootLayer): XmlElement {
  const layers = [...catalog.layers.values()];
  const grouped = new Set(layers.flatMap(({ members }) => members.map((member) => member.layer)));
  const mosaics = layers.flatMap((layer) => layer.mosaics);
  const boxCodes = [...WORLD_CODES, ...(version.followsAxisOrder ? ['CRS:84'] : []), ...root.extraSrs];
  const codes = [...new Set([...boxCodes, ...US_ZONE_CODES])];
  return element(
    'Layer',
    element('Title', root.title),
    srsList(version, codes),
    lonLatBox(version, advertisedLonLatBox(mosaics)),
    root.styles,
    layers
      .filter((layer) => !grouped.has(layer))
      .map((layer) => layerElement(version, layer, codes, boxCodes)),
  );
}
