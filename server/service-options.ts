// Checks the options that `serve` and the Fastify plugin share.
import { STORE } from '../operations/common-rules.js';
import {
  ANY_TEXT,
  BOOLEAN,
  checkOptions,
  decimalNumber,
  invalidOption,
  type Rule,
  text,
  textList,
  wholeNumber,
} from '../runtime/option-rules.js';
import { SERVICE_DEFAULTS, type ServiceConfig } from './config.js';

/** WebP's limit. */
const LARGEST_SIDE = 16_383;
/** For one process. The kernel addresses 4 GB, and needs some of it for canvases. */
export const LARGEST_CACHE_MB = 3500;

function readPublicUrl(value: unknown): string | undefined {
  if (typeof value !== 'string' || !URL.canParse(value)) return undefined;
  const url = new URL(value);
  if (!/^https?:$/.test(url.protocol) || url.search || url.hash || url.username) return undefined;
  return url.href.replace(/\/+$/, '');
}

export const RULES = {
  store: STORE,
  replica: textList('postgres://user@host/database'),
  cacheMb: wholeNumber(0, LARGEST_CACHE_MB),
  publicUrl: {
    advice: 'Give the address of the viewer, such as https://example.org/maps.',
    read: readPublicUrl,
  },
  trustProxy: BOOLEAN,
  cacheControl: text('Give the value of the header, such as "public, max-age=3600".', /^[ -~]+$/),
  corsOrigin: textList('https://example.org'),
  serviceTitle: ANY_TEXT,
  serviceAbstract: ANY_TEXT,
  serviceKeywords: textList('aerial'),
  contactPerson: ANY_TEXT,
  contactOrganization: ANY_TEXT,
  contactEmail: ANY_TEXT,
  fees: ANY_TEXT,
  accessConstraints: ANY_TEXT,
  extraSrs: textList('EPSG:27700'),
  maxSize: wholeNumber(512, LARGEST_SIDE),
  maxLayers: wholeNumber(1, 1000),
  maxQueue: wholeNumber(0, 1e5),
  renderTimeout: decimalNumber(0.001, 3600),
} satisfies Record<string, Rule<unknown>>;

export type OptionName = keyof typeof RULES;
type ValueOf<Name extends OptionName> = NonNullable<ReturnType<(typeof RULES)[Name]['read']>>;
type CheckedOptions = { readonly [Name in OptionName]?: ValueOf<Name> } & { readonly store: string };
/** An option's name as its user wrote it. */
type Spelling = (name: string) => string;

export function isOptionName(name: string): name is OptionName {
  return Object.hasOwn(RULES, name);
}

/** As a browser sends it, with no slash at the end. */
function originOf(given: string, option: string): string {
  if (given === '*') return given;
  if (/^https?:/i.test(given) && URL.canParse(given)) return new URL(given).origin;
  throw invalidOption(`${option} names "${given}". Give origins such as https://example.org, or *.`);
}

async function checkedCodes(codes: readonly string[], option: string): Promise<string[]> {
  if (codes.length === 0) return [];
  // Every command loads this file, and few need proj4.
  const { findCrs } = await import('../geo/crs-registry.js');
  return codes.map((code) => {
    const crs = findCrs(/^\d+$/.test(code) ? `EPSG:${code}` : code);
    if (crs) return crs.code;
    throw invalidOption(
      `${option} names "${code}", which terrawms cannot compute. Give codes such as EPSG:27700.`,
    );
  });
}

/** Refuses an unknown option or a bad value. `cacheMb` is left unset if it is not given, as its default is the caller's. */
export async function serviceConfigOf(
  given: object,
  spell: Spelling,
): Promise<Omit<ServiceConfig, 'cacheMb'> & Pick<CheckedOptions, 'cacheMb'>> {
  const checked = checkOptions<CheckedOptions>(given, RULES, ['store'], spell);
  const { store, serviceTitle, serviceAbstract, serviceKeywords, ...options } = checked;
  return {
    ...SERVICE_DEFAULTS,
    ...options,
    store,
    title: serviceTitle ?? SERVICE_DEFAULTS.title,
    abstract: serviceAbstract,
    keywords: serviceKeywords,
    corsOrigin: options.corsOrigin?.map((origin) => originOf(origin, spell('corsOrigin'))),
    extraSrs: await checkedCodes(options.extraSrs ?? [], spell('extraSrs')),
  };
}
