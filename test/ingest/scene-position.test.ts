import t from 'tap';
import { boxAround } from '../../geo/box.js';
import { findCrs } from '../../geo/crs-registry.js';
import { findScenePosition } from '../../ingest/scene-position.js';

function place(code, [west, north], step, width = 1000, height = width) {
  return findScenePosition({
    crs: findCrs(code),
    width,
    height,
    pixelToCrs: [west, step, 0, north, 0, -step],
  });
}

t.test('a UTM source keeps its zone, even where it overhangs', async (t) => {
  t.match(place('EPSG:26915', [900_000, 5e6], 1), { scene: 15, baseScale: 10 });
  t.match(place('EPSG:32733', [500_000, 7e6], 0.6), {
    scene: -33,
    baseScale: 9,
    metresPerPixel: 0.6,
  });
});

t.test('overviews begin lower for small files, and for thin strips', async (t) => {
  const sizes = [[256], [1000], [3000], [25_000, 30]];
  t.same(
    sizes.map((size) => place('EPSG:26915', [500_000, 5e6], 1, ...size).firstScale),
    [11, 13, 14, 11],
  );
});

t.test('another source goes to the zone of its centre, at its size on the ground', async (t) => {
  t.match(place('EPSG:4326', [-96.2, 45], 0.001), { scene: 15, baseScale: 16 });
  t.match(place('EPSG:4326', [263.8, -45], 0.001), { scene: -15 }, 'longitudes from 0 to 360');
  t.equal(boxAround(place('EPSG:4326', [263.8, -45], 0.001).footprint).minX, 263.8 - 360);
  t.match(
    place('EPSG:3857', [1e6, 8.4e6], 2.1),
    { scene: 32, baseScale: 10 },
    'Mercator metres are halves at 60 degrees',
  );
});

t.test('a wide or polar source goes to the geographic scene', async (t) => {
  t.match(place('EPSG:4326', [-180, 90], 0.25, 1440, 720), { scene: 0, baseScale: 25 });
  t.match(place('EPSG:4326', [10, 88], 0.001), { scene: 0 });
  t.match(place('EPSG:3031', [-5e5, 5e5], 1000), { scene: 0, box: { minX: -180, maxX: 180, minY: -90 } });
});

t.test('a fine image on a pole is refused with its own cause', async (t) => {
  t.throws(() => place('EPSG:3031', [-5000, 5000], 10), /near a pole.*coarser/);
});

t.test('coordinates in the wrong units are refused', async (t) => {
  t.throws(() => place('EPSG:4326', [500_000, 5e6], 1), /x 500000 to 501000.*are not degrees.*--srs/);
  t.throws(() => place('EPSG:26915', [-93, 45], 0.001), /look like degrees.*--srs/);
  t.throws(() => place('EPSG:26915', [5e8, 5e8], 1), /nowhere on the earth/);
});
