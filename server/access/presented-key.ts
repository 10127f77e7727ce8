// Finds the key in a request, and keeps keys out of the log.
import type { FastifyRequest } from 'fastify';
import { KEY_PREFIX } from '../../tilestore/access.js';
import { Parameters } from '../http/parameters.js';

export interface PresentedKey {
  readonly text: string;
  /** Otherwise it came in the Authorization header, which a client repeats by itself. */
  readonly isParameter: boolean;
}

/** A pattern for the text, with each character as it is or percent-encoded any number of times. */
function escapedOrNot(text: string): string {
  let pattern = '';
  for (const character of text) {
    const codes = [character.toLowerCase(), character.toUpperCase()].map((each) =>
      each.charCodeAt(0).toString(16),
    );
    pattern += `(?:[${character}]|%(?:25)*(?:${codes.join('|')}))`;
  }
  return pattern;
}

const SEPARATOR = ['?', '&', ';'].map(escapedOrNot).join('|');
const KEY_PARAMETER = new RegExp(`((?:${SEPARATOR})${escapedOrNot('key=')})[^&"\\\\]+`, 'gi');
const KEY_ITSELF = new RegExp(`${escapedOrNot(KEY_PREFIX)}[\\w%]+`, 'gi');

function keyInHeader(header: string = ''): string | undefined {
  const [, scheme, credentials] = /^(bearer|basic) +(\S+) *$/i.exec(header) ?? [];
  if (scheme?.toLowerCase() !== 'basic') return credentials;
  return /:(.+)/s.exec(Buffer.from(credentials, 'base64').toString())?.[1].trim();
}

/** `key=` counts before the header, which may be meant for a proxy. Two different keys make one wrong one. */
export function presentedKeyOf(request: FastifyRequest): PresentedKey | undefined {
  const { url, body, headers } = request;
  // Most requests have no key, and need not be parsed for one.
  const mayHaveParameter = /key/i.test(url) || (typeof body === 'string' && /^[^<]*key/i.test(body));
  const values = mayHaveParameter ? Parameters.of(request).all('KEY') : [];
  if (values.length > 0) return { text: [...new Set(values)].join(), isParameter: true };
  const text = keyInHeader(headers.authorization);
  return text ? { text, isParameter: false } : undefined;
}

/** Also hides a key that was pasted into the wrong parameter, or escaped once too often. */
export function withoutKeys(logLine: string): string {
  return logLine.replace(KEY_PARAMETER, '$1***').replace(KEY_ITSELF, '***');
}
