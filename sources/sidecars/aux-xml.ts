import type { XmlElement } from '@rgrove/parse-xml';
import type { Affine } from '../../geo/affine.js';
import { type ControlPoint, requiredNumber } from '../control-points/control-points.js';
import {
  type BandFacts,
  bandFactsOf,
  childrenNamed,
  parseNodataValues,
  parseNumber,
  parseXmlRoot,
} from '../gdal-metadata.js';

/** What GDAL and ArcGIS record beside a file, when the format has no room for it or the file is read-only. */
export interface AuxXml {
  readonly crsText?: string;
  readonly pixelToCrs?: Affine;
  readonly controlPoints?: readonly ControlPoint[];
  /** ArcGIS's control points, whose `pixel` is where it showed the image before they moved it. */
  readonly esriLinks?: readonly ControlPoint[];
  readonly pointsCrsText?: string;
  /** One value, or one for each band. */
  readonly nodata?: readonly number[];
  /** By band, counted from 0. */
  readonly bandFacts: ReadonlyMap<number, BandFacts>;
  /** By name, in upper case. */
  readonly metadata?: ReadonlyMap<string, string>;
}

function elementsAt(parent: XmlElement | undefined, ...path: string[]): XmlElement[] {
  return path.reduce(
    (elements, name) => elements.flatMap((element) => childrenNamed(element, name)),
    parent ? [parent] : [],
  );
}

function textAt(parent: XmlElement | undefined, ...path: string[]): string | undefined {
  return elementsAt(parent, ...path)[0]?.text.trim() || undefined;
}

function controlPointsOf(root: XmlElement): ControlPoint[] | undefined {
  const points = elementsAt(root, 'GCPList', 'GCP').map(({ attributes }, index): ControlPoint => {
    const [column, row, x, y] = ['Pixel', 'Line', 'X', 'Y'].map((name) =>
      requiredNumber(attributes[name], `${name} of control point ${index + 1}`),
    );
    return { pixel: [column, row], ground: [x, y] };
  });
  return points.length > 0 ? points : undefined;
}

function esriLinksOf(transform: XmlElement | undefined): ControlPoint[] | undefined {
  const [from, to] = ['SourceGCPs', 'TargetGCPs'].map((list) =>
    elementsAt(transform, list, 'Double').map(({ text }) => requiredNumber(text, `a value in ${list}`)),
  );
  if (from.length !== to.length || from.length % 2 === 1)
    throw new Error('its SourceGCPs and TargetGCPs do not pair up');
  if (from.length === 0 && !/^(typens:IdentityXform)?$/.test(transform?.attributes['xsi:type'] ?? ''))
    throw new Error(
      'it moves the image without control points, which is not supported. Rectify the image in ArcGIS',
    );
  if (from.length === 0) return undefined;
  return Array.from({ length: from.length / 2 }, (_, link) => ({
    pixel: [from[2 * link], from[2 * link + 1]],
    ground: [to[2 * link], to[2 * link + 1]],
  }));
}

function parseGeoTransform(text: string): Affine | undefined {
  const terms = text.split(',').map((term) => (term.trim() ? Number(term) : NaN));
  const [x, a, b, y, c, d] = terms;
  if (terms.length !== 6 || !terms.every(Number.isFinite) || !(Math.abs(a * d - b * c) > 0)) {
    throw new Error('its GeoTransform must be six numbers that give the pixels a size');
  }
  // GDAL's way of saying that it has none.
  return terms.join() === '0,1,0,0,0,1' ? undefined : [x, a, b, y, c, d];
}

function nodataOf(metadata: ReadonlyMap<string, string>, bands: readonly XmlElement[]): number[] | undefined {
  const values = bands.flatMap((band) => parseNumber(textAt(band, 'NoDataValue')) ?? []);
  const distinct = new Set(values).size > 1 ? values : values.slice(0, 1);
  return parseNodataValues(metadata.get('NODATA_VALUES')) ?? (distinct.length > 0 ? distinct : undefined);
}

export async function parseAuxXml(text: string): Promise<AuxXml> {
  if (text === '') return { bandFacts: new Map() };
  const root = await parseXmlRoot(text);
  if (root?.name !== 'PAMDataset') throw new Error('its root element is not PAMDataset');
  const [esriTransform] = [
    ...elementsAt(root, 'Metadata', 'GeodataXform'),
    ...elementsAt(root, 'GeodataXform'),
  ];
  const esriWkt = textAt(esriTransform, 'SpatialReference', 'WKT');
  const controlPoints = controlPointsOf(root);
  const esriLinks = controlPoints ? undefined : esriLinksOf(esriTransform);
  const geoTransform = textAt(root, 'GeoTransform');
  const metadata = new Map(
    elementsAt(root, 'Metadata', 'MDI').map(({ attributes, text }) => [
      attributes.key?.toUpperCase(),
      text.trim(),
    ]),
  );
  const bands = childrenNamed(root, 'PAMRasterBand');
  const bandFacts = new Map(
    bands.map((band) => [Number(band.attributes.band) - 1, bandFactsOf((name) => textAt(band, name))]),
  );
  return {
    crsText: textAt(root, 'SRS') ?? esriWkt,
    controlPoints,
    esriLinks,
    pointsCrsText: elementsAt(root, 'GCPList')[0]?.attributes.Projection || (esriLinks && esriWkt),
    pixelToCrs: geoTransform ? parseGeoTransform(geoTransform) : undefined,
    nodata: nodataOf(metadata, bands),
    metadata,
    bandFacts,
  };
}

/** Nothing, that is, about the picture or its position. */
export function statesNothing({ bandFacts, metadata: _, ...others }: AuxXml): boolean {
  return [others, ...bandFacts.values()].flatMap(Object.values).every((value) => value === undefined);
}
