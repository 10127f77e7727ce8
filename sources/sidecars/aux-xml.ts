import type { XmlElement } from '@rgrove/parse-xml';
import type { Affine } from '../../geo/affine.js';
import type { BandRole } from '../gdal-metadata.js';
import { childrenNamed, parseNodata, parseRole, parseXmlRoot } from '../gdal-metadata.js';

/** What GDAL and ArcGIS record beside a file, when the format has no room for it or the file is read-only. */
export interface AuxXml {
  readonly crsText?: string;
  readonly pixelToCrs?: Affine;
  readonly nodata?: number;
  /** By band, counted from 0. */
  readonly roles: ReadonlyMap<number, BandRole>;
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

export async function parseAuxXml(text: string): Promise<AuxXml> {
  if (text === '') return { roles: new Map() };
  const root = await parseXmlRoot(text);
  if (root?.name !== 'PAMDataset') throw new Error('its root element is not PAMDataset');
  const esriWkt = ['GeodataXform', 'SpatialReference', 'WKT'];
  const geoTransform = textAt(root, 'GeoTransform');
  const bands = childrenNamed(root, 'PAMRasterBand');
  const roles = new Map<number, BandRole>();
  for (const band of bands) {
    const role = parseRole(textAt(band, 'ColorInterp'));
    if (role) roles.set(Number(band.attributes.band) - 1, role);
  }
  return {
    crsText: textAt(root, 'SRS') ?? textAt(root, 'Metadata', ...esriWkt) ?? textAt(root, ...esriWkt),
    pixelToCrs: geoTransform ? parseGeoTransform(geoTransform) : undefined,
    nodata: bands
      .map((band) => parseNodata(textAt(band, 'NoDataValue')))
      .find((value) => value !== undefined),
    roles,
  };
}

export function statesNothing({ roles, ...others }: AuxXml): boolean {
  return roles.size === 0 && Object.values(others).every((value) => value === undefined);
}
