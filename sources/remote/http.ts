import { unescape as percentDecode } from 'node:querystring';
import { shownAddress } from './address.js';
import {
  errorOfStatus,
  type RemoteAnswer,
  type RemoteRequest,
  rangeHeader,
  UnreadableFileError,
} from './remote-file.js';

const MOST_REDIRECTS = 5;

/** For the error of a redirect that was not followed. Only the operator may see where it leads. */
export class RedirectError extends UnreadableFileError {
  constructor(readonly target: string) {
    super('its server sends requests on to another address, and a link never follows that.');
  }
}

function authorizationOf({ username, password }: URL): Record<string, string> {
  if (!username && !password) return {};
  return {
    authorization: `Basic ${Buffer.from(`${percentDecode(username)}:${percentDecode(password)}`).toString('base64')}`,
  };
}

/** A password in the address goes to that address's host alone. Also gives the address that answered. */
export async function getHttp(
  address: string,
  { range, ifRange, signal }: RemoteRequest,
  followsRedirects: boolean,
): Promise<RemoteAnswer & { readonly address: string }> {
  if (!URL.canParse(address)) throw new UnreadableFileError('it is not a valid address.');
  let url = new URL(address);
  for (let redirects = 0; ; redirects++) {
    const response = await fetch(url.origin + url.pathname + url.search, {
      // A range counts the bytes as they are sent, so they must not be compressed.
      headers: {
        'user-agent': 'terrawms',
        'accept-encoding': 'identity',
        ...authorizationOf(url),
        ...(range && { range: rangeHeader(range) }),
        ...(ifRange && { 'if-range': ifRange }),
      },
      redirect: 'manual',
      signal,
    });
    const answer = {
      status: response.status,
      header: (name: string) => response.headers.get(name) ?? undefined,
    };
    if (response.ok && response.body)
      return { ...answer, address: url.href, body: response.body as unknown as AsyncIterable<Uint8Array> };
    await response.body?.cancel();
    const location = answer.status < 400 ? answer.header('location') : undefined;
    if (!location || !URL.canParse(location, url.href))
      throw errorOfStatus(answer, 'Check the address and its password.');
    // Relative to the old address, it keeps the password only if it keeps the host.
    const next = new URL(location, url);
    if (!followsRedirects) throw new RedirectError(shownAddress(next.href));
    if (redirects === MOST_REDIRECTS || ![url.protocol, 'https:'].includes(next.protocol))
      throw new UnreadableFileError('its server redirects too often, or away from HTTPS.');
    url = next;
  }
}
