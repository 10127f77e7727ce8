import { copyFileSync, readdirSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { DatabaseSync } from '@photostructure/sqlite';
import t from 'tap';
import { importLayer } from '../../ingest/import-layer.js';
import { diskInput } from '../../sources/inputs/input.js';
import { copyStore } from '../../tilestore/copy-store.js';
import { openDatabase, openStore } from '../../tilestore/open-store.js';
import { sqlStore } from '../../tilestore/sql/sql-store.js';
import { CLI, runCli, startCli, terrawms } from '../support/cli.js';
import { waves, writeRaster } from '../support/pictures.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';
import { startPostgres } from './support/postgres.js';

const postgres = await startPostgres();
const STORES = { SQLite: () => scratchPath('store.db'), PostGIS: postgres.newStoreUrl };
const OPTIONS = ['--layer', 'DOQ', '--srs', 'EPSG:26915', '--lossless'];

/** They overlap, off the tile edges, so that each import redraws the others' overviews at every level. */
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

/** The layer's sources in order, and the checksum of every tile of theirs and of its overviews. */
async function stateOf(location) {
  const store = await openStore(location, 'write');
  const layer = await store.readLayer({ name: 'DOQ' });
  const sources = layer ? await store.listSources(layer) : [];
  const tiles = [];
  for (const { id } of [...(layer?.mosaics ?? []), ...sources.map(({ pyramid }) => pyramid)])
    tiles.push(
      await store.sql.anyHost.query(
        'SELECT scale, x, y, checksum FROM tile WHERE pyramid_id = $1 ORDER BY scale, x, y',
        [id],
      ),
    );
  await store.close();
  return { sources: sources.map(({ name }) => name), tiles: JSON.stringify(tiles) };
}

/** Tiles in the store that its layer does not count. */
async function strayTilesOf(location) {
  const store = await openStore(location, 'read');
  const [{ count }] = await store.sql.anyHost.query('SELECT count(*) AS count FROM tile');
  const { tiles } = await store.measureLayer(await store.readLayer({ name: 'DOQ' }));
  await store.close();
  return count - tiles;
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

const seedOfThree = STORES.SQLite();
await terrawms(['import', ...files, ...OPTIONS, '--store', seedOfThree]);
const corrected = await writeRaster({
  name: 'file1',
  box: [500_300, 5_000_200, 501_400, 5_001_300],
  width: 1100,
  paint: waves,
});
const finalState = async (paths) => (await statesAfter(paths)).at(-1);
const CHANGES = [
  ['sources remove', ['sources', 'remove', 'DOQ', 'file1.png'], await finalState([files[0], files[2]])],
  [
    '--update',
    ['import', corrected, ...OPTIONS, '--update'],
    await finalState([files[0], corrected, files[2]]),
  ],
  [
    '--replace',
    ['import', files[2], corrected, ...OPTIONS, '--replace'],
    await finalState([files[2], corrected]),
  ],
];

/** Resolves when an importer holds the write lock, or has ended. */
async function writeBegins(location, { child }) {
  const isPostgres = location.startsWith('postgres');
  const probe = isPostgres ? undefined : new DatabaseSync(location);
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
    t.equal(await strayTilesOf(location), 0, 'what the killed ones wrote is swept');
  });

  for (const [command, args, after] of CHANGES) {
    t.test(
      `${name}: ${command}, killed at any point, leaves the layer as it was or as it should be`,
      async (t) => {
        const seen = new Set();
        for (const delay of [0, 15, 40, 90, 200, 500]) {
          const location = newLocation();
          await copyStore(seedOfThree, location);
          const running = startCli([...args, '--store', location]);
          await writeBegins(location, running);
          await sleep(delay);
          running.child.kill('SIGKILL');
          await running.finished;
          const state = await stateOf(location);
          seen.add(
            isDeepStrictEqual(state, expected.at(-1))
              ? 'before'
              : isDeepStrictEqual(state, after)
                ? 'after'
                : 'neither',
          );
          if (isDeepStrictEqual(state, after)) continue;
          await terrawms([...args, '--store', location]);
          t.same(
            [await stateOf(location), await strayTilesOf(location)],
            [after, 0],
            'a rerun finishes the job',
          );
        }
        t.ok(seen.has('before') && !seen.has('neither'), [...seen].join());
      },
    );
  }

  t.test(`${name}: importers that start at once give the result of some serial order`, async (t) => {
    const location = newLocation();
    await Promise.all(
      [...files, files[0]].map((path) => terrawms(['import', path, ...OPTIONS, '--store', location])),
    );
    const state = await stateOf(location);
    t.same(state.sources.toSorted(), ['file0.png', 'file1.png', 'file2.png'], 'each file is in once');
    t.same(
      state,
      await finalState(state.sources.map((source) => files.find((path) => path.endsWith(source)))),
    );
  });
}

/** A limit on the size of files makes writes fail as they do on a full disk, with no need to mount one. */
function runWithFilesUpTo(kilobytes, args) {
  const command = [
    'bash',
    '-c',
    `trap '' XFSZ; ulimit -f ${kilobytes}; exec "$@"`,
    'bash',
    process.execPath,
    CLI,
  ];
  return runCli(args, { command });
}

t.test('a full disk loses nothing', async (t) => {
  const seed = STORES.SQLite();
  await terrawms(['import', files[0], ...OPTIONS, '--store', seed]);
  const messages = [];
  for (const kilobytes of [100, 1000, 2000, 2500, 3000, 3600, 4000, 5000]) {
    const location = STORES.SQLite();
    copyFileSync(seed, location);
    const { code, stderr } = await runWithFilesUpTo(kilobytes, [
      'import',
      files[1],
      ...OPTIONS,
      '--store',
      location,
    ]);
    t.same(await stateOf(location), expected[code === 0 ? 2 : 1], `${kilobytes} kB: ${stderr}`);
    messages.push(stderr);
    await terrawms(['import', files[1], ...OPTIONS, '--store', location]);
    t.same(await stateOf(location), expected[2]);
  }
  t.match(messages.join(''), /file1\.png: .*TMPDIR/);
});

t.test('on a nearly full disk, a change that was made is not reported as a failure', async (t) => {
  const small = STORES.SQLite();
  const tiny = await writeRaster({ box: [500_000, 5_000_000, 500_020, 5_000_020], width: 20, paint: waves });
  await terrawms(['import', tiny, ...OPTIONS, '--store', small]);
  const before = await stateOf(seedOfThree);
  for (const commandFor of [
    (location) => ['layers', 'remove', 'DOQ', '--store', location],
    (location) => ['sources', 'remove', 'DOQ', 'file0.png', 'file1.png', 'file2.png', '--store', location],
    (location) => ['copy', '--store', small, '--to', location, '--replace'],
    (location) => ['import', tiny, ...OPTIONS, '--replace', '--store', location],
  ]) {
    let notes = 0;
    for (const kilobytes of [40, 100, 130, 160]) {
      const location = STORES.SQLite();
      copyFileSync(seedOfThree, location);
      const { code, stdout, stderr } = await runWithFilesUpTo(kilobytes, commandFor(location));
      const hasChanged = !isDeepStrictEqual(await stateOf(location), before);
      t.equal(code, hasChanged ? 0 : 1, `${commandFor('')[0]}, ${kilobytes} kB: ${stderr}`);
      if (!/The change is made, but .* still holds tiles/.test(stdout + stderr)) continue;
      notes++;
      await terrawms(['import', tiny, ...OPTIONS, '--store', location]);
      t.equal(await strayTilesOf(location), 0, 'the next command finishes the sweep');
    }
    t.ok(notes > 0);
  }
});

t.test('a store that fills up mid-transaction keeps what it had', async (t) => {
  const location = STORES.SQLite();
  await terrawms(['import', files[0], ...OPTIONS, '--store', location]);
  const database = await openDatabase(location, 'write');
  const [{ page_count: pages }] = await database.query('PRAGMA page_count');
  await database.transaction('the limit', (sql) => sql.query(`PRAGMA max_page_count = ${pages + 100}`));
  const importing = importLayer(sqlStore(database), {
    layerName: 'DOQ',
    inputs: [files[1]].map(diskInput),
    options: { srs: 'EPSG:26915', lossless: true },
  });
  await t.rejects(importing, /file1\.png was not imported.*disk is full.*Free some disk space/);
  await database.close();
  t.same(await stateOf(location), expected[1]);
});

t.test("SQLite's log stays small during a large import, a copy and a removal", async (t) => {
  const [location, copy] = [STORES.SQLite(), STORES.SQLite()];
  const noise = (column, row) => [
    (column * column * 7 + row * 131) % 251,
    (column * row) % 241,
    (column * 31 + row * row) % 239,
  ];
  const path = await writeRaster({
    box: [500_000, 5_000_000, 504_800, 5_004_800],
    width: 4800,
    paint: noise,
  });
  for (const [file, args] of [
    [location, ['import', path, ...OPTIONS]],
    [copy, ['copy', '--to', copy]],
    [location, ['layers', 'remove', 'DOQ']],
  ]) {
    let largest = 0;
    const watcher = setInterval(
      () => (largest = Math.max(largest, statSync(`${file}-wal`, { throwIfNoEntry: false })?.size ?? 0)),
      5,
    );
    await terrawms([...args, '--store', location]).finally(() => clearInterval(watcher));
    t.ok(largest < statSync(file).size / 4, `${args[0]}: ${largest} of ${statSync(file).size} bytes`);
  }
});
