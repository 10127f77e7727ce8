import t from 'tap';
import { setCaptureDates, setTimeUnit } from '../../ingest/regroup.js';
import { addFiles, editLayer, newStore } from '../support/map-server.js';
import { waves, writeRaster } from '../support/pictures.js';

const srs = 'EPSG:26915';
const file = (name, east, width = 300) =>
  writeRaster({
    name,
    box: [500_000 + east, 5_000_000, 500_300 + east, 5_000_300],
    width,
    paint: (column, row) => waves(column + east, row + name.length * 9),
  });
// The last is of another size class, and so of another mosaic in the same rank.
const FILES = await Promise.all([
  file('a 2020-06-01', 0),
  file('bb 2018-03-01', 150),
  file('ccc 2020-09-01', 250),
  file('undated', 400),
  file('fine 2018-03-01', 100, 700),
  writeRaster({
    name: 'wide 2018-05-05',
    box: [500_000, 5_000_000, 500_700, 5_000_700],
    width: 700,
    paint: waves,
  }),
]);

/** Every overview tile, by what its mosaic stands for. */
async function overviewsOf(store) {
  await store.sweep();
  return store.sql.database.query(`SELECT period, base_scale, first_scale, min_x, max_x, tile_count, scale, x, y, checksum,
    (SELECT group_concat(name) FROM (SELECT name FROM source WHERE mosaic_id = mosaic.id ORDER BY name)) AS names
    FROM mosaic LEFT JOIN tile ON pyramid_id = mosaic.id ORDER BY 1, 2, 3, scale, x, y`);
}

async function imported(t, timeUnit, files = FILES, options = {}) {
  const store = await newStore(t);
  await addFiles(store, 'L', files, { srs, timeUnit, ...options });
  return store;
}

t.test('a change of unit gives the tiles of a fresh import', async (t) => {
  const store = await imported(t, null);
  for (const unit of ['year', 'day', 'month', null]) {
    await editLayer(store, 'L', (edit) => setTimeUnit(edit, unit));
    t.same(await overviewsOf(store), await overviewsOf(await imported(t, unit)), String(unit));
  }
});

t.test('so does a corrected date, and --replace keeps the unit', async (t) => {
  const store = await imported(t, 'year', FILES.slice(0, 3));
  await editLayer(store, 'L', async (edit) => setCaptureDates(edit, await edit.writer.listSources(), '2019'));
  const expected = await overviewsOf(await imported(t, 'year', FILES.slice(0, 3), { date: '2019' }));
  t.same(await overviewsOf(store), expected);
  await addFiles(store, 'L', FILES, { srs, replace: true });
  t.same(await overviewsOf(store), await overviewsOf(await imported(t, 'year')));
});

t.test('a layer of one flight gets its time with no redrawing', async (t) => {
  const store = await imported(t, null, [FILES[0], FILES[2]]);
  const [before] = (await store.readLayer({ name: 'L' })).mosaics;
  await editLayer(store, 'L', (edit) => setTimeUnit(edit, 'year'));
  t.match((await store.readLayer({ name: 'L' })).mosaics, [
    { id: before.id, revision: before.revision, period: '2020-01-01' },
  ]);
});
