import t from 'tap';
import { importViewer } from './bundle.js';

const { readCoordinates, formatLonLat, formatUtm } = await importViewer('ground/coordinates');
const { boxAround, holds } = await importViewer('ground/areas');
const { planeFor } = await importViewer('ground/planes');

const read = (text) =>
  readCoordinates(text, 11).map(({ lonLat }) => lonLat.map((degrees) => Number(degrees.toFixed(4))).join());

t.test('typed degrees are read in every way that makes sense, latitude first', async (t) => {
  for (const text of [
    '37.5, -119.25',
    '37.5 −119.25',
    '-119.25,37.5',
    '(37.5; -119.25)',
    '37.5N 119.25W',
    '119.25 w, 37.5 n',
    'N37.5 W119.25',
    `37°30'N 119°15'00"W`,
    '37° 30′ 0″ N, 119° 15′ W',
    'N 37 30.0 W 119 15.0',
    '37:30, -119:15',
  ]) {
    t.same(read(text), ['-119.25,37.5'], text);
  }
  t.same(read('48.1, 11.5'), ['11.5,48.1', '48.1,11.5']);
  t.same(read('-0 30, 100'), ['100,-0.5'], 'the sign covers the minutes');
});

// The degrees are from gdaltransform.
t.test('typed UTM coordinates are read with a hemisphere, a band or neither', async (t) => {
  for (const text of ['11N 283200 4189600', 'UTM zone 11 n 283200mE, 4189600mN', '283200 4189600']) {
    t.same(read(text), ['-119.4634,37.8281'], text);
  }
  t.same(read('56H 330000 6250000'), ['151.1619,-33.8767']);
  t.same(read('56S 330000 6250000'), ['151.1619,-33.8767'], 'band S does not reach that northing');
  t.same(read('11S 283200 4189600').at(1), '-119.4634,37.8281', 'here it does, so both are offered');
});

t.test('anything else is left for the gazetteer', async (t) => {
  for (const text of [
    'Lake 12',
    '12',
    '95, 95',
    '10, 181',
    '37N 119N',
    '37 61, 10',
    '-37S 10E',
    '61N 500000 0',
  ]) {
    t.same(read(text), [], text);
  }
});

t.test('a position that is shown can be typed back', async (t) => {
  const sydney = [151.2153, -33.8568];
  t.equal(formatLonLat(sydney), '33.85680° S, 151.21530° E');
  t.same(read(formatLonLat(sydney)), [sydney.join()]);
  t.same(read(formatUtm(sydney)), [sydney.join()]);
  t.equal(formatUtm([0, 88]), '');
});

t.test('boxes take the short way across 180 degrees', async (t) => {
  const [west, east, across] = [178, -179, 179.5].map((edge) => ({ lonLatBox: [edge, 0, edge + 1, 1] }));
  t.same(boxAround([west, east]), [178, 0, 182, 1]);
  t.same(boxAround([{ lonLatBox: [-180, -90, 180, 90] }, across]), [-180, -90, 180, 90]);
  t.ok(holds(across, [-179.75, 0.5]));
  t.notOk(holds(across, [-179.25, 0.5]));
});

t.test('the local zone follows the imagery, and gives way where no zone fits', async (t) => {
  const imagery = { areas: [{ zone: 15, lonLatBox: [-91, 40, -89, 41] }], ownCodes: ['EPSG:26915'] };
  const codeAt = (lonLat, metresPerPixel = 1) => planeFor('utm', { lonLat, metresPerPixel }, imagery).code;
  t.equal(codeAt([-89.5, 40.5]), 'EPSG:26915', 'on imagery that overhangs its zone');
  t.equal(codeAt([-89.5, 42]), 'EPSG:32616');
  t.equal(codeAt([151, -34]), 'EPSG:32756');
  t.equal(codeAt([-89.5, 40.5], 10_000), 'EPSG:3857');
  t.equal(codeAt([0, -88]), 'EPSG:4326');
});
