import type { Box } from '../geo/box.js';
import { LON_LAT, WEB_MERCATOR } from '../geo/crs.js';
import { findCrs } from '../geo/crs-registry.js';
import {
  attributionOf,
  type Catalog,
  type Layer,
  type Mosaic,
  mosaicsOf,
  type ResolutionRange,
} from '../tilestore/catalog.js';
import { periodsOf } from '../tilestore/time/periods.js';
import {
  advertisedLonLatBox,
  boxIn,
  ownSrsCodes,
  resolutionIn,
  STANDARD_PIXEL_METRES,
} from './layer-extents.js';
import { LAYERS_SLOT, type ListedLayer } from './templates.js';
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

/** Clients that ask for a group's members, as ArcGIS does, hide each outside its range. */
function scaleLimits(
  version: WmsVersion,
  { minMetresPerPixel: least, maxMetresPerPixel: most }: ResolutionRange,
): XmlContent {
  if (least === null && most === null) return undefined;
  // A hint is the diagonal of a pixel, and must have both ends.
  const min = rounded((least ?? 0) * Math.SQRT2);
  const max = rounded((most ?? WEB_MERCATOR.worldWidth ?? 0) * Math.SQRT2);
  if (version.dtds) return elementWith('ScaleHint', { min, max });
  return [
    least !== null && element('MinScaleDenominator', rounded(least / STANDARD_PIXEL_METRES)),
    most !== null && element('MaxScaleDenominator', rounded(most / STANDARD_PIXEL_METRES)),
  ];
}

interface Listing {
  /** Systems that the layer has from its parents, and need not repeat. */
  readonly inheritedCodes: readonly string[];
  /** Systems that it states, besides its own. */
  readonly codes?: readonly string[];
  readonly styles?: XmlContent;
  /** Set for a member inside its group. */
  readonly range?: ResolutionRange;
  /** For a group whose members are listed inside it. */
  readonly hasChildren?: boolean;
}

function layerElement(
  version: WmsVersion,
  layer: Layer,
  boxCodes: readonly string[],
  listing: Listing,
): XmlElement {
  const { inheritedCodes, codes = [], styles, range, hasChildren } = listing;
  const mosaics = mosaicsOf(layer);
  const ownCodes = ownSrsCodes(layer);
  const attribution = attributionOf(layer);
  return elementWith(
    'Layer',
    { queryable: 1, opaque: 0 },
    element('Name', layer.name),
    element('Title', layer.title),
    optional('Abstract', layer.abstract),
    srsList(version, [...codes, ...ownCodes.filter((code) => !inheritedCodes.includes(code))]),
    lonLatBox(version, advertisedLonLatBox(mosaics)),
    // The layer's own system goes first, since OWSLib reads only the first box.
    [...new Set([...ownCodes, ...boxCodes])].map((code) => boundingBox(version, code, mosaics)),
    timeElements(version, layer, range !== undefined),
    attribution !== '' && element('Attribution', element('Title', attribution)),
    styles,
    range && scaleLimits(version, range),
    (hasChildren ? layer.members : []).map((member) =>
      layerElement(version, member.layer, boxCodes, {
        inheritedCodes: [...inheritedCodes, ...ownCodes],
        range: member,
      }),
    ),
  );
}

interface RootLayer {
  readonly title: string;
  readonly extraSrs: readonly string[];
  /** Every layer has them. */
  readonly styles: XmlContent;
}

/**
 * A name may stand only once, so a layer is listed inside one group at most, and one with ranges has first claim.
 * Any other group is listed with no children. Then clients ask for the group itself.
 */
function groupsWithChildren(layers: readonly Layer[]): Layer[] {
  const hasRanges = ({ members }: Layer): number =>
    Number(
      members.some(({ minMetresPerPixel, maxMetresPerPixel }) => minMetresPerPixel ?? maxMetresPerPixel),
    );
  const claimed = new Set<number>();
  return layers
    .toSorted((a, b) => hasRanges(b) - hasRanges(a))
    .filter(({ members }) => {
      const ids = members.map(({ layer }) => layer.id);
      if (ids.length === 0 || new Set(ids).size < ids.length || ids.some((id) => claimed.has(id)))
        return false;
      for (const id of ids) claimed.add(id);
      return true;
    });
}

interface LayerTree {
  /** It has a slot for the layers. */
  readonly rootElement: XmlElement;
  readonly layers: readonly ListedLayer[];
}

export function layerTreeOf(version: WmsVersion, catalog: Catalog, root: RootLayer): LayerTree {
  const layers = [...catalog.layers.values()];
  const parents = groupsWithChildren(layers);
  const children = new Set(parents.flatMap(({ members }) => members.map((member) => member.layer)));
  const mosaics = layers.flatMap((layer) => layer.mosaics);
  const boxCodes = [...WORLD_CODES, ...(version.followsAxisOrder ? ['CRS:84'] : []), ...root.extraSrs];
  const inheritedCodes = [...new Set([...boxCodes, ...US_ZONE_CODES])];
  // OpenLayers passes systems and styles down one level only. A group may repeat the root's systems, but not
  // its styles (WMS 1.3.0, clauses 7.2.4.6.7 and 7.2.4.6.5), so those move down from the root.
  const hasParents = parents.length > 0;
  const rootStyles = hasParents ? undefined : root.styles;
  const styles = hasParents ? root.styles : undefined;
  const rootElement = element(
    'Layer',
    element('Title', root.title),
    srsList(version, inheritedCodes),
    lonLatBox(version, advertisedLonLatBox(mosaics)),
    rootStyles,
    LAYERS_SLOT,
  );
  const listed = (layer: Layer): ListedLayer => {
    const hasChildren = parents.includes(layer);
    const codes = hasChildren ? inheritedCodes : [];
    return {
      layer,
      variant: JSON.stringify([version.number, hasChildren, styles !== undefined]),
      write: () => layerElement(version, layer, boxCodes, { inheritedCodes, codes, styles, hasChildren }),
    };
  };
  return { rootElement, layers: layers.filter((layer) => !children.has(layer)).map(listed) };
}
