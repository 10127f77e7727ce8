import { availableParallelism } from 'node:os';
import { type Command, Option } from 'commander';
import { decimalNumber, wholeNumber } from '../../runtime/option-rules.js';
import { DEFAULTS, type ServerConfig } from '../../server/config.js';
import { isOptionName, LARGEST_CACHE_MB, RULES, serviceConfigOf } from '../../server/service-options.js';
import { numberBy, parsedBy } from '../option-values.js';

/** The options that only a server of our own has. */
type OwnOptions = Pick<
  ServerConfig,
  'host' | 'port' | 'workers' | 'cacheMb' | 'maxUrlBytes' | 'maxBodyBytes' | 'clientTimeout' | 'logLevel'
>;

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

/** The options of `serve` and `demo`. Each reads a TERRAWMS_* variable too. */
export function addServeOptions(command: Command): Command {
  const groups = {
    'Server options:': [
      option('--host <address>', 'the address to listen on; 0.0.0.0 for all'),
      option('--port <n>', 'the port; 0 for any that is free', numberBy(wholeNumber(0, 65_535))),
      option('--workers <n>', 'worker processes', numberBy(wholeNumber(1, 1024))).default(
        availableParallelism(),
        'one per core',
      ),
      option(
        '--cache-mb <n>',
        'memory for decoded tiles and popular maps, for all workers together',
        numberBy(wholeNumber(0, 1e7)),
      ),
      option(
        '--replica <url>',
        'a PostgreSQL replica to read tiles from; repeat it for more',
        list(/[\s,]+(?=postgres)/i),
      ),
      option('--public-url <url>', 'the address that clients use, behind a proxy', parsedBy(RULES.publicUrl)),
      option('--trust-proxy', 'trust the Forwarded and X-Forwarded-* headers'),
      option(
        '--cache-control <value>',
        'the Cache-Control header of maps and capabilities',
        parsedBy(RULES.cacheControl),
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
      option('--max-size <pixels>', "a map's width and height", numberBy(RULES.maxSize)),
      option(
        '--max-layers <n>',
        'layers in one request (default: all of the store, and at least 32)',
        numberBy(RULES.maxLayers),
      ),
      option(
        '--max-queue <n>',
        'how many small maps may wait in each worker; large maps get shorter queues',
        numberBy(RULES.maxQueue),
      ),
      option('--max-url-bytes <n>', "a request's URL", numberBy(wholeNumber(256, 2 ** 20))),
      option('--max-body-bytes <n>', "a request's body", numberBy(wholeNumber(256, 2 ** 24))),
      option(
        '--render-timeout <seconds>',
        'the time for one map, waiting included',
        numberBy(RULES.renderTimeout),
      ),
      option(
        '--client-timeout <seconds>',
        'the time for a client to send its request',
        numberBy(decimalNumber(0.1, 3600)),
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

function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export async function serverConfigOf(command: Command, store: string): Promise<ServerConfig> {
  // --cache-mb is for all workers, so the rule for one process does not fit it.
  const { cacheMb, ...options } = command.opts<OwnOptions>();
  if (cacheMb / options.workers > LARGEST_CACHE_MB) {
    throw new Error(`--cache-mb allows ${LARGEST_CACHE_MB} for each worker. Lower it, or raise --workers.`);
  }
  const shared = Object.fromEntries(Object.entries(options).filter(([name]) => isOptionName(name)));
  const service = await serviceConfigOf({ ...shared, store, trustProxy: trustsProxy(command) }, flagOf);
  return { ...options, ...service, cacheMb, corsOrigin: service.corsOrigin ?? DEFAULTS.corsOrigin };
}
