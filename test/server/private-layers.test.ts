import { subscribe } from 'node:diagnostics_channel';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { withoutKeys } from '../../server/access/presented-key.js';
import { hashOfKey, newKey } from '../../tilestore/access.js';
import { copyStore } from '../../tilestore/copy-store.js';
import { mapUrl, newStore, serveStore } from '../support/map-server.js';
import { readXml } from '../support/ogc-xml.js';
import { addFlatLayer, addGroup, PHOTO_BOX } from '../support/protocol-layers.js';
import { scratchPath } from '../support/scratch.js';
import { envelopeOf, LANDMARKS, V1 } from '../support/soap.js';

const routes = new Set();
subscribe('fastify.initialization', ({ fastify }) =>
  fastify.addHook('onRoute', ({ method, url }) => {
    for (const each of [method].flat()) if (/GET|POST/.test(each)) routes.add(`${each} ${url}`);
  }),
);

async function addKey(store, name, layerNames) {
  const { layers } = await store.readCatalog();
  const key = newKey();
  const layerIds = layerNames?.map((layerName) => layers.get(layerName.toLowerCase()).id) ?? null;
  await store.addKey({ name, hash: hashOfKey(key), layerIds, createdAt: '' });
  return key;
}

const setPrivate = (store, name, isPrivate = true) =>
  store.writeLayer(name, (writer) => writer.update({ isPrivate }));

async function copyOf(store) {
  const location = scratchPath('copy.db');
  await copyStore(store.name, location);
  return newStore(t, location);
}

// Three stores: Secret is public in one, private in one, and absent from one.
const open = await newStore(t);
await addFlatLayer(open, 'Base', [0, 0, 255]);
const settings = { title: 'Classified', attribution: 'The client', theme: 1 };
await addFlatLayer(open, 'Secret', [255, 0, 0], { width: 400, date: '2020-01-02', settings });
await addGroup(open, 'Mixed', [['Base'], ['Secret']]);
await addGroup(open, 'Only', [['Secret']]);
const guarded = await copyOf(open);
await setPrivate(guarded, 'Secret');
const absent = await copyOf(open);
for (const name of ['Only', 'Secret']) await absent.writeLayer(name, (writer) => writer.remove());
const KEY = await addKey(guarded, 'client', ['Secret']);
const OTHER_KEY = await addKey(guarded, 'other', ['Base']);
const [withOpen, withGuarded, withAbsent] = await Promise.all(
  [open, guarded, absent].map((store) => serveStore(t, store)),
);

const point = { Lon: -92.997, Lat: 46.955 };
const tile = { Theme: 1, Scale: 'Scale1m', Scene: 15, X: 2500, Y: 26_000 };
const view = { SRS: 'EPSG:26915', BBOX: PHOTO_BOX, WIDTH: 20, HEIGHT: 20 };
const NAMES = ['Secret', 'Mixed', 'Only', 'DOQ', 'Nothing'];
const wmsQueries = [
  'REQUEST=GetCapabilities&VERSION=1.1.1',
  'REQUEST=GetCapabilities&VERSION=1.3.0',
  ...NAMES.flatMap((name) =>
    [
      {},
      { EXCEPTIONS: 'inimage', WIDTH: 400 },
      { REQUEST: 'GetLegendGraphic', LAYER: name },
      { REQUEST: 'GetFeatureInfo', QUERY_LAYERS: name, X: 1, Y: 1 },
    ].map((more) => mapUrl({ ...view, LAYERS: name, ...more }, '').slice(1)),
  ),
];
const wmtsQueries = [
  '',
  ...NAMES.map(
    (name) => `REQUEST=GetTile&LAYER=${name}&FORMAT=image/png&TILEMATRIX=10&TILECOL=247&TILEROW=360`,
  ),
];
const soapBodies = [
  envelopeOf('GetTheme', { theme: 1 }),
  envelopeOf('GetTile', { id: tile }),
  envelopeOf('GetTileMetaFromTileId', { id: tile }),
  envelopeOf('GetLatLonMetrics', { point }),
  envelopeOf('GetAreaFromPt', {
    center: point,
    theme: 1,
    scale: 'Scale1m',
    displayPixWidth: 9,
    displayPixHeight: 9,
  }),
  envelopeOf('GetTheme', { theme: 'Photo' }, V1),
  envelopeOf('GetLandmarkTypes', {}, LANDMARKS),
];
const ASHX = `T=1&S=10&X=2500&Y=26000&Z=15&W=20&H=20&LON=${point.Lon}&LAT=${point.Lat}`;

/** Requests that would show the layer on a route. A route that this does not know fails the test. */
function requestsFor(route) {
  const [method, url] = route.split(' ');
  const withQueries = (queries) =>
    queries.map((query) => (method === 'GET' ? { url: `${url}?${query}` } : { method, url, payload: query }));
  if (/^\/(wms|ogc\w+\.ashx)$/i.test(url)) return withQueries(wmsQueries);
  if (url === '/wmts') return withQueries(wmtsQueries);
  if (url.endsWith('.ashx')) return withQueries([ASHX]);
  if (url.includes('.asmx/')) return withQueries(['theme=1&placeName=x&MaxItems=1&imagePresence=true']);
  if (url.endsWith('.asmx')) return withQueries(method === 'GET' ? ['', 'WSDL'] : soapBodies);
  const paths = {
    '/tiles/:file': (name) => `/tiles/${name}.json`,
    '/tiles/:layer/:z/:x/:file': (name) => `/tiles/${name}/10/247/360.png`,
    '/wmts/1.0.0/:layer/:style/:tileMatrixSet/:tileMatrix/:tileRow/:tileCol.:format': (name) =>
      `/wmts/1.0.0/${name}/default/WebMercatorQuad/10/360/247.png`,
  };
  if (paths[url]) return NAMES.map((name) => ({ url: paths[url](name) }));
  if (/^\/($|places$|viewer\/|examples\/|wmts\/1.0.0\/WMTS)/.test(url)) return withQueries(['q=x']);
  throw new Error(`Say which requests could show a private layer at ${route}.`);
}

const OPERATIONS = ['GET /health', 'GET /ready', 'GET /metrics'];
const requests = [...routes].filter((route) => !OPERATIONS.includes(route)).flatMap(requestsFor);

const withParameter = (request, key) => ({
  ...request,
  url: `${request.url}${request.url.includes('?') ? '&' : '?'}key=${key}`,
});
const withHeader = (request, authorization) => ({ ...request, headers: { authorization } });
const basic = (key) => `Basic ${Buffer.from(`any one:${key}`).toString('base64')}`;
const send = ({ app }, request) =>
  app.inject({ ...request, headers: { 'content-type': 'text/plain', ...request.headers } });

/** Without the revision, which differs from store to store, and without the key in links. */
function contentOf({ statusCode, rawPayload }) {
  const text = rawPayload.toString('latin1').replace(/updateSequence="\d+"/, '');
  return `${statusCode} ${text.replace(/(?<=\?)key=twk_\w{40}&amp;|(\?|&amp;|&)key=twk_\w{40}(?!&)/g, '')}`;
}

t.test('on every route, a key shows the layer, and without it the layer does not exist', async (t) => {
  const faults = [];
  const telling = new Set();
  for (const request of requests) {
    const [shown, hidden] = [
      contentOf(await send(withOpen, request)),
      contentOf(await send(withAbsent, request)),
    ];
    if (shown !== hidden) telling.add(request.url.split('?')[0].split('/')[1]);
    // The key goes first and twice, so that the answer cache holds the picture.
    for (const [name, variant, expected, isKeyed] of [
      ['key=', withParameter(request, KEY), shown, true],
      ['Bearer', withHeader(request, `Bearer ${KEY}`), shown, true],
      ['Basic', withHeader(request, basic(KEY)), shown, true],
      ['no key', request, hidden, false],
      ["another layer's key", withParameter(request, OTHER_KEY), hidden, true],
    ]) {
      const answer = await send(withGuarded, variant);
      const caching = answer.headers['cache-control'] ?? '';
      if (contentOf(answer) !== expected) faults.push(`${name}: ${request.url} ${request.payload}`);
      if (isKeyed && (!caching.startsWith('private') || caching.includes('public')))
        faults.push(`${caching}: ${request.url}`);
    }
    for (const wrong of [
      withParameter(request, 'twk_0'),
      withHeader(request, 'Bearer x'),
      withHeader(request, basic('x')),
    ]) {
      const { statusCode, headers } = await send(withGuarded, wrong);
      if (statusCode !== 401 || !headers['www-authenticate'])
        faults.push(`a wrong key got ${statusCode}: ${request.url}`);
    }
  }
  t.same(faults, []);
  t.same(
    [...telling].sort(),
    [
      ...[
        'GetImageArea.ashx',
        'LandmarkService.asmx',
        'TerraService.asmx',
        'TerraService2.asmx',
        'download.ashx',
        'examples',
      ],
      ...[
        'gettile.ashx',
        'ogccapabilities.ashx',
        'ogcmap.ashx',
        'ogcmap6.ashx',
        'ogcwms.ashx',
        'tile.ashx',
        'tiles',
        'viewer',
        'wms',
        'wmts',
      ],
    ],
    'the requests do tell the two stores apart',
  );
});

t.test('every link in a document carries a key that came as a parameter, and only such a key', async (t) => {
  const linksIn = ({ body }) => [...body.matchAll(/"(http:\/\/localhost[^"]*)"/g)].map(([, link]) => link);
  for (const url of [
    '/wms?REQUEST=GetCapabilities',
    '/wmts?',
    '/tiles/Secret.json?style=UtmGrid',
    '/TerraService2.asmx?WSDL',
  ]) {
    const links = linksIn(await withGuarded.get(`${url}&KEY=${KEY}`));
    t.ok(links.length > 0 && links.every((link) => link.includes(`key=${KEY}`)), url);
    t.notMatch((await withGuarded.get(url, { authorization: `Bearer ${KEY}` })).body, KEY);
  }
  const { body } = await withGuarded.get(`/wms?key=${KEY}?REQUEST=GetCapabilities`);
  t.equal(
    readXml(body).first('Get').first('OnlineResource').attributes['xlink:href'],
    `http://localhost/wms?key=${KEY}&`,
  );
  const posted = await send(withGuarded, {
    method: 'POST',
    url: '/wms',
    payload: `REQUEST=GetCapabilities&key=${KEY}`,
  });
  t.match(posted.body, 'Classified');
});

t.test('caches and other sites learn nothing', async (t) => {
  const url = mapUrl({ ...view, LAYERS: 'Mixed' });
  const { get } = await serveStore(t, guarded, { cacheControl: 'public, max-age=60, s-maxage=900' });
  const keyed = await get(`${url}&key=${KEY}`);
  t.match(keyed.headers, { 'cache-control': /^private, max-age=60$/, 'referrer-policy': 'no-referrer' });
  const anonymous = await get(url, { 'if-none-match': keyed.headers.etag });
  t.match(anonymous, { statusCode: 200, headers: { 'cache-control': /^public/, vary: 'Authorization' } });
  const again = await get(`${url}&key=${KEY}`, { 'if-none-match': keyed.headers.etag });
  t.match(again, { statusCode: 304, headers: { 'cache-control': /^private/ } });
  t.equal((await get(`${url}&key=${KEY}&key=${OTHER_KEY}`)).statusCode, 401);
  t.equal((await get(`${url}&key=${KEY}`, { authorization: basic("a proxy's") })).statusCode, 200);
  t.equal((await get('/health', { authorization: 'Bearer x' })).statusCode, 200);
  t.equal(withoutKeys(`{"url":"/wms?a=1&KEY=typo&apikey=${KEY}"}`), '{"url":"/wms?a=1&KEY=***&apikey=***"}');
});

t.test('with no private layer, a key or a password changes nothing', async (t) => {
  const url = '/wms?REQUEST=GetCapabilities';
  const plain = await withOpen.get(url);
  const other = await withOpen.get(url, { authorization: basic('for the proxy') });
  t.same([other.body, { ...other.headers, date: '' }], [plain.body, { ...plain.headers, date: '' }]);
  t.equal((await withOpen.get(`${url}&key=x`)).body, plain.body);
  t.equal(plain.headers.vary, 'Accept-Encoding');
});

t.test('a server follows new private layers and revoked keys within a second', async (t) => {
  const store = await copyOf(guarded);
  const everything = await addKey(store, 'staff');
  const { get } = await serveStore(t, store);
  const statusOf = async (key) => (await get(`/tiles/Base.json?key=${key}`)).statusCode;
  t.same([await statusOf(''), await statusOf(KEY), await statusOf(OTHER_KEY)], [200, 200, 200]);
  await setPrivate(store, 'Base');
  await sleep(600);
  t.same([await statusOf(''), await statusOf(KEY), await statusOf(everything)], [404, 404, 200]);
  await store.removeKey('other');
  await sleep(600);
  t.equal(await statusOf(OTHER_KEY), 401);
});

t.test('a key stays out of the log, however it is escaped', async (t) => {
  const escapeAll = (text) => text.replace(/./g, (character) => `%${character.charCodeAt(0).toString(16)}`);
  const secret = KEY.slice('twk_'.length);
  for (const url of [
    `/wms?${encodeURIComponent(`a=1&key=${KEY}`)}`,
    `/wms?a=1%2526KEY%253D${KEY.replace('_', '%255F')}`,
    `/wms?apikey=${KEY.replace('_', '%5f')}`,
    `/wms?apikey=${escapeAll(KEY)}`,
    `/wms?apikey=${encodeURIComponent(escapeAll(KEY))}`,
    `/wms?a=1%26key%3D${secret}`,
  ]) {
    const logged = JSON.parse(withoutKeys(JSON.stringify({ url, status: 200 })));
    t.notMatch(decodeURIComponent(decodeURIComponent(logged.url)), secret.slice(-8), url);
    t.equal(logged.status, 200);
  }
});

t.test('a tile that is popular with a key stays closed to others, and closes with its layer', async (t) => {
  const store = await copyOf(guarded);
  const { get } = await serveStore(t, store);
  const headers = { authorization: `Bearer ${KEY}` };
  const urlsOf = (name) => [
    `/tiles/${name}/10/247/360.png`,
    `/wmts/1.0.0/${name}/default/WebMercatorQuad/10/360/247.png`,
  ];
  const etagOfPopular = async (url, headers) => {
    for (let count = 0; count < 4; count++) t.equal((await get(url, headers)).statusCode, 200);
    return (await get(url, headers)).headers.etag;
  };
  for (const url of urlsOf('Secret')) {
    const held = { 'if-none-match': await etagOfPopular(url, headers) };
    t.match((await get(url, headers)).headers, { 'cache-control': /^private/, vary: 'Authorization' });
    t.equal((await get(url, { ...headers, ...held })).statusCode, 304);
    t.equal((await get(url)).statusCode, 404);
    t.equal((await get(url, held)).statusCode, 404);
    t.equal((await get(url, { authorization: `Bearer ${OTHER_KEY}` })).statusCode, 404);
    t.equal((await get(url, { authorization: 'Bearer wrong' })).statusCode, 401);
  }
  for (const url of urlsOf('Base')) await etagOfPopular(url);
  await setPrivate(store, 'Base');
  await sleep(600);
  for (const url of urlsOf('Base')) t.equal((await get(url)).statusCode, 404);
});
