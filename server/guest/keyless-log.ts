// Keeps keys out of another app's log. Its stream is not ours to filter, so the values are cleaned on their way in.
import type { FastifyInstance } from 'fastify';
import { withoutKeys } from '../access/presented-key.js';

type Serializers = Record<string, ((value: unknown) => unknown) | undefined>;

/** Where a pino logger keeps its serializers. The symbol is part of pino's public interface. */
const SERIALIZERS = Symbol.for('pino.serializers');
/** Those that Fastify and our routes log, and the names that apps give to parts of a request. */
const FIELDS = ['req', 'res', 'err', 'msg', 'url', 'query', 'headers'];
/** Deeper than any request or error. */
const MAX_DEPTH = 8;
const HIDDEN = '***';

function cleaned(value: unknown, ancestors: readonly object[] = []): unknown {
  if (typeof value === 'string') return withoutKeys(value);
  if (typeof value !== 'object' || value === null) return value;
  if (ancestors.includes(value) || ancestors.length >= MAX_DEPTH) return '[Object]';
  const path = [...ancestors, value];
  if (Array.isArray(value)) return value.map((item) => cleaned(item, path));
  if ('toJSON' in value && typeof value.toJSON === 'function') return cleaned(value.toJSON(), path);
  const copy: Record<string, unknown> = {};
  for (const [name, field] of Object.entries(value)) {
    // Basic authentication holds the key in base64, where no pattern would find it.
    copy[name] = /^(authorization|key)$/i.test(name) ? HIDDEN : cleaned(field, path);
  }
  return copy;
}

/** The app's own serializers still run first, so its log keeps its form. */
export function keepKeysOutOfLog(scope: FastifyInstance): void {
  const makeLogger = scope.childLoggerFactory;
  scope.setChildLoggerFactory(function (parent, bindings, options, request) {
    const ofApp: Serializers = Reflect.get(parent, SERIALIZERS) ?? {};
    const ofRoute: Serializers = options.serializers ?? {};
    // Fastify chains the serializers of nested plugins by their prototypes.
    const serializers = Object.create(ofRoute);
    for (const field of FIELDS) {
      const serialize = ofRoute[field] ?? ofApp[field];
      serializers[field] = (value: unknown): unknown => cleaned(serialize ? serialize(value) : value);
    }
    return makeLogger.call(this, parent, bindings, { ...options, serializers }, request);
  });
}
