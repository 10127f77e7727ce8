import { gunzipSync } from 'node:zlib';
import t from 'tap';
import { mapUrl, serveStore } from '../../support/map-server.js';
import { addFlatLayer, addGroup, HALF_BOX, PHOTO_VIEW, servePhoto } from '../../support/protocol-layers.js';

const { app, store, get } = await servePhoto(t, {
  addMore: (store) => addGroup(store, 'Group', [['Photo']]),
});
const PICTURES = [
  mapUrl(PHOTO_VIEW),
  '/wms?REQUEST=GetLegendGraphic&LAYER=Photo',
  '/wmts/1.0.0/Photo/default/WebMercatorQuad/16/23063/15838.png',
  '/tiles/Photo/16/15838/23063@2x.jpg',
];
const CAPABILITIES = ['/wms?REQUEST=GetCapabilities', '/wms?REQUEST=GetCapabilities&VERSION=1.1.1', '/wmts'];
const EVERYTHING = [...PICTURES, ...CAPABILITIES, '/tiles/Photo.json'];

t.test('every answer has a strong ETag, which another server honours without drawing', async (t) => {
  const other = await serveStore(t, store, { cacheControl: 'public, max-age=60' });
  const renders = t.capture(other.service.renderer, 'render');
  for (const url of EVERYTHING) {
    const { etag, 'cache-control': cacheControl } = (await get(url)).headers;
    t.match(etag, /^"[\w-]+"$/);
    t.equal(cacheControl, 'public, max-age=0, must-revalidate');
    for (const held of [etag, `"other", W/${etag}`]) {
      const { statusCode, headers, body } = await other.get(url, { 'if-none-match': held });
      t.same(
        [statusCode, headers.etag, headers['cache-control'], body],
        [304, etag, 'public, max-age=60', ''],
      );
    }
    t.equal((await get(url, { 'if-none-match': '"other"' })).statusCode, 200);
  }
  t.same(renders(), []);
});

t.test('whatever changes a map changes its ETag', async (t) => {
  const changes = [
    {},
    { BBOX: HALF_BOX },
    { SRS: 'EPSG:26914' },
    { WIDTH: 40 },
    { HEIGHT: 40 },
    { FORMAT: 'image/jpeg' },
    { TRANSPARENT: 'TRUE' },
    { BGCOLOR: '0x000000' },
    { INTERPOLATIONS: 'nearest' },
    { LAYERS: 'Photo,Photo' },
    { STYLES: 'UtmGrid' },
    { STYLES: 'UtmGrid_Red' },
    { STYLES: 'UtmGrid', DPI: 192 },
    { STYLES: 'UtmGrid', TILED: 'true' },
  ];
  const small = { ...PHOTO_VIEW, WIDTH: 50, HEIGHT: 50 };
  const tags = await Promise.all(
    changes.map(async (change) => (await get(mapUrl({ ...small, ...change }))).headers.etag),
  );
  t.equal(new Set(tags).size, changes.length);
});

t.test("an import changes the tags of its layer and of the layer's groups, and no others", async (t) => {
  const urls = [mapUrl(PHOTO_VIEW), mapUrl({ ...PHOTO_VIEW, LAYERS: 'Group' }), CAPABILITIES[0]];
  const tagsNow = async () => {
    const { get } = await serveStore(t, store);
    return Promise.all(urls.map(async (url) => (await get(url)).headers.etag));
  };
  const changedBy = async (layerName) => {
    const before = await tagsNow();
    await addFlatLayer(store, layerName, [1, 2, 3]);
    return (await tagsNow()).map((tag, index) => tag !== before[index]);
  };
  t.same(await changedBy('Other'), [false, false, true]);
  t.same(await changedBy('Photo'), [true, true, true]);
});

t.test('XML is compressed for a client that takes gzip, under a tag of its own', async (t) => {
  const { get } = await serveStore(t, store);
  for (const url of CAPABILITIES) {
    const [plain, packed] = [await get(url), await get(url, { 'accept-encoding': 'deflate, gzip;q=0.5' })];
    t.match(packed.headers, { 'content-encoding': 'gzip', vary: 'Accept-Encoding' });
    t.equal(String(gunzipSync(packed.rawPayload)), plain.body);
    t.not(packed.headers.etag, plain.headers.etag);
    t.equal(
      (await get(url, { 'accept-encoding': 'gzip', 'if-none-match': packed.headers.etag })).statusCode,
      304,
    );
    t.equal((await get(url, { 'accept-encoding': 'br, gzip;q=0' })).body, plain.body);
  }
});

t.test('HEAD has the headers of GET', async (t) => {
  const { statusCode, headers, body } = await app.inject({ method: 'HEAD', url: PICTURES[0] });
  t.same([statusCode, headers['content-type'], body], [200, 'image/png', '']);
});

t.test('any page may read any answer, errors too, unless the operator names the origins', async (t) => {
  const origin = 'https://app.test';
  const allowed = ({ headers }) => headers['access-control-allow-origin'];
  for (const url of [...EVERYTHING, '/wms', '/tiles/None.json'])
    t.equal(allowed(await get(url, { origin })), '*');
  const asking = {
    origin,
    'access-control-request-method': 'POST',
    'access-control-request-headers': 'if-none-match',
  };
  const { statusCode, headers } = await app.inject({ method: 'OPTIONS', url: '/wms', headers: asking });
  t.equal(statusCode, 204);
  t.match(headers, {
    'access-control-allow-methods': /POST/,
    'access-control-allow-headers': 'if-none-match',
  });
  const narrow = await serveStore(t, store, { corsOrigin: [origin] });
  t.match((await narrow.get(CAPABILITIES[0], { origin })).headers, {
    'access-control-allow-origin': origin,
    vary: 'Origin, Accept-Encoding',
  });
  t.equal(allowed(await narrow.get(CAPABILITIES[0], { origin: 'https://other.test' })), undefined);
});

t.test("a picture's ETag changes with the release", async (t) => {
  const upgraded = await serveStore(t, store);
  upgraded.service.release = '99.0.0';
  for (const url of PICTURES) t.not((await upgraded.get(url)).headers.etag, (await get(url)).headers.etag);
});
