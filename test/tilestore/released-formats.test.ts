import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import t from 'tap';
import { openStore } from '../../tilestore/open-store.js';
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
