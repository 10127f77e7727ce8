import t from 'tap';
import { serveStore } from '../../support/map-server.js';
import { readXml } from '../../support/ogc-xml.js';
import { servePhoto } from '../../support/protocol-layers.js';

const { store, get } = await servePhoto(t);
const behindProxy = await serveStore(t, store, { trustProxy: true });

async function baseFor(from, headers) {
  const { body } = await from('/wms?REQUEST=GetCapabilities', { host: 'inner:8080', ...headers });
  return readXml(body).first('Get').first('OnlineResource').attributes['xlink:href'].replace('/wms?', '');
}

const FORWARDED = [
  ['https://example.org', { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'example.org' }],
  ['https://example.org', { 'x-forwarded-proto': 'https', host: 'example.org', 'x-forwarded-port': '443' }],
  ['http://example.org:81', { 'x-forwarded-host': 'example.org', 'x-forwarded-port': '81' }],
  ['http://example.org:81', { 'x-forwarded-host': 'example.org:81', 'x-forwarded-port': '81' }],
  ['http://example.org:81', { host: 'example.org:81', 'x-forwarded-port': '81' }],
  ['http://example.org:81', { 'x-forwarded-host': 'example.org:81', 'x-forwarded-port': '80' }],
  ['https://outer', { 'x-forwarded-proto': 'https, http', 'x-forwarded-host': 'outer, middle' }],
  [
    'https://[2001:db8::1]:8443',
    { forwarded: 'for=192.0.2.1;Proto=https;host="[2001:db8::1]:8443", host=middle' },
  ],
  ['http://inner:8080/maps/v1', { 'x-forwarded-prefix': '/maps/v1/' }],
];

t.test("a trusted proxy's headers give the scheme, host, port and path", async (t) => {
  for (const [base, headers] of FORWARDED) t.equal(await baseFor(behindProxy.get, headers), base);
});

t.test('unless the proxy is trusted, only Host counts', async (t) => {
  for (const [, headers] of FORWARDED)
    t.equal(await baseFor(get, headers), `http://${headers.host ?? 'inner:8080'}`);
});

t.test('a malformed header is passed over', async (t) => {
  const headers = {
    'x-forwarded-proto': 'javascript',
    'x-forwarded-host': 'a"><b',
    'x-forwarded-port': '80x',
    'x-forwarded-prefix': '//other/"',
  };
  t.equal(await baseFor(behindProxy.get, headers), 'http://inner:8080');
  t.match(await baseFor(get, { host: 'user@other/path' }), /^http:\/\/(localhost|127\.0\.0\.1)$/);
});

t.test(
  '--public-url beats every header, in every document, whether or not the proxy takes its path off',
  async (t) => {
    const { get } = await serveStore(t, store, { publicUrl: 'https://example.org/maps', trustProxy: true });
    for (const path of [
      '/wms?REQUEST=GetCapabilities&VERSION=1.1.1',
      '/wms?REQUEST=GetCapabilities',
      '/wmts',
      '/tiles/Photo.json',
    ]) {
      const { body } = await get(path, { 'x-forwarded-host': 'other' });
      const urls = [...body.matchAll(/(?:href="|template="|"tiles":\[")([^"]+)/g)].map(([, url]) => url);
      t.ok(urls.length > 0 && urls.every((url) => url.startsWith('https://example.org/maps/')), path);
      t.equal((await get(`/maps${path}`)).body, body);
    }
  },
);
