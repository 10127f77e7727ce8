import { availableParallelism } from 'node:os';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { DEFAULTS, type ServerConfig } from '../../server/config.js';
import { decimalNumber, wholeNumber } from '../option-values.js';

/** WebP's limit. */
const LARGEST_SIDE = 16_383;
/** The kernel addresses 4 GB, and needs some of it for canvases. */
const LARGEST_CACHE_MB_PER_WORKER = 3500;

type ServeOptions = Omit<ServerConfig, 'store' | 'title' | 'abstract' | 'keywords'> & {
  readonly serviceTitle: string;
  readonly serviceAbstract?: string;
  readonly serviceKeywords?: string[];
};

function option<Value>(
  flags: string,
  description: string,
  parse?: (text: string, previous: Value) => Value,
): Option {
  const made = new Option(flags, description);
  made.env(`TERRAWMS_${made.name().replaceAll('-', '_').toUpperCase()}`);
  const fallback = DEFAULTS[made.attributeName() as keyof typeof DEFAULTS];
  if (fallback !== undefined && !Array.isArray(fallback)) made.default(fallback);
  return parse ? made.argParser(parse) : made;
}

/** The option may be repeated, or its values separated as `separator` says. */
function list(separator: RegExp): (text: string, previous?: string[]) => string[] {
  return (text, previous = []) => [
    ...previous,
    ...text
      .split(separator)
      .map((item) => item.trim())
      .filter(Boolean),
  ];
}

function parsePublicUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.search && !url.hash && !url.username)
    return url.href.replace(/\/+$/, '');
  throw new InvalidArgumentError('Give the address of the viewer, such as https://example.org/maps.');
}

function parseHeaderValue(text: string): string {
  if (/^[ -~]+$/.test(text)) return text;
  throw new InvalidArgumentError('Give the value of the header, such as "public, max-age=3600".');
}

/** The options of `serve` and `demo`. Each reads a TERRAWMS_* variable too. */
export function addServeOptions(command: Command): Command {
  const groups = {
    'Server options:': [
      option('--host <address>', 'the address to listen on; 0.0.0.0 for all'),
      option('--port <n>', 'the port; 0 for any that is free', wholeNumber(0, 65_535)),
      option('--workers <n>', 'worker processes', wholeNumber(1, 1024)).default(
        availableParallelism(),
        'one per core',
      ),
      option(
        '--cache-mb <n>',
        'memory for decoded tiles and popular maps, for all workers together',
        wholeNumber(0, 1e7),
      ),
      option(
        '--replica <url>',
        'a PostgreSQL replica to read tiles from; repeat it for more',
        list(/[\s,]+(?=postgres)/i),
      ),
      option('--public-url <url>', 'the address that clients use, behind a proxy', parsePublicUrl),
      option('--trust-proxy', 'trust the Forwarded and X-Forwarded-* headers'),
      option(
        '--cache-control <value>',
        'the Cache-Control header of maps and capabilities',
        parseHeaderValue,
      ),
      option('--cors-origin <origins>', 'the origins whose pages may read answers (default: any)', list(/,/)),
      option('--log-level <level>', 'debug logs every request').choices([
        'debug',
        'info',
        'warn',
        'error',
        'silent',
      ]),
    ],
    'Capabilities:': [
      option('--service-title <text>', "the service's title").default(DEFAULTS.title),
      option('--service-abstract <text>', 'its description'),
      option('--service-keywords <list>', 'its keywords', list(/,/)),
      option('--contact-person <name>', 'whom to contact'),
      option('--contact-organization <name>', 'their organization'),
      option('--contact-email <address>', 'their address'),
      option('--fees <text>', 'what the service costs (default: none)'),
      option('--access-constraints <text>', 'the terms of use (default: none)'),
      option('--extra-srs <codes>', 'more EPSG codes to list for every layer', list(/[\s,]/)),
    ],
    'Limits:': [
      option('--max-size <pixels>', "a map's width and height", wholeNumber(512, LARGEST_SIDE)),
      option(
        '--max-layers <n>',
        'layers in one request (default: all of the store, and at least 32)',
        wholeNumber(1, 1000),
      ),
      option(
        '--max-queue <n>',
        'how many small maps may wait in each worker; large maps get shorter queues',
        wholeNumber(0, 1e5),
      ),
      option('--max-url-bytes <n>', "a request's URL", wholeNumber(256, 2 ** 20)),
      option('--max-body-bytes <n>', "a request's body", wholeNumber(256, 2 ** 24)),
      option(
        '--render-timeout <seconds>',
        'the time for one map, waiting included',
        decimalNumber(0.001, 3600),
      ),
      option(
        '--client-timeout <seconds>',
        'the time for a client to send its request',
        decimalNumber(0.1, 3600),
      ),
    ],
  };
  for (const [heading, options] of Object.entries(groups)) {
    for (const each of options) command.addOption(each.helpGroup(heading));
  }
  return command;
}

/** To commander a variable that is set at all means yes, even TERRAWMS_TRUST_PROXY=false. */
function trustsProxy(command: Command): boolean {
  if (command.getOptionValueSource('trustProxy') !== 'env') return command.getOptionValue('trustProxy');
  const text = process.env.TERRAWMS_TRUST_PROXY ?? '';
  if (/^(0|false|no|off|1|true|yes|on)$/i.test(text)) return /^(1|true|yes|on)$/i.test(text);
  throw new Error(`TERRAWMS_TRUST_PROXY is "${text}". Give true or false.`);
}

/** As a browser sends it, with no slash at the end. */
function originOf(text: string): string {
  if (text === '*') return text;
  if (/^https?:/i.test(text) && URL.canParse(text)) return new URL(text).origin;
  throw new Error(`--cors-origin names "${text}". Give origins such as https://example.org, or *.`);
}

async function checkedCodes(codes: readonly string[]): Promise<string[]> {
  if (codes.length === 0) return [];
  const { findCrs } = await import('../../geo/crs-registry.js');
  return codes.map((code) => {
    const crs = findCrs(/^\d+$/.test(code) ? `EPSG:${code}` : code);
    if (crs) return crs.code;
    throw new Error(
      `--extra-srs names "${code}", which terrawms cannot compute. Give codes such as EPSG:27700.`,
    );
  });
}

export async function serverConfigOf(command: Command, store: string): Promise<ServerConfig> {
  const { serviceTitle, serviceAbstract, serviceKeywords, ...options } = command.opts<ServeOptions>();
  if (options.cacheMb / options.workers > LARGEST_CACHE_MB_PER_WORKER) {
    throw new Error(
      `--cache-mb allows ${LARGEST_CACHE_MB_PER_WORKER} for each worker. Lower it, or raise --workers.`,
    );
  }
  return {
    ...DEFAULTS,
    ...options,
    store,
    title: serviceTitle,
    abstract: serviceAbstract,
    keywords: serviceKeywords,
    corsOrigin: options.corsOrigin?.map(originOf) ?? DEFAULTS.corsOrigin,
    trustProxy: trustsProxy(command),
    extraSrs: await checkedCodes(options.extraSrs ?? []),
  };
}
