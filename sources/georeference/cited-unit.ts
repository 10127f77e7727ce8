// The unit of length that ERDAS IMAGINE and ArcGIS name in a GeoTIFF's citation, often in place of its key.

const US_SURVEY_FOOT_METRES = 1200 / 3937;

/** As in GDAL, a plain foot is the US survey foot. */
const UNITS: readonly (readonly [names: RegExp, metres: number])[] = [
  [/^(m|met(er|re)s?)$/, 1],
  [/^(km|kilomet(er|re)s?)$/, 1000],
  [/^(cm|centimet(er|re)s?)$/, 0.01],
  [/^(ft|(us_survey_|survey_)?f(ee|oo)t(_us)?)$/, US_SURVEY_FOOT_METRES],
  [/^(international_f(ee|oo)t|f(ee|oo)t_intl)$/, 0.3048],
  [/^(yd|yards?)$/, 0.9144],
  [/^(clarke_f(ee|oo)t|foot_clarke)$/, 0.3047972654],
  [/^indian_f(ee|oo)t$/, 0.3047995142],
  [/^modified_american_f(ee|oo)t$/, 0.304812253],
];

/** Undefined where the citations name none. "GeoTIFF Units" is what IMAGINE wrote the coordinates in. */
export function citedMetresPerUnit(citations: readonly string[]): number | undefined {
  const text = citations.join('\n');
  const name = (/\bGeoTIFF Units = ([^|\r\n]+)/.exec(text) ??
    /\bL?Units = ([^|\r\n]+)/.exec(text))?.[1].trim();
  if (!name) return undefined;
  const metres = UNITS.find(([names]) => names.test(name.toLowerCase().replaceAll(' ', '_')))?.[1];
  if (!metres) throw new Error(`its unit, ${JSON.stringify(name.slice(0, 40))}, is not known`);
  return metres;
}
