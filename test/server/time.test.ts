import t from 'tap';
import { setTimeUnit } from '../../ingest/regroup.js';
import { editLayer, mapUrl, newStore, serveStore } from '../support/map-server.js';
import { exceptionIn, layerNamed, readXml } from '../support/ogc-xml.js';
import { coloursOf } from '../support/pictures.js';
import { addFlatLayer, addGroup } from '../support/protocol-layers.js';
import { soapClient } from '../support/soap.js';

/** Five strips of 100 m. Each file covers the first and one of its own, and its red is its year. */
const boxOf = (strips) => [500_000, 5_200_000, 500_000 + 100 * strips, 5_200_400];
const store = await newStore(t);
for (const [date, red, strips, width] of [
  ['2022-06-15', 22, 1, 20],
  ['2016-07-01', 16, 3, 300],
  [undefined, 1, 4, 400],
  ['2018', 18, 2, 100],
])
  await addFlatLayer(store, 'DOQ', [red, 0, 0], { box: boxOf(strips), width, date, timeUnit: 'year' });
await addFlatLayer(store, 'Plain', [2, 0, 0], { box: boxOf(5), date: '2030-01-01' });
await addGroup(store, 'Both', [['Plain'], ['DOQ']]);
const { app, get, map, picture } = await serveStore(t, store);

const VIEW = { SRS: 'EPSG:26915', BBOX: boxOf(5), WIDTH: 50, HEIGHT: 4, INTERPOLATIONS: 'nearest' };
const redsOf = (shown) => [5, 15, 25, 35, 45].map((column) => shown.at(column, 2)[0]).join(' ');
const stripsAt = async (TIME, LAYERS = 'DOQ', from = map) => redsOf(await from({ ...VIEW, LAYERS, TIME }));

t.test('what each kind of TIME draws', async (t) => {
  const expected = {
    '22 18 16 1 0': [
      undefined,
      '',
      'current',
      '2022',
      '2022-01-01',
      '2040-01-01T00:00:00.000Z',
      '2021-12-31T23:00:00-05:00',
    ],
    '18 18 16 1 0': ['2018', '2018-06', '2021-12-31T23:59:59Z', '20190101', '2022-01-01T00:00:00+02:00'],
    '16 16 16 1 0': ['2016-01-01', '1900', '2017-12-31t12z'],
    '18 18 0 0 0': ['2018/2018', '2017/2019/P1Y', '2018-12-31T10:00:00Z/2021', '2018,2019'],
    '22 16 16 0 0': ['2022-01-01,2016-01-01', '../2016,2020/current'],
    '0 0 0 0 0': ['2019/2021'],
  };
  for (const [strips, times] of Object.entries(expected))
    for (const time of times) t.equal(await stripsAt(time), strips, time);
  t.equal(
    redsOf(await picture(`${mapUrl({ ...VIEW, LAYERS: 'DOQ', TRANSPARENT: 1 })}&time=2022-01-01T00:00+02`)),
    '18 18 16 1 0',
  );
  t.equal(await stripsAt('2018/2018', 'Both'), '18 18 2 2 2', 'a group passes it on');
  t.equal(await stripsAt('nonsense', 'Plain'), '2 2 2 2 2');
  t.equal(await stripsAt('2016', 'doq:2018'), '18 18 0 0 0');
});

t.test('a time that cannot be read is refused, with those that would work', async (t) => {
  for (const TIME of [
    'x',
    '18',
    '2018-13',
    '2018-02-30',
    '03/04/2018',
    '2020/2018',
    '2018,',
    '2018-01-01T25',
    '2016/2018/x',
  ]) {
    const { code, message } = exceptionIn((await get(mapUrl({ ...VIEW, LAYERS: 'Both', TIME }))).body);
    t.same(
      [code, /Give one of 2016-01-01, 2018-01-01, 2022-01-01;/.test(message)],
      ['InvalidDimensionValue', true],
      TIME,
    );
  }
  t.match(await get('/tiles/DOQ/0/0/0.png?time=x'), { statusCode: 400, body: /2016-01-01/ });
  t.match(await get('/tiles/DOQ.json?time=x'), { statusCode: 400 });
  t.match(await get('/wmts/1.0.0/DOQ/default/WebMercatorQuad/0/0/0.png?time=x'), {
    statusCode: 400,
    body: /InvalidParameterValue/,
  });
});

t.test('a default or a nearest value is owned up to, and each picture has one ETag', async (t) => {
  const headersAt = async (TIME, LAYERS = 'DOQ') => (await get(mapUrl({ ...VIEW, LAYERS, TIME }))).headers;
  const all = await Promise.all(
    [undefined, '2020-05-05', '2018-01-01', '2018/2018'].map((time) => headersAt(time)),
  );
  t.same(
    all.map(({ warning }) => warning),
    [
      '99 Default value used: time=2022-01-01 ISO8601',
      '99 Nearest value used: time=2018-01-01 ISO8601',
      undefined,
      undefined,
    ],
  );
  t.equal(new Set(all.map(({ etag }) => etag)).size, 3);
  t.equal((await headersAt(undefined, 'Plain')).warning, undefined);
});

t.test('the capabilities', async (t) => {
  const values = '2016-01-01,2018-01-01,2022-01-01';
  const [old, current, wmts] = await Promise.all(
    ['/wms?REQUEST=GetCapabilities&VERSION=1.1.1', '/wms?REQUEST=GetCapabilities', '/wmts'].map(async (url) =>
      readXml((await get(url)).body),
    ),
  );
  for (const name of ['DOQ', 'Both']) {
    t.match(layerNamed(old, name).children('Extent'), [
      { text: values, attributes: { name: 'time', default: '2022-01-01' } },
    ]);
    t.match(layerNamed(current, name).children('Dimension'), [
      { text: values, attributes: { units: 'ISO8601' } },
    ]);
    t.same(layerNamed(wmts, name).first('Dimension').texts('Value').join(), values);
  }
  t.equal(old.all('Dimension').length, 1, 'a member does not declare it again');
  t.same(
    current
      .first('Layer')
      .children('Layer')
      .map((layer) => [layer.texts('Name')[0], layer.children('Dimension').length]),
    [
      ['Both', 1],
      ['DOQ:2016', 0],
      ['DOQ:2018', 0],
      ['DOQ:2022', 0],
    ],
  );
  t.equal(layerNamed(current, 'DOQ:2022').first('BoundingBox').attributes.maxx, '500100');
});

t.test('tiles, feature info and TerraService', async (t) => {
  // Within the first strip.
  const [zoom, column, row] = [20, 253_407, 369_002];
  const tileAt = async (url) => coloursOf(await picture(url)).join();
  const rest = `/wmts/1.0.0/DOQ/default/WebMercatorQuad/${zoom}/${row}/${column}.png`;
  const [template] = (await get('/tiles/DOQ.json?time=2016/2018')).json().tiles;
  for (const [url, red] of [
    [rest, 22],
    [`${rest}?time=2016-01-01`, 16],
    [
      `/wmts?REQUEST=GetTile&LAYER=DOQ&FORMAT=image/png&TILEMATRIX=${zoom}&TILEROW=${row}&TILECOL=${column}&Time=2018`,
      18,
    ],
    [`/tiles/DOQ:2016/${zoom}/${column}/${row}.png`, 16],
    [template.replace('{z}/{x}/{y}', `${zoom}/${column}/${row}`), 18],
  ])
    t.equal(await tileAt(url), `${red},0,0,255`, url);
  const infoOf = async (QUERY_LAYERS, TIME) =>
    (await get(mapUrl({ ...VIEW, REQUEST: 'GetFeatureInfo', QUERY_LAYERS, TIME, X: 5, Y: 2 }))).body;
  t.match(await infoOf('DOQ', '2017'), /red = 16.*captureDate = 2016-07-01/s);
  t.match(await infoOf('DOQ:2018'), /layer = DOQ:2018.*captureDate = 2018\n/s);
  const id = { Theme: 1, Scale: 'Scale500mm', Scene: 15, X: 5001, Y: 52_001 };
  t.match(await soapClient(app).call('GetTileMetaFromTileId', { id }), { Capture: '2018-01-01T00:00:00' });
});

t.test("months, a real layer with a year's name, and a private layer's years", async (t) => {
  const other = await newStore(t);
  for (const month of [3, 9])
    await addFlatLayer(other, 'A', [month, 0, 0], {
      box: boxOf(5),
      date: `2018-0${month}-20`,
      timeUnit: 'month',
    });
  const stripAt = async (time, name = 'A') =>
    (await stripsAt(time, name, (await serveStore(t, other)).map)).split(' ')[0];
  t.same(
    await Promise.all(
      ['2018', '2018-08-31', '2018-09-01', '2018-03-31/2018-04'].map((time) => stripAt(time)),
    ),
    ['9', '3', '9', '3'],
  );
  await t.rejects(stripAt('', 'A:2018'), /not a layer/);
  await editLayer(other, 'A', (edit) => setTimeUnit(edit, 'year'));
  t.equal(await stripAt('', 'A:2018'), '9');
  await other.writeLayer('A', (writer) => writer.update({ isPrivate: true }));
  await t.rejects(stripAt('', 'A:2018'), /not a layer/);
  await other.writeLayer('A', (writer) => writer.update({ isPrivate: false }));
  await addFlatLayer(other, 'a:2018', [77, 0, 0], { box: boxOf(5) });
  t.equal(await stripAt('', 'A:2018'), '77');
});
