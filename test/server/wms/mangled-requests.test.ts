import fc from 'fast-check';
import t from 'tap';
import { mapUrl } from '../../support/map-server.js';
import { exceptionIn, readXml } from '../../support/ogc-xml.js';
import { addGroup, PHOTO_VIEW, servePhoto } from '../../support/protocol-layers.js';

const seeded = { seed: 1998, numRuns: 150 };
const { get } = await servePhoto(t, {
  maxSize: 512,
  addMore: (store) => addGroup(store, 'Group', [['Photo', 1]]),
});

const GOOD = { ...PHOTO_VIEW, WIDTH: 32, HEIGHT: 24, QUERY_LAYERS: 'Photo', LAYER: 'Photo', X: 1, Y: 1 };
const TILE = {
  SERVICE: 'WMTS',
  VERSION: '1.0.0',
  REQUEST: 'GetTile',
  TILEMATRIX: 16,
  TILECOL: 15_838,
  TILEROW: 23_063,
};

const number = fc.oneof(
  fc.double(),
  fc.integer({ min: -600, max: 600 }),
  fc.constantFrom(
    0,
    5e-324,
    1e-300,
    1e-9,
    90,
    -90,
    180,
    -180,
    500_000,
    5_200_000,
    20_037_508.342789244,
    1e15,
    -1e15,
  ),
);
const box = fc
  .tuple(number, number, number, number)
  .map(([a, b, c, d]) => [Math.min(a, c), Math.min(b, d), Math.max(a, c), Math.max(b, d)]);
const junk = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string(),
  number,
  fc.constantFrom(undefined, '', ',', '__proto__', 'constructor'),
);
const plausible = {
  VERSION: fc.constantFrom('1.1.0', '1.3.0', '1.0.0', '0.0'),
  REQUEST: fc.constantFrom('GetMap', 'GetFeatureInfo', 'GetLegendGraphic', 'GetCapabilities'),
  LAYERS: fc.constantFrom('Group', 'Photo,Group'),
  STYLES: fc.constantFrom('UtmGrid', 'GeoGrid'),
  SRS: fc.constantFrom(
    'EPSG:4326',
    'EPSG:3857',
    'EPSG:32701',
    'EPSG:3413',
    'EPSG:5070',
    'EPSG:4267',
    'EPSG:54009',
    'CRS:84',
  ),
  BBOX: box,
  WIDTH: fc.constantFrom(1, 2, 300),
  HEIGHT: fc.constantFrom(1, 2, 300),
  FORMAT: fc.constantFrom('image/jpeg', 'image/tiff', 'image/svg+xml', 'image/x-jpegorpng'),
  EXCEPTIONS: fc.constantFrom('INIMAGE', 'BLANK'),
  TILED: fc.boolean(),
  DPI: fc.constantFrom(1e-9, 30, 1e9),
  INTERPOLATIONS: fc.constantFrom('nearest', 'bicubic'),
};
const KEYS = [
  ...Object.keys({ ...plausible, ...GOOD, ...TILE }),
  'BGCOLOR',
  'INFO_FORMAT',
  'STYLE',
  'UPDATESEQUENCE',
  'FORMAT_OPTIONS',
];
const extreme = fc.record(plausible, { requiredKeys: [] });
const spoiled = fc.dictionary(fc.constantFrom(...KEYS), junk, { maxKeys: 2 });

/** Throws unless the answer is a picture, an answer about a pixel, capabilities or an exception with a code. */
async function assertProperAnswer(url, statuses) {
  const { statusCode, headers, body } = await get(url);
  const type = headers['content-type'];
  if (!statuses.includes(statusCode)) throw new Error(`${statusCode} for ${url}: ${body}`);
  if (/NaN|Infinity/.test(type.includes('svg') ? body.replace(/base64,[^"]*/, '') : ''))
    throw new Error(`NaN in ${url}`);
  if (type.startsWith('image/') || /^(layer = |There is no imagery)/.test(body)) return;
  if (!readXml(body).name.endsWith('Capabilities') && !exceptionIn(body).code)
    throw new Error(`No code for ${url}: ${body}`);
}

t.test('any WMS request, however extreme or spoiled, gets a proper answer', async (t) => {
  const property = fc.asyncProperty(extreme, spoiled, (some, others) =>
    assertProperAnswer(mapUrl({ ...GOOD, ...some, ...others }), [200]),
  );
  await t.resolves(fc.assert(property, seeded));
});

t.test('so does any box in any system, with or without a grid', async (t) => {
  const { SRS, BBOX, STYLES, TILED } = plausible;
  const view = fc.record({ SRS, BBOX, STYLES, TILED }, { requiredKeys: ['SRS', 'BBOX'] });
  await t.resolves(
    fc.assert(
      fc.asyncProperty(view, (some) => assertProperAnswer(mapUrl({ ...GOOD, ...some }), [200])),
      seeded,
    ),
  );
});

t.test('so does a URL with characters struck out and put in', async (t) => {
  const [path, query] = mapUrl(GOOD).split('?');
  const edit = fc.tuple(
    fc.nat(query.length),
    fc.nat(5),
    fc.string({ unit: fc.constantFrom(...'?&=%+,;.-e0F'), maxLength: 4 }),
  );
  const property = fc.asyncProperty(fc.array(edit, { maxLength: 3 }), (edits) => {
    const mangled = edits.reduce(
      (text, [at, struck, put]) => text.slice(0, at) + put + text.slice(at + struck),
      query,
    );
    return assertProperAnswer(`${path}?${mangled}`, [200]);
  });
  await t.resolves(fc.assert(property, seeded));
});

t.test('so does any WMTS request', async (t) => {
  const property = fc.asyncProperty(spoiled, (others) =>
    assertProperAnswer(mapUrl({ ...GOOD, ...TILE, ...others }, '/wmts'), [200, 400, 501]),
  );
  await t.resolves(fc.assert(property, { ...seeded, numRuns: 100 }));
});
