// Checks the options that `serve` and the Fastify plugin share.
import { TerrawmsError } from '../runtime/errors.js';
import { SERVICE_DEFAULTS, type ServiceConfig } from './config.js';

/** WebP's limit. */
const LARGEST_SIDE = 16_383;
/** For one process. The kernel addresses 4 GB, and needs some of it for canvases. */
export const LARGEST_CACHE_MB = 3500;

export interface Rule<Value> {
  /** A sentence that says what would work. */
  readonly advice: string;
  /** Undefined if the value breaks the rule. */
  read(value: unknown): Value | undefined;
}

function wholeNumber(min: number, max: number): Rule<number> {
  const { read } = decimalNumber(min, max);
  return {
    advice: `Give a whole number from ${min} to ${max}.`,
    read: (value) => (Number.isInteger(value) ? read(value) : undefined),
  };
}

function decimalNumber(min: number, max: number): Rule<number> {
  return {
    advice: `Give a number from ${min} to ${max}.`,
    read: (value) => (typeof value === 'number' && value >= min && value <= max ? value : undefined),
  };
}

function text(advice: string, pattern: RegExp = /^/): Rule<string> {
  return { advice, read: (value) => (typeof value === 'string' && pattern.test(value) ? value : undefined) };
}

function list(example: string): Rule<string[]> {
  return {
    advice: `Give an array of strings, such as ['${example}'].`,
    read: (value) =>
      Array.isArray(value) && value.every((item) => typeof item === 'string') ? [...value] : undefined,
  };
}

function readPublicUrl(value: unknown): string | undefined {
  if (typeof value !== 'string' || !URL.canParse(value)) return undefined;
  const url = new URL(value);
  if (!/^https?:$/.test(url.protocol) || url.search || url.hash || url.username) return undefined;
  return url.href.replace(/\/+$/, '');
}

const ANY_TEXT = text('Give a string.');

export const RULES = {
  store: text('Give the path of a SQLite file, or a URL like postgres://user@host/database.'),
  replica: list('postgres://user@host/database'),
  cacheMb: wholeNumber(0, LARGEST_CACHE_MB),
  publicUrl: {
    advice: 'Give the address of the viewer, such as https://example.org/maps.',
    read: readPublicUrl,
  },
  trustProxy: {
    advice: 'Give true or false.',
    read: (value: unknown): boolean | undefined => (typeof value === 'boolean' ? value : undefined),
  },
  cacheControl: text('Give the value of the header, such as "public, max-age=3600".', /^[ -~]+$/),
  corsOrigin: list('https://example.org'),
  serviceTitle: ANY_TEXT,
  serviceAbstract: ANY_TEXT,
  serviceKeywords: list('aerial'),
  contactPerson: ANY_TEXT,
  contactOrganization: ANY_TEXT,
  contactEmail: ANY_TEXT,
  fees: ANY_TEXT,
  accessConstraints: ANY_TEXT,
  extraSrs: list('EPSG:27700'),
  maxSize: wholeNumber(512, LARGEST_SIDE),
  maxLayers: wholeNumber(1, 1000),
  maxQueue: wholeNumber(0, 1e5),
  renderTimeout: decimalNumber(0.001, 3600),
} satisfies Record<string, Rule<unknown>>;

export type OptionName = keyof typeof RULES;
type ValueOf<Name extends OptionName> = NonNullable<ReturnType<(typeof RULES)[Name]['read']>>;
type CheckedOptions = { readonly [Name in OptionName]?: ValueOf<Name> };
/** An option's name as its user wrote it. */
type Spelling = (name: OptionName) => string;

export function isOptionName(name: string): name is OptionName {
  return Object.hasOwn(RULES, name);
}

function invalid(message: string): TerrawmsError {
  return new TerrawmsError('invalid-option', message);
}

/** A bad value is not repeated in the message, since it may be a URL with a password. */
function checkEach(given: object, spell: Spelling): CheckedOptions {
  const checked: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    if (!isOptionName(name))
      throw invalid(`There is no option "${name}". The options are ${Object.keys(RULES).join(', ')}.`);
    if (value === undefined) continue;
    checked[name] = RULES[name].read(value);
    if (checked[name] === undefined) throw invalid(`${spell(name)} is not valid. ${RULES[name].advice}`);
  }
  return checked;
}

/** As a browser sends it, with no slash at the end. */
function originOf(given: string, option: string): string {
  if (given === '*') return given;
  if (/^https?:/i.test(given) && URL.canParse(given)) return new URL(given).origin;
  throw invalid(`${option} names "${given}". Give origins such as https://example.org, or *.`);
}

async function checkedCodes(codes: readonly string[], option: string): Promise<string[]> {
  if (codes.length === 0) return [];
  // Every command loads this file, and few need proj4.
  const { findCrs } = await import('../geo/crs-registry.js');
  return codes.map((code) => {
    const crs = findCrs(/^\d+$/.test(code) ? `EPSG:${code}` : code);
    if (crs) return crs.code;
    throw invalid(`${option} names "${code}", which terrawms cannot compute. Give codes such as EPSG:27700.`);
  });
}

/** Refuses an unknown option or a bad value. `cacheMb` is left unset if it is not given, as its default is the caller's. */
export async function serviceConfigOf(
  given: object,
  spell: Spelling,
): Promise<Omit<ServiceConfig, 'cacheMb'> & Pick<CheckedOptions, 'cacheMb'>> {
  const { store, serviceTitle, serviceAbstract, serviceKeywords, ...options } = checkEach(given, spell);
  if (store === undefined) throw invalid(`${spell('store')} is missing. ${RULES.store.advice}`);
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
