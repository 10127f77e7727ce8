import type { IncomingHttpHeaders } from 'node:http';
import { isIPv6 } from 'node:net';
import type { FastifyRequest } from 'fastify';
import type { LinkTo } from '../../capabilities/service.js';
import { keyToRepeat } from '../access/guarded-catalog.js';
import type { ServiceConfig } from '../config.js';

const HOST = /^([\w.-]{1,253}|\[[\da-f:.]+\])(:\d{1,5})?$/i;
const PATH_PREFIX = /^(\/[\w.~%@:-]+)+\/?$/;

/** A chain of proxies makes a list, in which the first is the one that the client spoke to. */
function firstValue(header: string | string[] | undefined): string | undefined {
  return (
    String(header ?? '')
      .split(',')[0]
      .trim() || undefined
  );
}

/** From X-Forwarded-*, or from Forwarded (RFC 7239). */
function forwarded(
  headers: IncomingHttpHeaders,
  field: 'proto' | 'host' | 'port' | 'prefix',
): string | undefined {
  const standard = new RegExp(`(?:^|;)\\s*${field}="?([^";]+)`, 'i').exec(
    firstValue(headers.forwarded) ?? '',
  );
  return firstValue(headers[`x-forwarded-${field}`]) ?? standard?.[1];
}

export function hostAndPort(host: string, port: number | undefined): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

/** The prefix under which another app has mounted the routes. It may have parameters, as in /:team/maps. */
function mountPathOf({ server, params }: FastifyRequest): string {
  const values = params as Readonly<Record<string, string | undefined>>;
  const pattern = encodeURI(server.prefix.replace(/\/$/, ''));
  return pattern.replace(/:(\w+)/g, (whole, name) => encodeURIComponent(values[name] ?? whole));
}

/** The address that the client knows the server by, with no slash at the end. A malformed header is passed over. */
function publicUrlOf(request: FastifyRequest, { publicUrl, trustProxy }: ServiceConfig): string {
  if (publicUrl) return publicUrl;
  const proxyHeaders = trustProxy ? request.headers : {};
  const proto = forwarded(proxyHeaders, 'proto');
  const proxyHost = forwarded(proxyHeaders, 'host');
  const port = forwarded(proxyHeaders, 'port');
  const prefix = forwarded(proxyHeaders, 'prefix');
  // In another app, `protocol` and `host` follow that app's TLS and its own trust in proxies.
  const scheme = (proto ?? request.protocol)?.toLowerCase() === 'https' ? 'https' : 'http';
  const { localAddress = 'localhost', localPort = 80 } = request.socket;
  const host = [proxyHost, request.host].find(
    (given) => given && HOST.test(given) && URL.canParse(`http://${given}`),
  );
  const url = new URL(`${scheme}://${host ?? hostAndPort(localAddress.split('%')[0], localPort)}`);
  if (port && /^\d+$/.test(port) && !/:\d+$/.test(proxyHost ?? '')) url.port = port;
  const proxyPath = prefix && PATH_PREFIX.test(prefix) ? prefix.replace(/\/$/, '') : '';
  return url.origin + proxyPath + mountPathOf(request);
}

/** Each link carries the request's key, since clients drop it from the address that the user gave them. */
export function linksFor(request: FastifyRequest, config: ServiceConfig): LinkTo {
  const baseUrl = publicUrlOf(request, config);
  const key = keyToRepeat(request);
  return (path) => {
    if (!key) return baseUrl + path;
    if (path.endsWith('?')) return `${baseUrl}${path}key=${key}&`;
    return `${baseUrl}${path}${path.includes('?') ? '&' : '?'}key=${key}`;
  };
}
