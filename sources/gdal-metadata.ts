import type { XmlElement } from '@rgrove/parse-xml';

export type BandRole = 'grey' | 'red' | 'green' | 'blue' | 'alpha' | 'other';

const ROLES: Readonly<Record<string, BandRole | undefined>> = {
  gray: 'grey',
  red: 'red',
  green: 'green',
  blue: 'blue',
  alpha: 'alpha',
  undefined: 'other',
  nir: 'other',
};

/** From GDAL's name for a band's colour interpretation. */
export function parseRole(text: string | undefined): BandRole | undefined {
  const name = text?.trim().toLowerCase() ?? '';
  return Object.hasOwn(ROLES, name) ? ROLES[name] : undefined;
}

/** Undefined for blank text. NaN needs no mention, since it is never drawn. */
export function parseNodata(text: string | undefined): number | undefined {
  const value = text?.trim() ? Number(text.replace(',', '.')) : NaN;
  return Number.isNaN(value) ? undefined : value;
}

export async function parseXmlRoot(xml: string): Promise<XmlElement | undefined> {
  const { parseXml } = await import('@rgrove/parse-xml');
  return parseXml(xml.trim(), { ignoreUndefinedEntities: true }).root ?? undefined;
}

export function childrenNamed(parent: XmlElement | undefined, name: string): XmlElement[] {
  return (parent?.children ?? []).filter(
    (child): child is XmlElement => 'attributes' in child && child.name === name,
  );
}

interface GdalMetadata {
  readonly items: ReadonlyMap<string, string>;
  /** By band, counted from 0. */
  readonly roles: ReadonlyMap<number, BandRole>;
}

/** The XML of a TIFF's GDAL_METADATA tag. Like GDAL, passes over it when it is malformed. */
export async function parseGdalMetadata(xml: string | undefined): Promise<GdalMetadata> {
  const root = xml ? await parseXmlRoot(xml).catch(() => undefined) : undefined;
  const items = new Map<string, string>();
  const roles = new Map<number, BandRole>();
  for (const { attributes, text } of childrenNamed(root, 'Item')) {
    const role = attributes.role === 'colorinterp' ? parseRole(text) : undefined;
    if (role) roles.set(Number(attributes.sample), role);
    else if (attributes.name) items.set(attributes.name.toUpperCase(), text.trim());
  }
  return { items, roles };
}
