import { copyFileSync, readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import Libsql from 'libsql';
import t from 'tap';
import { importLayer } from '../../ingest/import-layer.js';
import { openDatabase } from '../../tilestore/open-store.js';
import { sqlStore } from '../../tilestore/sql/sql-store.js';
import { CLI, runCli, startCli, terrawms } from '../support/cli.js';
import { waves, writeRaster } from '../support/pictures.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';
import { startPostgres } from './support/postgres.js';

const postgres = await startPostgres();
const STORES = { SQLite: () => scratchPath('store.db'), PostGIS: postgres.newStoreUrl };
const OPTIONS = ['--layer', 'DOQ', '--srs', 'EPSG:26915', '--lossless'];

/** They overlap, off the tile edges, so that each import merges into the others' tiles at every level. */
const files = await Promise.all(
  [0, 1, 2].map((index) => {
    const [west, south] = [500_050 + index * 310, 5_000_070 + index * 230];
    const paint = (column, row) => waves(column + index * 1000, row);
    return writeRaster({
      name: `file${index}`,
      box: [west, south, west + 1100, south + 1100],
      width: 1100,
      paint,
    });
  }),
);

/** The sources in order, and every tile's checksum. */
async function stateOf(location) {
  const database = await openDatabase(location, 'write');
  const sources = await database.query('SELECT name FROM source ORDER BY id');
  const tiles = await database.query('SELECT scale, x, y, checksum FROM tile ORDER BY scale, x, y');
  await database.close();
  return { sources: sources.map(({ name }) => name), tiles: JSON.stringify(tiles) };
}

/** The state before any of the files, and after each. */
async function statesAfter(paths) {
  const location = STORES.SQLite();
  const states = [await stateOf(location)];
  for (const path of paths) {
    await terrawms(['import', path, ...OPTIONS, '--store', location]);
    states.push(await stateOf(location));
  }
  return states;
}

const expected = await statesAfter(files);

/** Resolves when an importer holds the write lock, or has ended. */
async function writeBegins(location, { child }) {
  const isPostgres = location.startsWith('postgres');
  const probe = isPostgres ? undefined : new Libsql(location);
  while (child.exitCode === null) {
    if (isPostgres && (await postgres.sql("SELECT 1 FROM pg_locks WHERE locktype = 'advisory'")).length > 0)
      return;
    try {
      probe?.exec('BEGIN IMMEDIATE; ROLLBACK');
    } catch {
      return;
    }
    await sleep(2);
  }
}

for (const [name, newLocation] of Object.entries(STORES)) {
  t.test(`${name}: an importer killed at any point leaves each file all in or all out`, async (t) => {
    const temporary = scratchFolder();
    let location = newLocation();
    await stateOf(location);
    let killsInTransaction = 0;
    for (let kill = 0; kill < 16; kill++) {
      const importer = startCli(['import', ...files, ...OPTIONS, '--store', location], {
        env: { TMPDIR: temporary },
      });
      // Half of the kills are aimed at the transaction, which is a small part of the time.
      const isAimed = kill % 2 === 1;
      if (isAimed) await writeBegins(location, importer);
      await sleep(isAimed ? kill * 6 : 100 + kill * 70);
      importer.child.kill('SIGKILL');
      await importer.finished;
      const state = await stateOf(location);
      t.same(state, expected[state.sources.length], `kill ${kill} left ${state.sources.length} files`);
      if (isAimed && state.sources.length < files.length) killsInTransaction++;
      if (state.sources.length < files.length) continue;
      location = newLocation();
      await stateOf(location);
    }
    t.ok(killsInTransaction >= 4);
    await terrawms(['import', ...files, ...OPTIONS, '--store', location], { env: { TMPDIR: temporary } });
    t.same(await stateOf(location), expected.at(-1), 'a rerun finishes the job');
    t.same(readdirSync(temporary), [], 'no temporary file is left');
  });

  t.test(`${name}: importers that start at once give the result of some serial order`, async (t) => {
    const location = newLocation();
    await Promise.all(
      [...files, files[0]].map((path) => terrawms(['import', path, ...OPTIONS, '--store', location])),
    );
    const state = await stateOf(location);
    t.same(state.sources.toSorted(), ['file0.png', 'file1.png', 'file2.png'], 'each file is in once');
    t.same(
      state,
      (await statesAfter(state.sources.map((source) => files.find((path) => path.endsWith(source))))).at(-1),
    );
  });
}

/** A limit on the size of files makes writes fail as they do on a full disk, with no need to mount one. */
function importWithFilesUpTo(kilobytes, location, path) {
  const command = [
    'bash',
    '-c',
    `trap '' XFSZ; ulimit -f ${kilobytes}; exec "$@"`,
    'bash',
    process.execPath,
    CLI,
  ];
  return runCli(['import', path, ...OPTIONS, '--store', location], { command });
}

t.test('a full disk loses nothing', async (t) => {
  const seed = STORES.SQLite();
  await terrawms(['import', files[0], ...OPTIONS, '--store', seed]);
  const messages = [];
  for (const kilobytes of [100, 1000, 2000, 2500, 3000, 3600, 4000, 5000]) {
    const location = STORES.SQLite();
    copyFileSync(seed, location);
    const { code, stderr } = await importWithFilesUpTo(kilobytes, location, files[1]);
    t.same(await stateOf(location), expected[code === 0 ? 2 : 1], `${kilobytes} kB: ${stderr}`);
    messages.push(stderr);
    await terrawms(['import', files[1], ...OPTIONS, '--store', location]);
    t.same(await stateOf(location), expected[2]);
  }
  t.match(messages.join(''), /file1\.png: .*TMPDIR/);
});

t.test('a store that fills up mid-transaction keeps what it had', async (t) => {
  const location = STORES.SQLite();
  await terrawms(['import', files[0], ...OPTIONS, '--store', location]);
  const database = await openDatabase(location, 'write');
  const [{ page_count: pages }] = await database.query('PRAGMA page_count');
  await database.query(`PRAGMA max_page_count = ${pages + 100}`);
  const importing = importLayer(sqlStore(database), {
    layerName: 'DOQ',
    paths: [files[1]],
    options: { srs: 'EPSG:26915', lossless: true },
  });
  await t.rejects(importing, /file1\.png was not imported.*disk is full.*Free some disk space/);
  await database.close();
  t.same(await stateOf(location), expected[1]);
});
