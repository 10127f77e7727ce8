import type { ServiceDescription } from '../capabilities/service.js';

/** What the routes need, under `serve` or in another app. */
export interface ServiceConfig extends ServiceDescription {
  readonly store: string;
  readonly replica: readonly string[];
  readonly cacheMb: number;
  /** With no slash at the end. */
  readonly publicUrl?: string;
  readonly trustProxy: boolean;
  readonly cacheControl: string;
  /** Maps that may wait, in each worker. */
  readonly maxQueue: number;
  /** Seconds, waiting included. */
  readonly renderTimeout: number;
  /** Unset where another app's rules hold. */
  readonly corsOrigin?: readonly string[];
}

/** What the options of `serve` come to. */
export interface ServerConfig extends ServiceConfig {
  readonly host: string;
  readonly port: number;
  readonly workers: number;
  /** For all workers together. */
  readonly cacheMb: number;
  readonly corsOrigin: readonly string[];
  readonly maxUrlBytes: number;
  readonly maxBodyBytes: number;
  /** Seconds that a client has to send its request, and that it may go without reading the answer. */
  readonly clientTimeout: number;
  readonly logLevel: string;
}

export const SERVICE_DEFAULTS = {
  title: 'terrawms',
  replica: [],
  trustProxy: false,
  // Always revalidated: that costs no rendering, and a new import shows at once.
  cacheControl: 'public, max-age=0, must-revalidate',
  // A3 at 300 dpi is 4961 x 3508.
  maxSize: 6000,
  maxQueue: 128,
  renderTimeout: 30,
} satisfies Partial<ServiceConfig>;

export const DEFAULTS = {
  ...SERVICE_DEFAULTS,
  host: '127.0.0.1',
  port: 8080,
  cacheMb: 1024,
  corsOrigin: ['*'],
  maxUrlBytes: 8192,
  maxBodyBytes: 65_536,
  clientTimeout: 30,
  logLevel: 'info',
} satisfies Partial<ServerConfig>;
