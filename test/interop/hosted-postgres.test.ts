// PostgreSQL as hosting firms set it up. psql is the judge of what a URL means.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, chownSync, copyFileSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import t from 'tap';
import { openDatabase, openServedStore } from '../../tilestore/open-store.js';
import { testBackupContract } from '../support/backup-contract.js';
import { cleanEnvironment, runCli } from '../support/cli.js';
import { addLayer, mapUrl, newStore, serveStore } from '../support/map-server.js';
import { coloursOf, waves } from '../support/pictures.js';
import { testPlaceStore } from '../support/place-store-contract.js';
import { addFlatLayer, PHOTO_BOX } from '../support/protocol-layers.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';
import { testStoreContract } from '../support/store-contract.js';
import { run } from './support/environment.js';
import { startPostgres } from './support/postgres.js';

const postgres = await startPostgres();
const VIEW = { LAYERS: 'DOQ', SRS: 'EPSG:26915', BBOX: PHOTO_BOX };
const RED = [255, 0, 0];
await postgres.sql(`CREATE SCHEMA extensions; CREATE EXTENSION postgis SCHEMA extensions;
  CREATE TABLE public.layer (theirs text); ALTER DATABASE postgres SET extra_float_digits = 0`);

async function connected(t, url) {
  const client = new pg.Client(url);
  await client.connect();
  t.teardown(() => client.end());
  return client;
}

t.test('through PgBouncer in transaction mode, with PostGIS off the path', async (t) => {
  const url = await postgres.startPooler(3);
  const newLocation = () => postgres.newStoreUrl().replace(postgres.url, url);
  testStoreContract(t, newLocation);
  testPlaceStore(t, newLocation);
  testBackupContract(t, newLocation);
});

t.test(
  "a pooler's only connection serves two stores and another application, and keeps nothing of ours",
  async (t) => {
    const url = await postgres.startPooler(1);
    const other = await connected(t, url);
    const state = async () =>
      (
        await other.query(
          `SELECT name, setting FROM pg_settings UNION ALL SELECT name, '' FROM pg_prepared_statements`,
        )
      ).rows;
    const before = await state();
    for (const colour of [RED, [0, 0, 255]]) {
      const location = postgres.newStoreUrl().replace(postgres.url, url);
      await addFlatLayer(await newStore(t, location), 'DOQ', colour);
      const served = await openServedStore(location, []);
      t.teardown(() => served.close());
      const { map } = await serveStore(t, served, { cacheMb: 0 });
      const maps = await Promise.all([20, 30, 40, 50, 60, 70].map((WIDTH) => map({ ...VIEW, WIDTH })));
      t.same([...new Set(maps.flatMap((each) => coloursOf(each)))], [`${colour},255`]);
      await t.rejects(served.removeKey('x'), /read-only/);
    }
    t.same(await state(), before);
  },
);

t.test('a direct connection finds PostGIS off the path, and reads doubles whole', async (t) => {
  const store = await newStore(t, postgres.newStoreUrl());
  await addFlatLayer(store, 'DOQ', RED);
  const { get } = await serveStore(t, store);
  t.match(
    (await get(mapUrl({ ...VIEW, REQUEST: 'GetFeatureInfo', QUERY_LAYERS: 'DOQ', X: 1, Y: 1 }))).body,
    'source = picture.png',
  );
  t.same(await store.sql.database.query('SELECT 0.1::float8 + 0.2::float8 AS sum'), [{ sum: 0.1 + 0.2 }]);
  t.ok((await store.sql.database.query('SELECT 1 FROM pg_prepared_statements')).length > 0);
});

t.test('a schema that the role may not use is named, and no table goes astray', async (t) => {
  await postgres.sql(
    'CREATE ROLE tenant LOGIN; CREATE SCHEMA closed; GRANT ALL ON SCHEMA public, extensions TO tenant',
  );
  const location = `${postgres.url.replace('postgres@', 'tenant@')}?schema=closed`;
  await t.rejects(openDatabase(location, 'write'), /GRANT USAGE ON SCHEMA closed TO tenant/);
  await postgres.sql('GRANT USAGE ON SCHEMA closed TO tenant');
  await t.rejects(openDatabase(location, 'write'), /permission denied for schema closed/);
  await postgres.sql('GRANT CREATE ON SCHEMA closed TO tenant; REVOKE ALL ON SCHEMA extensions FROM tenant');
  await t.rejects(openDatabase(location, 'write'), /GRANT USAGE ON SCHEMA extensions TO tenant/);
  t.same(await postgres.sql("SELECT tablename FROM pg_tables WHERE tableowner = 'tenant'"), []);
});

t.test('the database itself ends a blocked read, so that backends do not pile up', async (t) => {
  await addFlatLayer(await newStore(t, `${postgres.url}?schema=locked`), 'DOQ', RED);
  const served = await openServedStore(`${postgres.url}?schema=locked`, []);
  t.teardown(() => served.close());
  const { get } = await serveStore(t, served, { cacheMb: 0 });
  const locker = await connected(t, postgres.url);
  await locker.query('BEGIN; LOCK locked.tile');
  t.equal((await get(mapUrl(VIEW))).statusCode, 503);
  t.same(await postgres.sql("SELECT pid FROM pg_stat_activity WHERE wait_event_type = 'Lock'"), []);
  await locker.query('ROLLBACK');
  t.equal((await get(mapUrl(VIEW))).statusCode, 200);
});

t.test('a connection that ends in the middle of a tile gives 503, and the next map is whole', async (t) => {
  const location = postgres.newStoreUrl();
  const store = await newStore(t, location);
  await addLayer(store, 'DOQ', { box: PHOTO_BOX, width: 400, paint: waves }, { srs: 'EPSG:26915' });
  let isCutting = true;
  const relay = createServer((client) => {
    const database = connect(postgres.port, '127.0.0.1');
    client.on('error', () => {}).pipe(database.on('error', () => {}));
    database.on('end', () => client.end());
    database.on('data', (chunk) => {
      const tileAt = isCutting ? chunk.indexOf('IDAT') : -1;
      if (tileAt >= 0) client.end(chunk.subarray(0, tileAt));
      else if (client.writable) client.write(chunk);
    });
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => void relay.close());
  const served = await openServedStore(
    location.replace(`:${postgres.port}/`, `:${relay.address().port}/`),
    [],
  );
  t.teardown(() => served.close());
  const { get, map } = await serveStore(t, served, { cacheMb: 0 });
  t.equal((await get(mapUrl(VIEW))).statusCode, 503);
  isCutting = false;
  const direct = await serveStore(t, store);
  t.ok((await map(VIEW)).data.equals((await direct.map(VIEW)).data));
});

t.test("a writer outlasts the host's timeouts, both when it waits and when it works", async (t) => {
  await postgres.sql(`CREATE ROLE hasty LOGIN SUPERUSER; ALTER ROLE hasty SET statement_timeout = 200;
    ALTER ROLE hasty SET lock_timeout = 100; ALTER ROLE hasty SET idle_in_transaction_session_timeout = 200`);
  for (const url of [postgres.url, await postgres.startPooler(3)]) {
    const store = await newStore(
      t,
      postgres.newStoreUrl().replace(postgres.url, url).replace('postgres@', 'hasty@'),
    );
    await Promise.all(
      ['a', 'b'].map((title) =>
        store.writeLayer('DOQ', (writer) => sleep(500).then(() => writer.update({ title }))),
      ),
    );
    t.match((await store.readLayer({ name: 'DOQ' })).title, /^[ab]$/);
  }
});

t.test('URLs and variables mean what they mean to psql', async (t) => {
  const folder = scratchFolder();
  const [{ data_directory: data }] = await postgres.sql('SHOW data_directory');
  const certify = (name, ...more) => {
    const [key, certificate] = ['key', 'crt'].map((ending) => join(folder, `${name}.${ending}`));
    run('openssl', [
      'req',
      '-x509',
      '-nodes',
      '-newkey',
      'rsa:2048',
      '-subj',
      `/CN=${name}`,
      '-keyout',
      key,
      '-out',
      certificate,
      ...more,
    ]);
    return certificate;
  };
  const [root, stranger] = [certify('root'), certify('stranger')];
  const signed = ['-CA', root, '-CAkey', join(folder, 'root.key'), '-addext', 'basicConstraints=CA:false'];
  certify('localhost', ...signed);
  const own = certify('holder', ...signed);
  const { uid, gid } = statSync(data);
  for (const name of ['localhost.crt', 'localhost.key', 'root.crt']) {
    copyFileSync(join(folder, name), join(data, name));
    chownSync(join(data, name), uid, gid);
  }
  await postgres.sql(`CREATE ROLE secure LOGIN PASSWORD 'a+b c'; CREATE ROLE clear LOGIN; CREATE ROLE holder LOGIN;
    CREATE ROLE either LOGIN; CREATE ROLE naive LOGIN PASSWORD 'a+b c'`);
  await postgres.sql('CREATE DATABASE "my maps"');
  appendFileSync(
    join(data, 'postgresql.conf'),
    `ssl = on\nssl_cert_file = 'localhost.crt'\nssl_key_file = 'localhost.key'\nssl_ca_file = 'root.crt'\n`,
  );
  const rules = [
    'hostssl all secure all scram-sha-256',
    'hostnossl all clear all trust',
    'hostssl all holder all cert',
  ];
  writeFileSync(
    join(data, 'pg_hba.conf'),
    [...rules, 'host all naive all password', 'host all either,postgres all trust', ''].join('\n'),
  );
  await postgres.sql('SELECT pg_reload_conf(), pg_sleep(0.3)');
  const services = scratchPath('services');
  writeFileSync(
    services,
    `[other]\nuser=clear\n\n[maps]\r\n# ours\r\nuser=either\r\ndbname=my maps\r\nsslmode=disable\r\n`,
  );
  const home = scratchFolder();
  mkdirSync(join(home, '.postgresql'));
  copyFileSync(stranger, join(home, '.postgresql', 'root.crt'));

  const { port } = postgres;
  const at = (user, query = '', host = 'localhost') => `postgres://${user}@${host}:${port}/postgres?${query}`;
  const password = { PGPASSWORD: 'a+b c' };
  const cases = [
    ...['', 'sslmode=allow', 'sslmode=disable', 'sslmode=require', 'ssl=true', 'sslmode=bogus'].flatMap(
      (query) => ['either', 'clear', 'secure'].map((user) => [at(user, query), password]),
    ),
    [at('either'), { PGSSLMODE: 'disable' }],
    [at('either'), { PGSSLMODE: 'require' }],
    [at('either', 'sslmode=disable'), { PGSSLMODE: 'verify-full' }],
    [at('either'), { PGSSLMODE: 'verify-full', PGSSLROOTCERT: root }],
    [at('either'), { PGSSLMODE: 'verify-full', PGSSLROOTCERT: stranger }],
    [at('either', 'sslmode=verify-full')],
    [at('either', 'sslmode=verify-ca')],
    [at('either', `sslmode=verify-full&sslrootcert=${root}`, '127.0.0.1')],
    [at('either', `sslmode=verify-ca&sslrootcert=${root}`, '127.0.0.1')],
    [at('either', `sslmode=verify-full&sslrootcert=${root}&hostaddr=127.0.0.1`)],
    [at('either', `sslmode=require&sslrootcert=${stranger}`)],
    [at('either', 'sslmode=require'), { HOME: home }],
    [at('either'), { HOME: home }],
    [at('holder', `sslcert=${own}&sslkey=${own.replace(/crt$/, 'key')}`)],
    [at('holder')],
    [at('secure', 'password=a+b%20c&channel_binding=require')],
    [at('naive', 'channel_binding=require'), password],
    [at('naive', 'channel_binding=prefer'), password],
    [at('either'), { PGCHANNELBINDING: 'require' }],
    [
      at(
        'either',
        'dbname=my%20maps&user=clear&connect_timeout=9&keepalives=1&gssencmode=disable&target_session_attrs=any',
      ),
    ],
    [`postgresql://either@:${port}/my%20maps`, { PGHOST: 'localhost' }],
    [`postgres:///?host=localhost&port=${port}`, { PGUSER: 'either', PGDATABASE: 'my maps' }],
    [
      'postgres://',
      { PGHOST: '127.0.0.1', PGPORT: port, PGSERVICE: 'maps', PGSERVICEFILE: services, PGUSER: 'clear' },
    ],
    [at('either', 'service=absent'), { PGSERVICEFILE: services }],
  ];
  const facts =
    "SELECT concat_ws(' ', current_user, current_database(), ssl) AS facts FROM pg_stat_ssl WHERE pid = pg_backend_pid()";
  const ours = async (url, variables) => {
    const before = { ...process.env };
    Object.assign(process.env, { HOME: folder, ...variables });
    try {
      const database = await openDatabase(url, 'read');
      return (await database.query(facts).finally(() => database.close()))[0].facts;
    } finally {
      for (const name of Object.keys(variables ?? {})) delete process.env[name];
      Object.assign(process.env, before);
    }
  };
  for (const [url, variables] of cases) {
    const env = cleanEnvironment({ HOME: folder, ...variables });
    const theirs = spawnSync('psql', ['-XAtw', '-c', facts, url.replace(/\?$/, '')], {
      env,
      encoding: 'utf8',
    }).stdout.trim();
    t.equal(
      await ours(url, variables).catch(() => ''),
      theirs,
      `${url} ${JSON.stringify(variables)}: ${theirs || 'refused'}`,
    );
  }

  // Debian 12's psql is too old for sslrootcert=system.
  t.equal(await ours(at('either', 'sslrootcert=system'), { SSL_CERT_FILE: root }), 'either postgres t');
  for (const [url, variables, message] of [
    [at('either', 'sslrootcert=system'), {}, /certificate.*sslrootcert/],
    [at('either', 'sslrootcert=system&sslmode=require'), {}, /sslmode=require.*verify-full/],
    [
      at('either'),
      { PGSSLROOTCERT: 'absent.crt', PGSSLMODE: 'verify-ca' },
      /PGSSLROOTCERT=absent\.crt.*ENOENT/,
    ],
    [
      at('naive', 'channel_binding=require'),
      password,
      /channel_binding=require needs TLS and a SCRAM password/,
    ],
    [at('either'), { PGGSSENCMODE: 'require' }, /PGGSSENCMODE=require/],
    [`postgres://either@localhost:${port},localhost:${port}/postgres`, {}, /several hosts/],
  ])
    await t.rejects(ours(url, variables), message);

  const passwords = scratchPath('pgpass');
  writeFileSync(passwords, `localhost:${port}:*:secure:a+b c\n`, { mode: 0o600 });
  const env = { PGPASSFILE: passwords, PGPASSWORD: '', PGSSLMODE: '' };
  t.match(await runCli(['layers', '--store', at('secure')], { env }), { code: 0, stderr: /^$/ });
});
