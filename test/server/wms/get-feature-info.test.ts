import t from 'tap';
import { addLayer, mapUrl } from '../../support/map-server.js';
import { exceptionIn, readXml } from '../../support/ogc-xml.js';
import { waves } from '../../support/pictures.js';
import {
  addFlatLayer,
  addGroup,
  HALF_BOX,
  PHOTO_BOX,
  PHOTO_LON_LAT,
  PHOTO_VIEW,
  servePhoto,
} from '../../support/protocol-layers.js';

const FILE_NAME = '<b>&amp;"\nlayer = x';

async function addMore(store) {
  const raster = { name: FILE_NAME, box: PHOTO_BOX, width: 20, paint: () => [255, 0, 0] };
  await addLayer(store, 'Red', raster, { srs: 'EPSG:26915' });
  await addFlatLayer(store, 'South', [0, 0, 255], { box: [179, -17, 181, -16], srs: 'EPSG:4326' });
  await addGroup(store, 'Relief', [
    ['Red', 4],
    ['Photo', null, 4],
  ]);
}

const { get, map } = await servePhoto(t, { addMore });
const ask = (more) =>
  get(mapUrl({ ...PHOTO_VIEW, REQUEST: 'GetFeatureInfo', QUERY_LAYERS: 'Photo', X: 10, Y: 20, ...more }));
const found = async (more) =>
  (await ask({ INFO_FORMAT: 'application/json', ...more }))
    .json()
    .features.map(({ properties }) => properties);

const [red, green, blue] = waves(10, 20);
/** The lon/lat is gdaltransform's. */
const PIXEL = {
  layer: 'Photo',
  color: `#${Buffer.from([red, green, blue]).toString('hex')}`,
  ...{ red, green, blue, alpha: 255 },
  longitude: -92.999862,
  latitude: 46.9569443,
  utmZone: '15N',
  easting: 500_010.5,
  northing: 5_200_379.5,
  source: 'photo.png',
  metresPerPixel: 1,
  captureDate: '2020-08-31',
};

t.test('each format has the colour, the position and the source', async (t) => {
  const fields = Object.entries(PIXEL);
  const text = await ask();
  t.equal(text.headers['content-type'], 'text/plain; charset=utf-8');
  t.equal(text.body, fields.map(([name, value]) => `${name} = ${value}\n`).join(''));
  const json = (await ask({ INFO_FORMAT: 'application/geo+json' })).json();
  t.strictSame(json.features[0].properties, PIXEL);
  t.same(json.features[0].geometry, { type: 'Point', coordinates: [PIXEL.longitude, PIXEL.latitude] });
  const html = (await ask({ INFO_FORMAT: 'text/html' })).body;
  const gml = readXml((await ask({ INFO_FORMAT: 'application/vnd.ogc.gml' })).body);
  for (const [name, value] of fields) {
    t.match(html, `>${name}</th><td>${value}</td>`);
    t.equal(gml.first(`terrawms:${name}`).text, String(value));
  }
});

t.test('1.3.0 has I and J and its own axis order, and the colour is that of the map', async (t) => {
  const [west, south, east, north] = PHOTO_LON_LAT;
  const view = { VERSION: '1.3.0', SRS: undefined, CRS: 'EPSG:4326', BBOX: [south, west, north, east] };
  const [pixel] = await found({ ...view, X: undefined, Y: undefined, I: 99.7, J: 299 });
  t.same([pixel.longitude, pixel.latitude], [-92.998505, 46.9545538]);
  const drawn = (await map({ ...PHOTO_VIEW, ...view })).at(99, 299);
  t.ok([pixel.red, pixel.green, pixel.blue].every((value, band) => Math.abs(value - drawn[band]) <= 2));
});

t.test('layers answer topmost first, and a group by the members that it draws', async (t) => {
  const layersOf = async (more) => (await found(more)).map(({ layer }) => layer);
  t.same(await layersOf({ QUERY_LAYERS: 'Photo,South,Red' }), ['Red', 'Photo']);
  t.same(await layersOf({ QUERY_LAYERS: 'Relief' }), ['Photo']);
  t.same(await layersOf({ QUERY_LAYERS: 'Relief', WIDTH: 50, HEIGHT: 50 }), ['Red']);
});

t.test('beyond 180 degrees, the position is the usual one', async (t) => {
  const view = {
    QUERY_LAYERS: 'South',
    SRS: 'EPSG:4326',
    BBOX: [180, -17, 181, -16],
    WIDTH: 1,
    HEIGHT: 1,
    X: 0,
    Y: 0,
  };
  t.match(await found(view), [
    { longitude: -179.5, latitude: -16.5, utmZone: '1S', source: 'picture.png', captureDate: null },
  ]);
});

t.test('no imagery is an empty answer, off the earth too', async (t) => {
  t.equal((await ask({ BBOX: HALF_BOX, X: 300 })).body, 'There is no imagery at this point.\n');
  t.same(await found({ SRS: 'EPSG:4326', BBOX: [0, 95, 5, 100] }), []);
  t.same(
    readXml((await ask({ BBOX: HALF_BOX, X: 300, INFO_FORMAT: 'text/xml' })).body).all('gml:featureMember'),
    [],
  );
});

t.test("a file's name stays text, and its folder is never told", async (t) => {
  const bodyIn = async (INFO_FORMAT) => (await ask({ QUERY_LAYERS: 'Red', INFO_FORMAT })).body;
  t.equal((await found({ QUERY_LAYERS: 'Red' }))[0].source, `${FILE_NAME}.png`);
  t.equal(readXml(await bodyIn('application/vnd.ogc.gml')).first('terrawms:source').text, `${FILE_NAME}.png`);
  t.match(await bodyIn('text/html'), '<td>&lt;b&gt;&amp;amp;&quot;\nlayer = x.png</td>');
  t.match(await bodyIn('text/plain'), '\nsource = <b>&amp;" layer = x.png\n');
});

t.test('exceptions', async (t) => {
  for (const [more, code] of [
    [{ X: 400 }, 'InvalidPoint'],
    [{ Y: -1 }, 'InvalidPoint'],
    [{ X: 'left' }, 'InvalidPoint'],
    [{ Y: undefined }, 'MissingParameterValue'],
    [{ QUERY_LAYERS: 'None' }, 'LayerNotDefined'],
    [{ INFO_FORMAT: 'text/csv' }, 'InvalidFormat'],
  ])
    t.match(exceptionIn((await ask(more)).body), { code, message: Object.keys(more)[0] });
});
