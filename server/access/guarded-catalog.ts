// The one place that decides which layers a request may see. Routes have no other way to the catalog.
// So nothing after this knows of keys, except to repeat one in links.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { catalogFor, hashOfKey, hasPrivateLayers } from '../../tilestore/access.js';
import type { AccessKey, Catalog } from '../../tilestore/catalog.js';
import type { LiveCatalog } from '../../tilestore/live-catalog.js';
import { withYearLayers } from '../../tilestore/time/year-layers.js';
import { addVary } from '../http/documents.js';
import { HttpError, sendTextFailure } from '../http/failure.js';
import { type PresentedKey, presentedKeyOf } from './presented-key.js';

class WrongKeyError extends HttpError {
  constructor() {
    super(
      401,
      'The key is not valid. Check it for a missing part, or ask the owner of this server for a new one.',
    );
  }
}

const acceptedKeys = new WeakMap<FastifyRequest, PresentedKey>();

/** The key that the links in the answer must carry. */
export function keyToRepeat(request: FastifyRequest): string | undefined {
  const key = acceptedKeys.get(request);
  return key?.isParameter ? key.text : undefined;
}

/** What one revision of the catalog shows to each key. Documents are cached by catalog, so each is made once. */
class Views {
  readonly isRestricted: boolean;
  readonly keyByHash: ReadonlyMap<string, AccessKey>;
  private readonly catalogByKey = new Map<AccessKey | undefined, Catalog>();

  constructor(readonly whole: Catalog) {
    this.isRestricted = hasPrivateLayers(whole);
    this.keyByHash = new Map(whole.keys.map((key) => [key.hash, key]));
  }

  of(key: AccessKey | undefined): Catalog {
    const catalog = this.catalogByKey.get(key) ?? withYearLayers(catalogFor(this.whole, key));
    this.catalogByKey.set(key, catalog);
    return catalog;
  }
}

export class GuardedCatalog {
  private views: Views | undefined;

  constructor(private readonly live: LiveCatalog) {}

  /** Runs `work` on the layers that the request may see. Like `LiveCatalog.use`, it may run it again. */
  use<Result>(reply: FastifyReply, work: (catalog: Catalog) => Result | Promise<Result>): Promise<Result> {
    return this.live.use((whole) => work(this.viewFor(reply, whole)));
  }

  private viewFor(reply: FastifyReply, whole: Catalog): Catalog {
    const views = this.views?.whole === whole ? this.views : new Views(whole);
    this.views = views;
    // With nothing to guard, a password is some proxy's business.
    if (!views.isRestricted) return views.of(undefined);
    addVary(reply, 'Authorization');
    const presented = presentedKeyOf(reply.request);
    if (!presented) return views.of(undefined);
    const key = views.keyByHash.get(hashOfKey(presented.text));
    if (!key) {
      // At "Basic" a browser asks for a password, which cannot mend a URL.
      reply.header('www-authenticate', `${presented.isParameter ? 'Bearer' : 'Basic'} realm="terrawms"`);
      throw new WrongKeyError();
    }
    acceptedKeys.set(reply.request, presented);
    return views.of(key);
  }
}

/** RFC 9111, clause 5.2.2. */
function forOneUser(cacheControl: string): string {
  const kept = cacheControl.split(/\s*,\s*/).filter((part) => !/^(public|private|s-maxage|$)/i.test(part));
  return ['private', ...kept].join(', ');
}

/** On every route of the scope: refuses a wrong key, and keeps what a right one opens out of shared caches. */
export function guardRoutes(scope: FastifyInstance, catalog: GuardedCatalog): void {
  scope.addHook('preHandler', (request, reply, done) => {
    const presented = presentedKeyOf(request);
    if (!presented) return done();
    if (presented.isParameter) reply.header('referrer-policy', 'no-referrer');
    catalog
      .use(reply, () => undefined)
      .then(
        () => done(),
        // A route that needs the store reports its failure in that route's own protocol.
        (error) => (error instanceof WrongKeyError ? sendTextFailure(reply, error) : done()),
      );
  });
  scope.addHook('onSend', (request, reply, payload, done) => {
    if (acceptedKeys.has(request))
      reply.header('cache-control', forOneUser(String(reply.getHeader('cache-control') ?? '')));
    done(null, payload);
  });
}
