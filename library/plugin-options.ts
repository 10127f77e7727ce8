/** The options of the Fastify plugin. Most are those of `terrawms serve`, under their camelCase names. */
export interface PluginOptions {
  /** The path of a SQLite file, or a URL such as `postgres://user@host/database`. */
  readonly store: string;
  /** The URLs of PostgreSQL replicas to read tiles from. */
  readonly replica?: readonly string[] | undefined;
  /** Megabytes of memory for decoded tiles and popular maps, from 0 to 3500. Default: 256. */
  readonly cacheMb?: number | undefined;
  /**
   * The address at which clients find the viewer, with the prefix, such as `https://example.org/maps`.
   * Every link begins with it. Default: the request's own address.
   */
  readonly publicUrl?: string | undefined;
  /** Whether links follow the `Forwarded` and `X-Forwarded-*` headers. Default: as the app's own `trustProxy` says. */
  readonly trustProxy?: boolean | undefined;
  /** The `Cache-Control` header of maps and capabilities. Default: `public, max-age=0, must-revalidate`. */
  readonly cacheControl?: string | undefined;
  /** The origins whose pages may read answers, or `['*']` for any. Default: the app's own CORS rules, if it has any. */
  readonly corsOrigin?: readonly string[] | undefined;

  /** The service's title in the capabilities and the viewer. Default: `terrawms`. */
  readonly serviceTitle?: string | undefined;
  /** The service's description. */
  readonly serviceAbstract?: string | undefined;
  /** The service's keywords. */
  readonly serviceKeywords?: readonly string[] | undefined;
  /** Whom to contact about the service. */
  readonly contactPerson?: string | undefined;
  /** That person's organization. */
  readonly contactOrganization?: string | undefined;
  /** That person's email address. */
  readonly contactEmail?: string | undefined;
  /** What the service costs. Default: `none`. */
  readonly fees?: string | undefined;
  /** The terms of use. Default: `none`. */
  readonly accessConstraints?: string | undefined;
  /** More coordinate systems to list for every layer, such as `['EPSG:27700']`. */
  readonly extraSrs?: readonly string[] | undefined;

  /** The largest width and height of a map in pixels, from 512 to 16383. Default: 6000. */
  readonly maxSize?: number | undefined;
  /** The most layers in one request, from 1 to 1000. Default: all of the store, and at least 32. */
  readonly maxLayers?: number | undefined;
  /** How many small maps may wait for their turn. Large maps get shorter queues. Default: 128. */
  readonly maxQueue?: number | undefined;
  /** The seconds that one map may take, waiting included. Default: 30. */
  readonly renderTimeout?: number | undefined;
}
