import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import t from 'tap';
import { openStore } from '../../tilestore/open-store.js';
import { runCli } from '../support/cli.js';
import { checkFixture, FIXTURE_FOLDERS } from '../support/store-fixture.js';
import { startPostgres } from './support/postgres.js';

const postgres = await startPostgres();
await postgres.sql('CREATE EXTENSION postgis');

async function restore(folder) {
  await postgres.sql('DROP SCHEMA IF EXISTS terrawms CASCADE');
  const input = gunzipSync(readFileSync(join(folder, 'postgis.sql.gz'))).toString();
  postgres.tool('psql', ['-qX', '-v', 'ON_ERROR_STOP=1', postgres.url], { input });
}

t.test('a server that may not write says which command upgrades the store', async (t) => {
  await restore('test/fixtures/store-2');
  await postgres.sql(`CREATE ROLE server LOGIN; GRANT USAGE ON SCHEMA terrawms TO server;
    GRANT SELECT ON ALL TABLES IN SCHEMA terrawms TO server; ALTER DEFAULT PRIVILEGES IN SCHEMA terrawms GRANT SELECT ON TABLES TO server`);
  const asServer = ['--store', postgres.url.replace('postgres@', 'server@')];
  t.match(await runCli(['serve', ...asServer]), {
    code: 1,
    stderr: /earlier release.*"terrawms layers" once as a user who may write/,
  });
  const tileRows =
    "SELECT pg_relation_filenode('terrawms.tile') AS file, array_agg(xmin::text || ctid::text) AS rows FROM terrawms.tile";
  const before = await postgres.sql(tileRows);
  await runCli(['layers', '--store', postgres.url]);
  t.same(await postgres.sql(tileRows), before, 'the migration rewrites no tile');
  t.match(await runCli(['sources', 'DOQ', ...asServer]), { code: 0, stdout: /first.png/ });
});

for (const folder of FIXTURE_FOLDERS) {
  t.test(`${folder} opens from its PostgreSQL dump, and draws the same maps`, async (t) => {
    await restore(folder);
    await checkFixture(t, folder, postgres.url, await openStore(postgres.url, 'read'));
  });
}
