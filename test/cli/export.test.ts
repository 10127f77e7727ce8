import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseSync } from '@photostructure/sqlite';
import t from 'tap';
import { runCli, startCli } from '../support/cli.js';
import { addLayer, newStore, serveStore } from '../support/map-server.js';
import { coloursOf, decode, difference, waves } from '../support/pictures.js';
import { addFlatLayer, addGroup, PHOTO_BOX } from '../support/protocol-layers.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';

const location = scratchPath('store.db');
const store = await newStore(t, location);
const settings = { title: 'Waves', attribution: 'A <b> & B' };
const photo = { box: PHOTO_BOX, width: 400, paint: waves };
await addLayer(store, 'Photo', photo, { srs: 'EPSG:26915', lossless: false, settings });
await addFlatLayer(store, 'Years', [18, 0, 0], { date: '2018', timeUnit: 'year' });
await addFlatLayer(store, 'Years', [22, 0, 0], { date: '2022' });
await addFlatLayer(store, 'Dateline', [0, 0, 99], {
  box: [179.999, -17, 180.001, -16.998],
  srs: 'EPSG:4326',
});
await addGroup(store, 'Banded', [
  ['Years', 10],
  ['Dateline', null, 10],
]);

const exportTo = (path, ...args) => runCli(['export', '-o', path, '--store', location, ...args]);

async function exportedTiles(...args) {
  const path = scratchPath('out.mbtiles');
  const { stdout, stderr } = await exportTo(path, ...args);
  if (stderr) throw new Error(stderr);
  const database = new DatabaseSync(path);
  const metadata = database.prepare('SELECT name, value FROM metadata').all();
  const tiles = database
    .prepare(
      'SELECT zoom_level AS z, tile_column AS x, (1 << zoom_level) - 1 - tile_row AS y, tile_data AS data FROM tiles',
    )
    .all();
  database.close();
  return { stdout, tiles, metadata: Object.fromEntries(metadata.map(({ name, value }) => [name, value])) };
}

t.test("by default, every zoom to the full detail, with the server's pictures", async (t) => {
  const { stdout, tiles, metadata } = await exportedTiles('--layer', 'Photo', '--style', 'UtmGrid');
  const [, estimatedKb] = /zooms 0 to 17, up to 30 tiles, about (\d+) kB/.exec(stdout);
  const tileKb = tiles.reduce((sum, { data }) => sum + data.length, 0) / 1000;
  t.ok(Math.abs(estimatedKb / tileKb - 1) < 0.05, `${estimatedKb} kB was foretold for ${tileKb} kB`);
  t.match(metadata, {
    name: 'Waves',
    attribution: 'A &lt;b&gt; &amp; B',
    format: 'jpg',
    minzoom: '0',
    maxzoom: '17',
  });
  t.match(metadata.bounds, /^-93\.0000\d+,46\.953\d+,-92\.994\d+,46\.957\d+$/);
  const { picture } = await serveStore(t, store);
  const kinds = new Set();
  for (const { z, x, y, data } of tiles) {
    const served = await picture(`/tiles/Photo/${z}/${x}/${y}.png?style=UtmGrid`);
    const isOpaque = coloursOf(served).every((colour) => colour.endsWith(',255'));
    kinds.add(`${isOpaque} ${data[0].toString(16)}`);
    t.ok(difference(await decode(data), served).mean <= (isOpaque ? 3 : 0), `${z}/${x}/${y}`);
  }
  t.same([...kinds].sort(), ['false 89', 'true ff'], 'JPEG inside, and PNG at the edges');
});

t.test("a time, a group's ranges, a box and both sides of 180 degrees count", async (t) => {
  const { tiles } = await exportedTiles('--layer', 'Banded', '--time', 2018, '--zoom', '13-14');
  const seen = await Promise.all(
    tiles.map(
      async ({ z, x, data }) =>
        `${z} ${x} ${coloursOf(await decode(data)).find((colour) => colour.endsWith(',255'))}`,
    ),
  );
  t.same([...new Set(seen)].sort(), ['13 1979 18,0,0,255', '14 0 0,0,99,255', '14 16383 0,0,99,255']);
  const corner = await exportedTiles(
    '--layer',
    'Photo',
    '--zoom',
    20,
    '--bbox=-92.9999,46.954,-92.9998,46.9541',
  );
  t.ok(corner.tiles.length <= 4);
});

t.test(
  'the metadata has the zooms that a group draws, and a centre on imagery across 180 degrees',
  async (t) => {
    await addGroup(store, 'Middle', [['Photo', 10, 100]]);
    // Zoom 11 has 76 m pixels, and zoom 13 has 19 m.
    t.match((await exportedTiles('--layer', 'Middle')).metadata, { minzoom: '11', maxzoom: '13' });
    t.match((await exportedTiles('--layer', 'Dateline')).metadata.center, /^-?(179\.99\d*|180),-16\.99/);
    const reason = /Group Middle draws Photo only from 10 up to 100 metres per pixel/;
    t.match(await exportTo(scratchPath('a.tif'), '--layer', 'Middle'), { code: 1, stderr: reason });
    const map = ['map', '--layer', 'Middle', '-o', scratchPath('a.png'), '--store', location];
    t.match(await runCli(map), { code: 0, stdout: reason });
  },
);

t.test('JPEG tiles are white beyond the imagery', async (t) => {
  const { tiles } = await exportedTiles('--layer', 'Photo', '--zoom', 0, '--format', 'jpg');
  t.same((await decode(tiles[0].data)).at(200, 200), [255, 255, 255, 255]);
});

t.test('an export that no disk could hold does not begin', async (t) => {
  await addFlatLayer(store, 'Continent', [0, 99, 0], { box: [-120, 20, -70, 50], srs: 'EPSG:4326' });
  const args = ['export', '-o', scratchPath('a.mbtiles'), '--layer', 'Continent', '--zoom', 24];
  t.match(await runCli([...args, '--store', location], { timeout: 60_000 }), {
    code: 1,
    stderr: /The disk has only .* free/,
  });
});

t.test('a refusal says what would work, and leaves the earlier file', async (t) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a.gpkg'), 'earlier');
  for (const [name, args, stderr] of [
    ['a.zip', [], /End it in .mbtiles/],
    ['a.gpkg', ['--zoom', '9-3'], /the first and the last/],
    ['a.gpkg', ['--srs', 'EPSG:4326'], /write a .tif/],
    ['a.gpkg', ['--bbox', '1,2,3,4'], /no imagery to export there/],
    ['a.gpkg', ['--bbox', PHOTO_BOX], /not in degrees/],
    ['none/a.gpkg', [], /folder does not exist/],
  ])
    t.match(await exportTo(join(folder, name), '--layer', 'Photo', ...args), { code: 1, stderr });
  t.same(readdirSync(folder), ['a.gpkg']);
  t.equal(readFileSync(join(folder, 'a.gpkg'), 'utf8'), 'earlier');
});

t.test('an export that is stopped leaves no partial file, or the next one removes it', async (t) => {
  const folder = scratchFolder();
  const path = join(folder, 'a.pmtiles');
  for (const signal of ['SIGKILL', 'SIGTERM']) {
    const before = readdirSync(folder).join();
    const { child, finished } = startCli([
      'export',
      '-o',
      path,
      '--store',
      location,
      '--layer',
      'Photo',
      '--zoom',
      24,
    ]);
    while ([before, ''].includes(readdirSync(folder).join())) await sleep(10);
    child.kill(signal);
    await finished;
    // Windows has no signal that a process can catch.
    t.equal(readdirSync(folder).length, signal === 'SIGKILL' || process.platform === 'win32' ? 1 : 0);
    t.notOk(readdirSync(folder).includes('a.pmtiles'));
  }
});
