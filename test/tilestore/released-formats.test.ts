import { hash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { DatabaseSync } from '@photostructure/sqlite';
import t from 'tap';
import { openStore } from '../../tilestore/open-store.js';
import { runCli } from '../support/cli.js';
import { addFiles, newStore, serveStore } from '../support/map-server.js';
import { coloursOf, difference, writeRaster } from '../support/pictures.js';
import { scratchPath } from '../support/scratch.js';
import { checkFixture, FIXTURE_FOLDERS } from '../support/store-fixture.js';

t.test('both databases have the same migrations, and the latest format has a fixture', async (t) => {
  const migrations = readdirSync('migrations/sqlite');
  t.same(readdirSync('migrations/postgis'), migrations);
  t.ok(FIXTURE_FOLDERS.includes(join('test/fixtures', `store-${migrations.length}`)));
});

for (const folder of FIXTURE_FOLDERS) {
  t.test(`${folder} opens from SQLite, and draws the same maps`, async (t) => {
    const path = scratchPath('store.db');
    writeFileSync(path, gunzipSync(readFileSync(join(folder, 'sqlite.db.gz'))));
    await checkFixture(t, folder, path, await openStore(path, 'read'));
  });
}

t.test('an upgrade finds the true pixel sizes', async (t) => {
  for (const format of [2, 3]) {
    const location = scratchPath('store.db');
    writeFileSync(location, gunzipSync(readFileSync(`test/fixtures/store-${format}/sqlite.db.gz`)));
    const store = await newStore(t, location);
    const world = await store.readLayer({ name: 'World' });
    const [source] = await store.listSources(world);
    const expected = Number(source.metresPerPixel.toPrecision(6));
    t.equal(world.mosaics[0].sourceMetresPerPixel, expected, `format ${format}`);
  }
});

t.test('a format 2 store goes on being used', async (t) => {
  const location = scratchPath('store.db');
  writeFileSync(location, gunzipSync(readFileSync('test/fixtures/store-2/sqlite.db.gz')));
  const cli = (...args) => runCli([...args, '--store', location]);
  const SRS = 'EPSG:26915';
  const BBOX = [500_000, 5_000_000, 500_400, 5_000_400];
  const map = async () =>
    (await serveStore(t, await newStore(t, location))).map({ LAYERS: 'DOQ', SRS, BBOX });
  const before = await map();
  t.match(JSON.parse((await cli('sources', 'DOQ', '--json')).stdout), [
    { name: 'first.png', captureDate: '2020-08-31', metresPerPixel: 2, bytes: null },
    { name: 'second.png', metresPerPixel: 3 },
  ]);

  const later = await writeRaster({ name: 'later', box: BBOX, width: 200, paint: () => [9, 8, 7] });
  await addFiles(await newStore(t, location), 'DOQ', [later], { srs: SRS });
  t.same(coloursOf(await map()), ['9,8,7,255'], 'a new file goes on top');
  t.match(await cli('sources', 'remove', 'DOQ', 'later.png', 'first.png'), {
    code: 1,
    stderr: /Nothing was removed. first.png .* earlier release .* --layer DOQ --replace/,
  });
  await cli('sources', 'remove', 'DOQ', 'later.png');
  t.equal(difference(await map(), before).max, 0);

  const first = await writeRaster({ name: 'first', box: BBOX, width: 200, paint: () => [1, 2, 3] });
  t.match(await cli('import', first, '--layer', 'DOQ', '--srs', SRS, '--update'), {
    code: 1,
    stderr: /--update cannot .* --replace/,
  });
  await cli('import', first, '--layer', 'DOQ', '--srs', SRS, '--lossless', '--replace');
  t.same(coloursOf(await map()), ['1,2,3,255'], 'the way out works');
});

t.test('a rerun skips a file that format 2 recorded, even with statistics beside it now', async (t) => {
  const location = scratchPath('store.db');
  writeFileSync(location, gunzipSync(readFileSync('test/fixtures/store-2/sqlite.db.gz')));
  const path = await writeRaster({
    box: [500_000, 5_000_000, 500_400, 5_000_400],
    width: 9,
    paint: () => [1, 2, 3],
  });
  // The recipe of format 2. The fixture's own files cannot be made again byte for byte.
  const digests = [path, path.replace(/png$/, 'pgw')].map((input) =>
    hash('sha256', readFileSync(input), 'buffer'),
  );
  new DatabaseSync(location).exec(
    `UPDATE source SET content_hash = '${hash('sha256', Buffer.concat(digests))}' WHERE name = 'first.png'`,
  );
  const store = await newStore(t, location);
  const rerun = () =>
    addFiles(store, 'DOQ', [path], { srs: 'EPSG:26915', date: '2020-08-31', lossless: false });
  t.match(await rerun(), [{ status: 'already in' }]);
  writeFileSync(
    `${path}.aux.xml`,
    '<PAMDataset><PAMRasterBand band="1"><Metadata/></PAMRasterBand></PAMDataset>',
  );
  t.match(await rerun(), [{ status: 'already in' }]);
});
