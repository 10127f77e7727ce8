import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import t from 'tap';
import { openStore } from '../../tilestore/open-store.js';
import { checkFixture, FIXTURE_FOLDERS } from '../support/store-fixture.js';
import { startPostgres } from './support/postgres.js';

const postgres = await startPostgres();
await postgres.sql('CREATE EXTENSION postgis');

for (const folder of FIXTURE_FOLDERS) {
  t.test(`${folder} opens from its PostgreSQL dump, and draws the same maps`, async (t) => {
    await postgres.sql('DROP SCHEMA IF EXISTS terrawms CASCADE');
    const input = gunzipSync(readFileSync(join(folder, 'postgis.sql.gz'))).toString();
    postgres.tool('psql', ['-qX', '-v', 'ON_ERROR_STOP=1', postgres.url], { input });
    await checkFixture(t, folder, postgres.url, await openStore(postgres.url, 'read'));
  });
}
