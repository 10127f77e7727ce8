// Reads a store's URL, the service file and the PG* variables as psql does (PostgreSQL's manual, "Connection Strings").
// `pg` cannot do it: it gives several of libpq's keywords another meaning, and ignores others.

import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { TerrawmsError } from '../../runtime/errors.js';

export const DEFAULT_SCHEMA = 'terrawms';

/** By libpq's keyword. None is empty. */
export type LibpqParameters = Readonly<Partial<Record<string, string>>>;

export interface StoreUrl {
  /** Safe to show: it holds no password. */
  readonly name: string;
  readonly schema: string;
  readonly parameters: LibpqParameters;
}

/** The keywords that have a variable. Any that is not used or refused here only tunes libpq, and is passed over. */
const VARIABLE_BY_KEYWORD: Readonly<Record<string, string>> = {
  ...Object.fromEntries(
    [
      ...['host', 'hostaddr', 'port', 'user', 'password', 'service', 'options', 'connect_timeout'],
      ...['sslmode', 'sslrootcert', 'sslcert', 'sslkey', 'sslcrl', 'sslcrldir', 'sslcertmode'],
      ...['sslnegotiation', 'requiressl', 'requirepeer', 'gssencmode'],
    ].map((keyword) => [keyword, `PG${keyword.toUpperCase()}`]),
  ),
  dbname: 'PGDATABASE',
  application_name: 'PGAPPNAME',
  channel_binding: 'PGCHANNELBINDING',
  require_auth: 'PGREQUIREAUTH',
  ssl_min_protocol_version: 'PGSSLMINPROTOCOLVERSION',
  ssl_max_protocol_version: 'PGSSLMAXPROTOCOLVERSION',
};

const SEVERAL_HOSTS = 'Name one host. Give the others to "terrawms serve" with --replica.';

/** To pass over one of these would drop a safeguard, or reach another server than the user means. */
const REFUSALS: readonly (readonly [keyword: string, value: RegExp, advice: string])[] = [
  ['host', /,/, SEVERAL_HOSTS],
  ['hostaddr', /,/, SEVERAL_HOSTS],
  ['port', /\D|^\d{6}/, 'Give one port number.'],
  ['passfile', /./, 'Name the file in PGPASSFILE.'],
  ['gssencmode', /^require$/, 'Use TLS, with sslmode=verify-full.'],
  ['require_auth', /./, 'Use channel_binding=require.'],
  ['requirepeer', /./, 'Leave it out.'],
  ['sslcrldir', /./, 'Give one file with sslcrl.'],
  ['sslcertmode', /^require$/, 'Leave it out.'],
];

export function refusalOf(keyword: string, value: string, advice: string): Error {
  const variable = VARIABLE_BY_KEYWORD[keyword];
  const name = variable && process.env[variable] === value ? variable : keyword;
  return new TerrawmsError(
    'invalid-option',
    `terrawms cannot connect to PostgreSQL with ${name}=${value}. ${advice}`,
  );
}

/** Where libpq looks for a user's own certificates. */
export function userFile(name: string): string {
  const { APPDATA } = process.env;
  return process.platform === 'win32' && APPDATA
    ? join(APPDATA, 'postgresql', name)
    : join(homedir(), '.postgresql', name);
}

function withoutEmpty(pairs: readonly (readonly (string | undefined)[])[]): LibpqParameters {
  return Object.fromEntries(pairs.filter(([, value]) => value));
}

function parseUrl(text: string): URL {
  if (/^[^/]*\/\/([^/]*@)?[^/?@]*,[^/?@]*(\/[^@]*)?$/.test(text))
    throw new TerrawmsError('invalid-option', `The store's URL names several hosts. ${SEVERAL_HOSTS}`);
  // libpq lets the host be empty after a user or before a port, and the URL standard does not.
  const withHost = text.replace(/^([^/]*\/\/(?:[^/]*@)?)(?=(:\d+)?(\/|\?|$))/, '$1%00');
  // A raw "#", "?" or "/" ends a password early, and the rest of it would be shown as a path.
  const url = URL.canParse(withHost) ? new URL(withHost) : undefined;
  if (url && !url.hash && !(url.pathname + url.search.split('=')[0]).includes('@')) return url;
  throw new TerrawmsError(
    'invalid-option',
    "The store's URL is not valid. Write postgres://user:password@host:5432/database, with any of " +
      '/ ? # @ % in the password percent-encoded.',
  );
}

function parametersOfUrl(url: URL): LibpqParameters {
  const query = url.search
    .slice(1)
    .split('&')
    .map((pair) => {
      const [keyword, ...value] = pair.split('=');
      // To libpq a "+" is itself. In these two, terrawms has always taken it for a space.
      const plus = ['schema', 'options'].includes(keyword) ? ' ' : '+';
      return [keyword, value.join('=').replaceAll('+', plus)];
    });
  const pairs = [
    ['host', url.hostname.replace(/^%00$|^\[|\]$/g, '')],
    ['port', url.port],
    ['user', url.username],
    ['password', url.password],
    ['dbname', url.pathname.slice(1)],
    ...query,
  ];
  return withoutEmpty(pairs.map((pair) => pair.map((text) => percentDecode(text))));
}

function linesOf(path: string): string[] {
  try {
    return readFileSync(path, 'utf8')
      .split(/[\r\n]/)
      .map((line) => line.trim());
  } catch {
    return [];
  }
}

function parametersOfService(service: string): LibpqParameters {
  const { PGSERVICEFILE, PGSYSCONFDIR } = process.env;
  const own =
    process.platform === 'win32' ? userFile('.pg_service.conf') : join(homedir(), '.pg_service.conf');
  const paths = [PGSERVICEFILE || own, join(PGSYSCONFDIR || '/etc/postgresql-common', 'pg_service.conf')];
  const lines = paths.flatMap((path) => [...linesOf(path), '[]']);
  const start = lines.indexOf(`[${service}]`) + 1;
  if (start === 0) throw refusalOf('service', service, `There is no such service in ${paths.join(' or ')}.`);
  const section = lines.slice(
    start,
    lines.findIndex((line, index) => index >= start && line.startsWith('[')),
  );
  const pairs = section
    .filter((line) => line !== '' && !line.startsWith('#'))
    .map((line) => {
      const [, keyword, value] = /^(\w+)=(.*)$/.exec(line) ?? [];
      if (keyword) return [keyword, value];
      throw refusalOf('service', service, 'Write each line of the service as keyword=value, with no spaces.');
    });
  // The first of two counts.
  return withoutEmpty(pairs.reverse());
}

/** The URL counts before the service file, and that before the variables. */
export function readStoreUrl(location: string): StoreUrl {
  const url = parseUrl(location);
  const { schema = DEFAULT_SCHEMA, ...given } = parametersOfUrl(url);
  const variables = withoutEmpty(
    Object.entries(VARIABLE_BY_KEYWORD).map(([keyword, variable]) => [keyword, process.env[variable]]),
  );
  const service = given.service ?? variables.service;
  const parameters = { ...variables, ...(service && parametersOfService(service)), ...given };
  for (const [keyword, refused, advice] of REFUSALS) {
    const value = parameters[keyword];
    if (value && refused.test(value)) throw refusalOf(keyword, value, advice);
  }
  const { user, host = '', port, dbname = '' } = parameters;
  const address = (host.includes(':') ? `[${host}]` : encodeURIComponent(host)) + (port ? `:${port}` : '');
  const query = schema === DEFAULT_SCHEMA ? '' : `?schema=${encodeURIComponent(schema)}`;
  const name = `${url.protocol}//${user ? `${encodeURIComponent(user)}@` : ''}${address}/${encodeURIComponent(dbname)}${query}`;
  return { name, schema, parameters };
}
