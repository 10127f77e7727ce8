import sharp from 'sharp';
import t from 'tap';
import { WEB_MERCATOR } from '../../../geo/crs.js';
import { mapUrl } from '../../support/map-server.js';
import { exceptionIn, layerNamed, readXml } from '../../support/ogc-xml.js';
import { coloursOf, decode, difference, painted, waves } from '../../support/pictures.js';
import {
  addGroup,
  EMPTY_BOX,
  HALF_BOX,
  PHOTO_BOX,
  PHOTO_LON_LAT,
  PHOTO_VIEW,
  servePhoto,
} from '../../support/protocol-layers.js';

const { app, get, picture } = await servePhoto(t);
const source = painted(400, 400, waves);
const BOX = 'BBOX=500000,5200000,500400,5200400';
const QUERY = `VERSION=1.1.1&REQUEST=GetMap&LAYERS=Photo&SRS=EPSG:26915&${BOX}&WIDTH=400&HEIGHT=400&FORMAT=image/png`;
const [west, south, east, north] = PHOTO_LON_LAT;
const inDegrees = { LAYERS: 'Photo', SRS: 'EPSG:4326', BBOX: PHOTO_LON_LAT };

async function assertSameMap(t, url, otherUrl) {
  const [one, other] = [await picture(url), await picture(otherUrl)];
  t.ok(new Set(one.data).size > 100 && one.data.equals(other.data), url);
}

t.test('loose spellings that many clients send', async (t) => {
  const queries = {
    'no SERVICE and no STYLES': QUERY,
    'lower case': `service=wms&${QUERY.toLowerCase()}`,
    'mixed case': QUERY.replace('LAYERS', 'LaYeRs').replace('BBOX', 'BbOx'),
    '??': `?${QUERY}`,
    '?&': `&${QUERY}`,
    '&&': `${QUERY.replaceAll('&', '&&')}&`,
    'a second ?': `map=x?${QUERY}`,
    'a key twice': `SERVICE=WMS&${QUERY}&service=wms&layers=Photo`,
    'a + in numbers': QUERY.replace(BOX, 'BBOX=+5e+5,5.2E+6,+500400,5200400'),
    'a + in the format': `${QUERY};+mode=24bit`,
    'WIDTH=400.0': QUERY.replace('400&HEIGHT=400', '400.0&HEIGHT=4e2'),
    'STYLES with no sign': `${QUERY}&STYLES`,
    'STYLES=': `${QUERY}&STYLES=`,
    'STYLES=,': `${QUERY}&STYLES=,`,
    'STYLES=default': `${QUERY}&STYLES=default`,
    '&amp;': QUERY.replaceAll('&', '&amp;'),
    'after a pasted capabilities URL': `SERVICE=WMS&VERSION=1.3.0&REQUEST=GetCapabilities&${QUERY}`,
    'after one that ends in ?': `REQUEST=GetCapabilities?&${QUERY}`,
    'WMS 1.0': QUERY.replace('VERSION=1.1.1&REQUEST=GetMap', 'WMTVER=1.0.0&REQUEST=map').replace(
      'image/png',
      'PNG',
    ),
  };
  for (const [name, query] of Object.entries(queries))
    t.equal(difference(await picture(`/wms?${query}`), source).max, 0, name);
  t.equal((await get(`/wms?${QUERY.replace('png', 'svg+xml')}`)).headers['content-type'], 'image/svg+xml');
});

t.test('a form by POST', async (t) => {
  const post = (url, payload) =>
    app.inject({
      method: 'POST',
      url,
      payload,
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
    });
  const form = String(new URLSearchParams(QUERY));
  t.equal(difference(await decode((await post('/wms?SERVICE=WMS', form)).rawPayload), source).max, 0);
  t.equal(readXml((await post('/wms', 'REQUEST=GetCapabilities\n')).body).name, 'WMS_Capabilities');
  t.equal(exceptionIn((await post('/wms', form.replace('Photo', 'None'))).body).code, 'LayerNotDefined');
});

t.test('QGIS', async (t) => {
  const capabilities = readXml(
    (await get('/wms?SERVICE=WMS&REQUEST=GetCapabilities', { host: 'maps.test:81' })).body,
  );
  const getMap = capabilities.first('GetMap');
  t.equal(getMap.texts('Format')[0], 'image/png');
  t.ok(getMap.texts('Format').includes('image/x-jpegorpng'));
  t.equal(getMap.first('Get').first('OnlineResource').attributes['xlink:href'], 'http://maps.test:81/wms?');
  t.same(capabilities.first('Style').texts('Name'), ['default']);
  const grid = { ...PHOTO_VIEW, STYLES: 'UtmGrid' };
  await assertSameMap(
    t,
    mapUrl({ ...grid, DPI: 192, MAP_RESOLUTION: 192, FORMAT_OPTIONS: 'dpi:192' }),
    mapUrl({ ...grid, DPI: 192 }),
  );
  const print = await get(mapUrl({ ...grid, WIDTH: 4961, HEIGHT: 3508, DPI: 300, FORMAT: 'image/jpeg' }));
  t.match(await sharp(print.rawPayload).metadata(), { width: 4961, height: 3508 }, 'A3 at 300 dpi');
});

t.test('ArcGIS', async (t) => {
  const habits = { EXCEPTIONS: 'XML', BGCOLOR: '0xFEFFFF', STYLES: ',,,', VERSION: '' };
  const mercator = {
    LAYERS: 'Photo',
    BBOX: [
      [west, south],
      [east, north],
    ].flatMap(WEB_MERCATOR.fromLonLat),
  };
  await assertSameMap(
    t,
    mapUrl({ ...inDegrees, ...habits, SRS: undefined, CRS: 'CRS:84' }),
    mapUrl(inDegrees),
  );
  for (const SRS of ['EPSG:102100', 'EPSG:102113', 'EPSG:900913'])
    await assertSameMap(
      t,
      mapUrl({ ...mercator, ...habits, SRS }),
      mapUrl({ ...mercator, SRS: 'EPSG:3857' }),
    );
  t.same(coloursOf(await picture(mapUrl({ ...PHOTO_VIEW, ...habits, BBOX: EMPTY_BOX }))), [
    '254,255,255,255',
  ]);
  t.equal(
    exceptionIn((await get(mapUrl({ ...PHOTO_VIEW, ...habits, LAYERS: 'None' }))).body).code,
    'LayerNotDefined',
  );
  t.equal(readXml((await get('/wms?VERSION=&REQUEST=GetCapabilities')).body).attributes.version, '1.3.0');
});

t.test('GDAL', async (t) => {
  const block = { ...PHOTO_VIEW, VERSION: '1.1.0', WIDTH: 1024, HEIGHT: 1024 };
  const whole = await picture(mapUrl({ ...block, BBOX: [500_000, 5_199_376, 501_024, 5_200_400] }));
  t.same(
    [whole.at(399, 399), whole.at(400, 400)],
    [
      [...waves(399, 399), 255],
      [255, 255, 255, 255],
    ],
  );
  const overZoomed = await picture(
    mapUrl({ ...block, BBOX: [500_010.5, 5_200_379.5, 500_010.500_01, 5_200_379.500_01] }),
  );
  t.same(coloursOf(overZoomed), [`${waves(10, 20)},255`]);
  const info = {
    REQUEST: 'GetFeatureInfo',
    QUERY_LAYERS: 'Photo',
    X: 0,
    Y: 0,
    INFO_FORMAT: 'application/vnd.ogc.gml',
  };
  t.equal(readXml((await get(mapUrl({ ...block, ...info }))).body).first('terrawms:layer').text, 'Photo');
});

t.test('OpenLayers', async (t) => {
  const request = { VERSION: '1.3.0', LAYERS: 'Photo', CRS: 'EPSG:4326', BBOX: [south, west, north, east] };
  const url = mapUrl({ ...request, TILED: 'true', FORMAT_OPTIONS: 'dpi:112.5', DPI: 112.5 });
  await assertSameMap(t, url, mapUrl(inDegrees));
  await assertSameMap(t, mapUrl({ ...request, VERSION: undefined }), mapUrl(inDegrees));
  t.equal((await get(url, { origin: 'https://app.test' })).headers['access-control-allow-origin'], '*');
});

t.test('Leaflet', async (t) => {
  const habits = '&transparent=true&tileSize=256&attribution=%3Ca%3E&maxZoom=';
  const response = await get(
    `/wms?${QUERY.replace('png', 'jpeg').replace(BOX, 'BBOX=5.002e5,5.2e6,5.006e5,5.2004e6')}${habits}`,
  );
  t.equal(response.headers['content-type'], 'image/jpeg');
  t.ok(
    difference(await decode(response.rawPayload), await picture(mapUrl({ ...PHOTO_VIEW, BBOX: HALF_BOX })))
      .mean < 2,
  );
});

t.test('Google Earth', async (t) => {
  const gif = await picture(
    mapUrl({ ...PHOTO_VIEW, BBOX: PHOTO_BOX, HEIGHT: 80, FORMAT: 'image/gif', TRANSPARENT: 'TRUE' }),
  );
  t.ok(
    difference(
      gif,
      painted(400, 80, (column, row) => waves(column, row * 5 + 2)),
    ).mean < 8,
  );
});

t.test('OWSLib', async (t) => {
  const { headers } = await get(mapUrl({ LAYERS: 'None' }));
  t.equal(headers['content-type'], 'application/vnd.ogc.se_xml');
  const capabilities = readXml((await get('/wms?VERSION=1.1.1&REQUEST=GetCapabilities')).body);
  t.equal(
    capabilities.all('Style').filter((style) => style.texts('Name')[0] && style.texts('Title')[0]).length,
    19,
  );
  t.equal(layerNamed(capabilities, 'Photo').first('BoundingBox').attributes.SRS, 'EPSG:26915');
});

t.test("ATAK's version 1.3.1 is 1.3.0, and TerraServer's own address for WMS works", async (t) => {
  const swapped = { ...inDegrees, VERSION: '1.3.1', BBOX: [south, west, north, east] };
  await assertSameMap(t, mapUrl(swapped), mapUrl(inDegrees));
  await assertSameMap(t, mapUrl(inDegrees, '/OGCWMS.ASHX'), mapUrl(inDegrees));
  t.match(
    exceptionIn((await get(mapUrl({ ...swapped, VERSION: '1.4.0' }))).body).message,
    /VERSION is "1.4.0"/,
  );
});

t.test('ArcGIS may ask for all the layers at once, however many there are', async (t) => {
  const names = Array.from({ length: 33 }, (_, index) => `L${index}`);
  const addMore = async (store) => {
    for (const name of names) await addGroup(store, name, [['Photo']]);
  };
  const server = await servePhoto(t, { addMore });
  const all = await server.picture(mapUrl({ ...PHOTO_VIEW, LAYERS: ['Photo', ...names] }));
  t.equal(difference(all, source).max, 0);
  t.match((await server.get('/wms?REQUEST=GetCapabilities')).body, '<LayerLimit>34<');
});
