import t from 'tap';
import { addLayer, newStore, serveStore } from '../../support/map-server.js';
import { layerNamed, readXml } from '../../support/ogc-xml.js';
import { centroid } from '../../support/pictures.js';
import { run } from '../support/environment.js';
import { project } from '../support/imagery.js';

/** Projected and northing first; geographic; and projected and easting first. */
const CODES = ['EPSG:3035', 'EPSG:31467', 'EPSG:2180', 'EPSG:4258', 'EPSG:4326', 'EPSG:25833', 'EPSG:3857'];
const SPOT = [500_102, 5_600_298];

const store = await newStore(t);
const paint = (column, row) => (Math.hypot(column - 101.5, row - 101.5) < 6 ? [255, 0, 0] : [0, 0, 0]);
await addLayer(
  store,
  'Spot',
  { box: [500_000, 5_600_000, 500_400, 5_600_400], width: 400, paint },
  { srs: 'EPSG:25832' },
);
const { get, map } = await serveStore(t, store, { extraSrs: CODES });
const layer = layerNamed(readXml((await get('/wms?REQUEST=GetCapabilities')).body), 'Spot');

for (const code of CODES) {
  const isNorthFirst = /AXIS\[[^\]]*?,(\w+)/.exec(run('gdalsrsinfo', ['-o', 'wkt2', code]))[1] === 'north';

  t.test(
    `${code} has ${isNorthFirst ? 'y' : 'x'} first in 1.3.0, as GDAL says, and x first in 1.1.1`,
    async (t) => {
      const [x, y] = project('EPSG:25832', code, SPOT);
      const pixel = Math.abs(x) < 180 ? 5e-5 : 4;
      const box = [x - 30 * pixel, y - 60 * pixel, x + 70 * pixel, y + 40 * pixel];
      const inOwnOrder = ([a, b, c, d]) => (isNorthFirst ? [b, a, d, c] : [a, b, c, d]);
      for (const request of [
        { VERSION: '1.3.0', CRS: code, BBOX: inOwnOrder(box) },
        { VERSION: '1.1.1', SRS: code, BBOX: box },
      ]) {
        const picture = await map({ LAYERS: 'Spot', WIDTH: 100, HEIGHT: 100, ...request });
        const [column, row] = centroid(picture, ([red]) => red);
        t.ok(
          Math.hypot(column - 30, row - 40) < 0.25,
          `${request.VERSION}: the spot is at ${column}, ${row}`,
        );
      }
      const { minx, miny, maxx, maxy } = layer
        .all('BoundingBox')
        .find((box) => box.attributes.CRS === code).attributes;
      const [west, south, east, north] = inOwnOrder([minx, miny, maxx, maxy].map(Number));
      t.ok(west < x && x < east && south < y && y < north, 'and the capabilities agree');
    },
  );
}
