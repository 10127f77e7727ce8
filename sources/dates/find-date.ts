// Finds a date in a name or in a metadata value, in the spellings that deliveries use.

export interface FoundDate {
  /** YYYY-MM-DD, YYYY-MM or YYYY. */
  readonly date: string;
  /** Digits that may also be a sheet's number or a coordinate. */
  readonly isDoubtful?: boolean;
  /** The day and the month could be either way round, so `date` is only the year. */
  readonly isAmbiguous?: boolean;
}

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const MONTH_NAME = `(?<![a-z])(?<month>${MONTHS.map((name) => `${name}|${name.slice(0, 3)}`).join('|')}|sept)(?![a-z])`;
const YEAR = '(?<year>\\d{4})';
const MONTH = '(?<month>\\d\\d)';
const DAY = '(?<day>\\d\\d)';
const GAP = '[-_. ]?';

function patternsOf(...sources: string[]): RegExp[] {
  return sources.map((source) => new RegExp(`(?<!\\d)${source}(?!\\d)`, 'gi'));
}

const SURE_DAYS = patternsOf(
  // NAIP: m_4709963_se_14_1_20200831
  `^[a-z]{1,2}_\\d{7}_[ns][ew]_\\d+_\\w+?_${YEAR}${MONTH}${DAY}`,
  // Landsat: LC08_L2SP_044034_20200815_...
  `^L[CEMOT]\\d\\d_\\w{4}_\\d{6}_${YEAR}${MONTH}${DAY}`,
  // With a time of day, as from Sentinel-2, Planet and drones: 20200815T184919
  `${YEAR}${MONTH}${DAY}[T_-]?[0-2]\\d[0-5]\\d[0-5]\\d`,
  `${YEAR}(?<gap>[-_.:/])${MONTH}\\k<gap>${DAY}`,
  // Maxar: 20AUG31153012-M2AS
  `^(?<year>\\d\\d)${MONTH_NAME}${DAY}\\d{6}`,
  `${YEAR}${GAP}${MONTH_NAME}${GAP}${DAY}`,
  `(?<day>\\d\\d?)${GAP}${MONTH_NAME},?${GAP}${YEAR}`,
  `${MONTH_NAME}${GAP}(?<day>\\d\\d?),?[-_. ]${YEAR}`,
);
const DAY_AND_MONTH = [/(?<!\d)(\d\d?)([-_./])(\d\d?)\2(\d{4})(?!\d)/, /(?<!\d)(\d\d)()(\d\d)(20\d\d)(?!\d)/];
const SURE_MONTHS_AND_YEARS = patternsOf(
  `${MONTH_NAME}${GAP}${YEAR}`,
  `${YEAR}${GAP}${MONTH_NAME}`,
  // USGS's historical sheets: MN_Hibbing_504213_1957_24000_geo
  `^[a-z]{2}_.+_\\d{6,7}_${YEAR}_\\d{5,6}`,
  // France's BD ORTHO: 75-2021-0645-6865-LA93
  `^\\w{2,3}-${YEAR}-\\d{4}-\\d{4}`,
  `^swissimage[\\w-]*?_${YEAR}`,
  // Germany's DOP: dop20rgbi_32_500_5600_1_nw_2021
  `^dop\\d+\\w*_[a-z]{2}_${YEAR}`,
);
/** Eight digits that begin with 19 are more often a sheet's number than a date. */
const DOUBTFUL_DAYS = patternsOf(`(?=20)${YEAR}${MONTH}${DAY}`, `^${YEAR}${MONTH}${DAY}(?=$|[ TZ])`);
const DOUBTFUL_MONTHS = patternsOf(`${YEAR}-${MONTH}$`);

/** Undefined unless it is a day of the calendar, between the first aerial photos and today. */
function validDate(year: string, month?: string, day?: string): string | undefined {
  const monthNumber =
    month && (Number(month) || MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1);
  const parts = [monthNumber, day].flatMap((part) =>
    part === undefined ? [] : String(part).padStart(2, '0'),
  );
  const date = [year.padStart(4, '20'), ...parts].join('-');
  const start = new Date(date);
  return date >= '1850' && start.getTime() <= Date.now() && start.toJSON().startsWith(date)
    ? date
    : undefined;
}

function firstDate(text: string, patterns: readonly RegExp[]): string | undefined {
  return patterns
    .flatMap((pattern) => [...text.matchAll(pattern)])
    .map(({ groups = {} }) => validDate(groups.year, groups.month, groups.day))
    .find(Boolean);
}

function findDayAndMonth(text: string): FoundDate | undefined {
  const [, first, , second, year] = DAY_AND_MONTH.map((pattern) => pattern.exec(text)).find(Boolean) ?? [];
  if (!year) return undefined;
  const readings = [...new Set([validDate(year, first, second), validDate(year, second, first)])].filter(
    (date) => date !== undefined,
  );
  if (readings.length > 1) return { date: year, isAmbiguous: true, isDoubtful: true };
  return readings.length > 0 ? { date: readings[0], isDoubtful: true } : undefined;
}

/** Numbers that look like years: in the names of datums, and as the numbers of tiles, photos, grid squares and sizes. */
const NOT_YEARS = [
  /(nad_?83|nsrs|csrs|cors|gda|nzgd|jgd|cgcs|itrf|etrf|sirgas|epsg)[-_ (]*\d{4}/gi,
  /(?<![a-z])(tile|sheet|img|dji|dsc|scale[-_ ]1)[-_ ]*\d{4}(?!\d)/gi,
  /(?<![A-Za-z])[HNOST][A-Z]\d{4}/g,
  /\d{4}(px|dpi|ft|m)(?![a-z])/gi,
  // A pair of coordinates.
  /(?<!\d)[1-9]\d{3,}[-_ a-z]{1,2}[1-9]\d{3,}/gi,
];

function findLoneYear(text: string): string | undefined {
  const rest = NOT_YEARS.reduce((left, pattern) => left.replace(pattern, '#'), text);
  const years = new Set(
    (rest.match(/(?<!\d)(19|20)\d\d(?!\d)/g) ?? []).flatMap((year) => validDate(year) ?? []),
  );
  return years.size === 1 ? [...years][0] : undefined;
}

/** `text` has no extension. */
export function findDate(text: string): FoundDate | undefined {
  const sure = firstDate(text, SURE_DAYS) ?? firstDate(text, SURE_MONTHS_AND_YEARS);
  if (sure) return { date: sure };
  const day = firstDate(text, DOUBTFUL_DAYS);
  if (day) return { date: day, isDoubtful: true };
  const vaguer = firstDate(text, DOUBTFUL_MONTHS) ?? findLoneYear(text);
  return findDayAndMonth(text) ?? (vaguer ? { date: vaguer, isDoubtful: true } : undefined);
}
