import type { XmlElement } from '@rgrove/parse-xml';
import type { Affine } from '../../geo/affine.js';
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
  /** One value, or one for each band. */
  readonly nodata?: readonly number[];
  /** By band, counted from 0. */
  readonly bandFacts: ReadonlyMap<number, BandFacts>;
}

function textAt(parent: XmlElement, ...path: string[]): string | undefined {
  const found = path.reduce(
    (elements, name) => elements.flatMap((element) => childrenNamed(element, name)),
    [parent],
  );
  return found[0]?.text.trim() || undefined;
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

function nodataOf(root: XmlElement, bands: readonly XmlElement[]): number[] | undefined {
  const item = childrenNamed(root, 'Metadata')
    .flatMap((metadata) => childrenNamed(metadata, 'MDI'))
    .find(({ attributes }) => attributes.key === 'NODATA_VALUES');
  const values = bands.flatMap((band) => parseNumber(textAt(band, 'NoDataValue')) ?? []);
  const distinct = new Set(values).size > 1 ? values : values.slice(0, 1);
  return parseNodataValues(item?.text) ?? (distinct.length > 0 ? distinct : undefined);
}

export async function parseAuxXml(text: string): Promise<AuxXml> {
  if (text === '') return { bandFacts: new Map() };
  const root = await parseXmlRoot(text);
  if (root?.name !== 'PAMDataset') throw new Error('its root element is not PAMDataset');
  const esriWkt = ['GeodataXform', 'SpatialReference', 'WKT'];
  const geoTransform = textAt(root, 'GeoTransform');
  const bands = childrenNamed(root, 'PAMRasterBand');
  const bandFacts = new Map(
    bands.map((band) => [Number(band.attributes.band) - 1, bandFactsOf((name) => textAt(band, name))]),
  );
  return {
    crsText: textAt(root, 'SRS') ?? textAt(root, 'Metadata', ...esriWkt) ?? textAt(root, ...esriWkt),
    pixelToCrs: geoTransform ? parseGeoTransform(geoTransform) : undefined,
    nodata: nodataOf(root, bands),
    bandFacts,
  };
}

export function statesNothing({ bandFacts, ...others }: AuxXml): boolean {
  return [others, ...bandFacts.values()].flatMap(Object.values).every((value) => value === undefined);
}
