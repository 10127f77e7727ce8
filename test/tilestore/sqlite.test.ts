import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { DatabaseSync } from '@photostructure/sqlite';
import t from 'tap';
import { TerrawmsError } from '../../runtime/errors.js';
import { copyStore } from '../../tilestore/copy-store.js';
import { openServedStore, openStore } from '../../tilestore/open-store.js';
import { resultOf } from '../../tilestore/sqlite/result-codes.js';
import { runSql, testBackupContract } from '../support/backup-contract.js';
import { scratchPath } from '../support/scratch.js';
import { addSource, sourceOf, testStoreContract } from '../support/store-contract.js';

testStoreContract(t, () => scratchPath('a store?#%41.db'));
testBackupContract(t, () => scratchPath('store.db'));

t.test('the engine has no WAL-reset bug, which was mended in 3.51.3', async (t) => {
  const [{ version }] = await runSql(scratchPath('store.db'), 'SELECT sqlite_version() AS version');
  t.ok(version.localeCompare('3.51.3', 'en', { numeric: true }) >= 0, version);
});

async function writeStore(path, layerName) {
  const store = await openStore(path, 'write');
  await addSource(store, layerName, sourceOf('a'));
  await store.close();
}

const namesIn = async (store) => [...(await store.readCatalog()).layers.keys()];

t.test('reading creates no file, and a closed store is whole in one', async (t) => {
  const [path, copy] = [scratchPath('store.db'), scratchPath('copy.db')];
  await (await openStore(path, 'read')).close();
  t.notOk(existsSync(path));
  await writeStore(path, 'one');
  copyFileSync(path, copy);
  t.same(await namesIn(await openStore(copy, 'read')), ['one']);
});

t.test('a reader follows a store that is deleted and made again, or overwritten', async (t) => {
  const path = scratchPath('store.db');
  await writeStore(path, 'one');
  const reader = await openStore(path, 'read');
  t.same(await namesIn(reader), ['one']);
  rmSync(path);
  await writeStore(path, 'two');
  t.same(await namesIn(reader), ['two']);
  const backup = scratchPath('backup.db');
  await writeStore(backup, 'three');
  copyFileSync(backup, path);
  t.same(await namesIn(reader), ['three']);
});

t.test("someone else's file is refused and left alone", async (t) => {
  const [text, foreign] = [scratchPath('notes.txt'), scratchPath('other.db')];
  writeFileSync(text, 'Not a database, but long enough to be taken for one. '.repeat(20));
  new DatabaseSync(foreign).exec('CREATE TABLE store (schema_version)');
  for (const path of [text, foreign]) {
    const before = readFileSync(path);
    for (const access of ['read', 'write'])
      await t.rejects(openStore(path, access), /is not a terrawms store/);
    t.same(readFileSync(path), before);
  }
});

t.test('a location that cannot work says why, and shows no password', async (t) => {
  for (const access of ['read', 'write'])
    await t.rejects(openStore(scratchPath('missing/store.db'), access), /folder that exists/);
  await t.rejects(
    openServedStore(scratchPath('store.db'), ['postgres://replica/maps']),
    /--replica needs postgres/,
  );
  for (const location of [
    'mysql://me:hunter2@host/maps',
    'postgres://me:hun/ter2@host/maps',
    'postgres://me:12#hunter2@host/maps',
    'host=db password=hunter2',
    '"postgres://me:hunter2@host/maps"',
    'postgres//me:hunter2@host/maps',
    'me:hunter2@host/maps',
  ]) {
    const error = await openStore(location, 'write').catch((thrown) => thrown);
    t.match(error.message, /postgres:\/\/user/);
    t.notMatch(error.message, /hun|ter2/);
  }
});

t.test('a store of the first format is upgraded by whoever opens it', async (t) => {
  const path = scratchPath('store.db');
  const first = readFileSync('migrations/sqlite/001-imagery.sql', 'utf8');
  new DatabaseSync(
    path,
  ).exec(`PRAGMA application_id = 0x54574d53; ${first}; UPDATE store SET schema_version = 1;
    INSERT INTO layer (name, name_key, title) VALUES ('Old', 'old', 'Old')`);
  t.same(await namesIn(await openStore(path, 'read')), ['old']);
  t.same(new DatabaseSync(path).prepare('SELECT count(*) AS places FROM place').all(), [{ places: 0 }]);
});

t.test('errors tell their kind', async (t) => {
  const kindOf = (promise) => promise.catch((error) => error instanceof TerrawmsError && error.kind);
  const path = scratchPath('store.db');
  t.equal(await kindOf(openStore('mysql://host/maps', 'read')), 'invalid-option');
  t.equal(await kindOf(openStore(scratchPath('missing/store.db'), 'write')), 'store-unavailable');
  t.equal(await kindOf(copyStore(path, scratchPath('copy.db'))), 'not-found');
  await writeStore(path, 'one');
  const other = scratchPath('other.db');
  await writeStore(other, 'two');
  t.equal(await kindOf(copyStore(path, other)), 'conflict');
  const firstPageBytes = 4096;
  writeFileSync(path, readFileSync(path).fill(0xff, firstPageBytes));
  t.equal(await kindOf(openStore(path, 'read')), 'store-damaged');
});

t.test("SQLite's result is known whether or not the driver gives its code", async (t) => {
  const path = scratchPath('store.db');
  new DatabaseSync(path).exec('CREATE TABLE numbers (n)');
  const statement = new DatabaseSync(path, { readOnly: true }).prepare('INSERT INTO numbers VALUES (1)');
  for (const method of ['run', 'all']) {
    const error = await (async () => statement[method]())().catch((thrown) => thrown);
    t.equal(resultOf(error), 'SQLITE_READONLY', method);
  }
  t.equal(resultOf(new Error('database is locked')), undefined, 'not from SQLite');
});
