import t from 'tap';
import { utmCrs } from '../../geo/utm.js';
import { newStore, serveStore, until } from '../support/map-server.js';
import { exceptionIn, layerNamed, readXml } from '../support/ogc-xml.js';
import { coloursOf } from '../support/pictures.js';
import {
  AWKWARD_TEXT,
  addFlatLayer,
  addGroup,
  addOddLayers,
  PHOTO_BOX,
  servePhoto,
} from '../support/protocol-layers.js';

const { get, map } = await servePhoto(t, {
  addMore: addOddLayers,
  title: AWKWARD_TEXT,
  abstract: 'Of the prairie',
  keywords: ['aerial', 'topo'],
  contactPerson: 'Map desk',
  contactOrganization: 'Survey',
  contactEmail: 'maps@example.org',
  extraSrs: ['EPSG:3035'],
  maxSize: 5000,
});
const read = async (query, from = get) => readXml((await from(`/wms?REQUEST=GetCapabilities&${query}`)).body);
const [older, newer] = [await read('VERSION=1.1.1'), await read('VERSION=1.3.0')];

const edgesOf = ({ attributes }) => ['minx', 'miny', 'maxx', 'maxy'].map((key) => Number(attributes[key]));
const lonLatBoxOf = (name) => edgesOf(layerNamed(older, name).first('LatLonBoundingBox'));
const boxOf = (capabilities, name, code) =>
  layerNamed(capabilities, name)
    .children('BoundingBox')
    .find(({ attributes }) => (attributes.SRS ?? attributes.CRS) === code);

t.test('the version is the newest that is no newer than the one asked for', async (t) => {
  const versions = {
    '': '1.3.0',
    '9.0.0': '1.3.0',
    '1.3': '1.3.0',
    '1.2.0': '1.1.1',
    '1.1.0': '1.1.0',
    '1.0.0': '1.1.0',
  };
  for (const [asked, given] of Object.entries(versions))
    t.equal((await read(`VERSION=${asked}`)).attributes.version, given);
  t.match(
    exceptionIn((await get('/wms?REQUEST=GetCapabilities&VERSION=new')).body).message,
    'Give one of 1.3.0, 1.1.1',
  );
});

t.test('the service is described as the operator says', async (t) => {
  for (const service of [older, newer].map((capabilities) => capabilities.first('Service'))) {
    const names = [
      'Title',
      'Abstract',
      'Keyword',
      'ContactPerson',
      'ContactOrganization',
      'ContactElectronicMailAddress',
    ];
    t.same(
      names.flatMap((name) => service.all(name).map(({ text }) => text)),
      [AWKWARD_TEXT, 'Of the prairie', 'aerial', 'topo', 'Map desk', 'Survey', 'maps@example.org'],
    );
  }
  t.same([newer.first('MaxWidth').text, newer.first('MaxHeight').text], ['5000', '5000']);
});

t.test("a layer's texts stay text, and a character that XML forbids is replaced", async (t) => {
  for (const layer of [older, newer].map((capabilities) => layerNamed(capabilities, 'ns:Zürich_1.5'))) {
    t.same(layer.texts('Title'), [`${AWKWARD_TEXT}\ufffd`]);
    t.same(layer.texts('Abstract'), [AWKWARD_TEXT]);
    t.same(layer.first('Attribution').texts('Title'), [AWKWARD_TEXT]);
  }
});

t.test("the root has the usual systems and the operator's, and a layer adds its own", async (t) => {
  const usZones = Array.from({ length: 18 }, (_, index) => `EPSG:${26903 + index}`);
  t.same(older.first('Layer').texts('SRS'), ['EPSG:4326', 'EPSG:3857', 'EPSG:3035', ...usZones]);
  t.ok(newer.first('Layer').texts('CRS').includes('CRS:84'));
  t.same(layerNamed(older, 'Photo').texts('SRS'), []);
  // OpenLayers gives a group's members the systems of the group alone, so the group repeats the root's.
  t.same(
    layerNamed(older, 'Far').texts('SRS').toSorted(),
    [...older.first('Layer').texts('SRS'), 'EPSG:2056', 'EPSG:25832', 'EPSG:32632', 'EPSG:32701'].sort(),
  );
});

t.test('a box has its resolution, and both follow the axis order in 1.3.0', async (t) => {
  t.same(edgesOf(boxOf(older, 'Photo', 'EPSG:26915')), PHOTO_BOX);
  t.match(boxOf(older, 'Photo', 'EPSG:26915').attributes, { resx: '1', resy: '1' });
  const { minx, miny, maxx, maxy, resx, resy } = boxOf(older, 'Photo', 'EPSG:4326').attributes;
  t.ok(Math.abs((maxx - minx) / resx - 400) < 4 && Math.abs((maxy - miny) / resy - 400) < 4);
  t.same(boxOf(newer, 'Photo', 'CRS:84').attributes, { CRS: 'CRS:84', minx, miny, maxx, maxy, resx, resy });
  const swapped = { minx: miny, miny: minx, maxx: maxy, maxy: maxx, resx: resy, resy: resx };
  t.same(boxOf(newer, 'Photo', 'EPSG:4326').attributes, { CRS: 'EPSG:4326', ...swapped });
});

t.test('an extent comes from the edges, which bulge beyond the corners', async (t) => {
  const [[, atCorner], [, atMiddle]] = [200_000, 500_000].map((easting) =>
    utmCrs(15).toLonLat([easting, 5_600_000]),
  );
  t.ok(atMiddle - atCorner > 0.05);
  t.ok(Math.abs(lonLatBoxOf('Zone')[3] - atMiddle) < 0.001);
});

t.test('every lon/lat box is within the world, across 180 degrees and at the poles too', async (t) => {
  t.same(lonLatBoxOf('World'), [-180, -90, 180, 90]);
  t.same(lonLatBoxOf('Dateline').map(Math.round), [-180, -17, 180, -16]);
  for (const [west, south, east, north] of older.all('LatLonBoundingBox').map(edgesOf))
    t.ok(west >= -180 && west < east && east <= 180 && south >= -90 && south < north && north <= 90);
});

t.test('a layer that a system cannot express has no box in it, and no box has NaN', async (t) => {
  t.ok(boxOf(older, 'Pole', 'EPSG:4326'));
  t.notOk(boxOf(older, 'Pole', 'EPSG:3857'));
  t.notOk(boxOf(older, 'Far', 'EPSG:26915'));
  for (const { attributes } of [...older.all('BoundingBox'), ...newer.all('BoundingBox')]) {
    const { SRS, CRS, ...numbers } = attributes;
    t.ok(
      Object.values(numbers).map(Number).every(Number.isFinite) && numbers.maxx - numbers.minx > 0,
      SRS ?? CRS,
    );
  }
});

t.test('a layer is listed once, inside a group if it can be, and the group credits it', async (t) => {
  const namesIn = (layer) => layer.children('Layer').flatMap((child) => child.texts('Name'));
  t.same(namesIn(newer.first('Layer')), ['Far', 'Photo', 'Pole', 'Twice', 'World']);
  t.same(namesIn(layerNamed(newer, 'Far')), ['Zone', 'ns:Zürich_1.5', 'Dateline']);
  t.same(namesIn(layerNamed(newer, 'Twice')), [], 'so clients ask for the group itself');
  t.same(layerNamed(newer, 'Far').first('Attribution').texts('Title'), [`Several; ${AWKWARD_TEXT}`]);
});

t.test('a member of a group states the scales that the group draws it at', async (t) => {
  t.match(layerNamed(older, 'Zone').first('ScaleHint').attributes, { min: '141.421356237' });
  t.same(layerNamed(newer, 'Zone').texts('MinScaleDenominator'), ['357142.857143']);
  t.same(layerNamed(newer, 'Zone').texts('MaxScaleDenominator'), []);
});

t.test('no scale range hides a layer, which draws from the whole world to a millimetre', async (t) => {
  for (const name of ['ScaleHint', 'MinScaleDenominator', 'MaxScaleDenominator'])
    t.same(
      [older, newer].flatMap((root) =>
        ['Photo', 'Dateline'].flatMap((layer) => layerNamed(root, layer).all(name)),
      ),
      [],
    );
  t.equal(coloursOf(await map({ LAYERS: 'Photo', SRS: 'EPSG:4326', BBOX: '-180,-90,180,90' })).length, 2);
  const tiny = await map({
    LAYERS: 'Photo',
    SRS: 'EPSG:26915',
    BBOX: '500100,5200100,500100.001,5200100.001',
  });
  t.ok(coloursOf(tiny).every((colour) => colour.endsWith(',255')));
});

t.test('updateSequence rises with a change, and tells a client whether its copy is current', async (t) => {
  const store = await newStore(t);
  const ask = async (query) => read(`VERSION=1.1.1&${query}`, (await serveStore(t, store)).get);
  const empty = await ask('');
  t.same(edgesOf(empty.first('LatLonBoundingBox')), [-180, -90, 180, 90]);
  await addFlatLayer(store, 'New', [1, 2, 3]);
  const changed = await ask(`UPDATESEQUENCE=${empty.attributes.updateSequence}`);
  t.ok(layerNamed(changed, 'New'));
  const codeFor = async (sequence) =>
    (await ask(`UPDATESEQUENCE=${sequence}`)).first('ServiceException').attributes.code;
  t.equal(await codeFor(changed.attributes.updateSequence), 'CurrentUpdateSequence');
  t.equal(await codeFor(Number(changed.attributes.updateSequence) + 1), 'InvalidUpdateSequence');
});

t.test('a running server lists a group anew when only one of its members has changed', async (t) => {
  const store = await newStore(t);
  await addFlatLayer(store, 'Member', [1, 2, 3], { settings: { title: 'Before' } });
  await addGroup(store, 'Group', [['Member']]);
  const server = await serveStore(t, store);
  const ask = () => read('VERSION=1.3.0', server.get);
  const titleIn = (capabilities) => layerNamed(layerNamed(capabilities, 'Group'), 'Member').texts('Title');
  const before = await ask();
  t.same(titleIn(before), ['Before']);
  await store.writeLayer('Member', (writer) => writer.update({ title: 'After' }));
  await until(async () => (await ask()).attributes.updateSequence !== before.attributes.updateSequence);
  t.same(titleIn(await ask()), ['After']);
});
