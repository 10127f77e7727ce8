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
function parseRole(text: string | undefined): BandRole | undefined {
  const name = text?.trim().toLowerCase() ?? '';
  return Object.hasOwn(ROLES, name) ? ROLES[name] : undefined;
}

/** What a file or its sidecar says about one band. What it does not say is left out. */
export interface BandFacts {
  readonly role?: BandRole;
  /** The colour that its description names, as in "B04 (red)". */
  readonly describedRole?: BandRole;
  readonly scale?: number;
  readonly offset?: number;
}

function parseDescribedRole(text: string = ''): BandRole | undefined {
  const words = text.toLowerCase().split(/[^a-z]+/);
  const colours = (['red', 'green', 'blue'] as const).filter((colour) => words.includes(colour));
  const isOtherLight = words.some((word) =>
    ['edge', 'infra', 'far', 'coastal', 'deep', 'ultra'].includes(word),
  );
  return colours.length === 1 && !isOtherLight ? colours[0] : undefined;
}

/** A number as C prints it in any locale, with its spellings of infinity and NaN. Undefined for other text. */
export function parseNumber(text: string = ''): number | undefined {
  const [, sign, word] = /^([+-]?)(?:1\.#)?(inf|q?nan|ind)/i.exec(text.trim()) ?? [];
  if (word) return /^inf/i.test(word) ? Number(`${sign}Infinity`) : NaN;
  const value = text.trim() ? Number(text.replace(',', '.')) : NaN;
  return Number.isNaN(value) ? undefined : value;
}

/** GDAL's NODATA_VALUES: one value for each band, all of which must match. */
export function parseNodataValues(text: string = ''): number[] | undefined {
  const values = text
    .trim()
    .split(/\s+/)
    .map((word) => parseNumber(word));
  return values.every((value) => value !== undefined) ? values : undefined;
}

/** From the texts under GDAL's names for them. */
export function bandFactsOf(
  textOf: (name: 'ColorInterp' | 'Description' | 'Scale' | 'Offset') => string | undefined,
): BandFacts {
  const [scale, offset] = [textOf('Scale'), textOf('Offset')]
    .map((text) => parseNumber(text))
    .map((value) => (Number.isFinite(value) && value) || undefined);
  const facts = {
    role: parseRole(textOf('ColorInterp')),
    describedRole: parseDescribedRole(textOf('Description')),
    scale,
    offset,
  };
  return Object.fromEntries(Object.entries(facts).filter(([, value]) => value !== undefined));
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
  readonly bandFacts: ReadonlyMap<number, BandFacts>;
}

/** The XML of a TIFF's GDAL_METADATA tag. Like GDAL, passes over it when it is malformed. */
export async function parseGdalMetadata(xml: string | undefined): Promise<GdalMetadata> {
  const root = xml ? await parseXmlRoot(xml).catch(() => undefined) : undefined;
  const items = new Map<string, string>();
  const textsByBand = new Map<number, Map<string, string>>();
  for (const { attributes, text } of childrenNamed(root, 'Item')) {
    if (attributes.name) items.set(attributes.name.toUpperCase(), text.trim());
    const band = Number(attributes.sample);
    if (attributes.role)
      textsByBand.set(band, (textsByBand.get(band) ?? new Map()).set(attributes.role, text));
  }
  const bandFacts = new Map(
    [...textsByBand].map(([band, texts]) => [band, bandFactsOf((name) => texts.get(name.toLowerCase()))]),
  );
  return { items, bandFacts };
}
