import { readFileSync, writeFileSync } from 'node:fs';
import t from 'tap';
import { boxAround } from '../../geo/box.js';
import { freePort } from '../../server/process/free-port.js';
import { copyStore } from '../../tilestore/copy-store.js';
import { openDatabase, openServedStore, openStore } from '../../tilestore/open-store.js';
import { testBackupContract } from '../support/backup-contract.js';
import { runCli } from '../support/cli.js';
import { addLayer, newStore, serveStore } from '../support/map-server.js';
import { coloursOf, waves } from '../support/pictures.js';
import { scratchPath } from '../support/scratch.js';
import { testStoreContract } from '../support/store-contract.js';
import { startPostgres } from './support/postgres.js';

const postgres = await startPostgres();
const SRS = 'EPSG:26915';
const BOX = [500_000, 5_000_000, 503_000, 5_003_000];

testStoreContract(t, postgres.newStoreUrl);
testBackupContract(t, postgres.newStoreUrl);

t.test('a database that cannot be used gets advice, with no password in it', async (t) => {
  await postgres.sql('CREATE ROLE plain LOGIN');
  await postgres.sql('CREATE DATABASE bare OWNER plain');
  const cases = [
    [
      `plain:hunter2@127.0.0.1:${postgres.port}/bare`,
      /lacks the PostGIS extension.*CREATE EXTENSION postgis/,
    ],
    [`plain:hunter2@127.0.0.1:${postgres.port}/absent`, /Create the database first/],
    [`nobody:hunter2@127.0.0.1:${postgres.port}/bare`, /Check the user and the password/],
    [`plain@127.0.0.1:${await freePort()}/bare?password=hunter2`, /Check that PostgreSQL is running/],
  ];
  for (const [rest, advice] of cases) {
    const { code, stderr } = await runCli(['import', 'photo.tif', '--store', `postgres://${rest}`]);
    t.equal(code, 1);
    t.match(stderr, advice);
    t.notMatch(stderr, /hunter2|\n\s+at /);
  }
});

t.test('a forgotten password is asked for', async (t) => {
  await postgres.sql("CREATE ROLE guarded LOGIN PASSWORD 'hunter2'");
  const [{ hba_file: rules }] = await postgres.sql('SHOW hba_file');
  writeFileSync(rules, `host all guarded 127.0.0.1/32 scram-sha-256\n${readFileSync(rules)}`);
  await postgres.sql('SELECT pg_reload_conf(), pg_sleep(0.3)');
  const args = ['layers', '--store', postgres.url.replace('postgres@', 'guarded@')];
  t.match(await runCli(args, { timeout: 20_000 }), { code: 1, stderr: /wants a password. Set PGPASSWORD/ });
  t.match(await runCli(args, { env: { PGPASSWORD: 'hunter2' } }), { code: 0, stderr: /^$/ });
});

t.test("a schema's name stays text, and footprints are indexed geometries", async (t) => {
  const schema = `Odd "name", it's; --`;
  await addLayer(
    await newStore(t, `${postgres.url}?schema=${encodeURIComponent(schema)}`),
    'DOQ',
    { box: BOX, width: 50, paint: waves },
    { srs: SRS },
  );
  const [{ hectares }] = await postgres.sql(
    `SELECT ST_Area(footprint::geography) / 1e4 AS hectares FROM "Odd ""name"", it's; --".source`,
  );
  t.ok(Math.abs(hectares - 900) < 1, `PostGIS measures ${hectares} ha`);
  const indexes = await postgres.sql(
    "SELECT indexdef FROM pg_indexes WHERE schemaname = $1 AND tablename = 'source'",
    [schema],
  );
  t.match(JSON.stringify(indexes), /USING gist \(footprint\)/);
});

t.test('the roles of docs/postgis.md import and serve, and one with no rights is told so', async (t) => {
  await postgres.sql('CREATE DATABASE maps');
  const urlOf = (role) => `postgres://${role}@127.0.0.1:${postgres.port}/maps`;
  const [, input] = /```sql\n(.*?)```/s.exec(readFileSync('docs/postgis.md', 'utf8'));
  postgres.tool('psql', ['-qX', '-v', 'ON_ERROR_STOP=1', urlOf('postgres')], { input });
  const store = await newStore(t, urlOf('importer'));
  await addLayer(store, 'DOQ', { box: BOX, width: 50, paint: waves }, { srs: SRS });

  const reader = await openStore(urlOf('server'), 'read');
  t.teardown(() => reader.close());
  const mapFrom = async (from) => (await serveStore(t, from)).map({ LAYERS: 'DOQ', SRS, BBOX: BOX });
  t.same((await mapFrom(reader)).data, (await mapFrom(store)).data);
  await t.rejects(
    addLayer(await newStore(t, urlOf('server')), 'DOQ', { box: BOX, width: 9, paint: waves }, { srs: SRS }),
    /permission denied/,
  );
  await postgres.sql('CREATE ROLE stranger LOGIN');
  await t.rejects(openStore(urlOf('stranger'), 'read'), /permission denied.*Grant the role/);
});

t.test('a replica of another store is refused at the start, and passed over later', async (t) => {
  const [ours, theirs] = [postgres.newStoreUrl(), postgres.newStoreUrl()];
  const served = await openServedStore(ours, [theirs]);
  t.teardown(() => served.close());
  for (const [location, colour] of [
    [ours, [255, 0, 0]],
    [theirs, [0, 0, 255]],
  ]) {
    await addLayer(
      await newStore(t, location),
      'DOQ',
      { box: BOX, width: 50, paint: () => colour },
      { srs: SRS },
    );
  }
  t.same(coloursOf(await (await serveStore(t, served)).map({ LAYERS: 'DOQ', SRS, BBOX: BOX })), [
    '255,0,0,255',
  ]);
  for (const replica of [theirs, postgres.newStoreUrl()])
    await t.rejects(openServedStore(ours, [replica]), /does not hold the store/);
});

/** Every stored column of every table, as SQLite lists them, so that a table which `copy` forgets shows. */
async function dump(location, columnsByTable) {
  const database = await openDatabase(location, 'read');
  // A copy numbers its pyramids anew, and is a new revision. Here each goes by what it belongs to.
  const owners = await database.query(`SELECT pyramid_id AS id, 'source ' || source.id AS owner FROM source
    UNION ALL SELECT id, 'mosaic of ' || layer_id FROM mosaic`);
  const ownerById = new Map(owners.map(({ id, owner }) => [id, owner]));
  const rows = {};
  for (const [table, columns] of Object.entries(columnsByTable)) {
    const isPyramidId = (column) => /^(pyramid|mosaic)_id$/.test(column === 'id' ? `${table}_id` : column);
    const comparable = (column, value) =>
      column === 'revision' ? undefined : isPyramidId(column) ? ownerById.get(value) : value;
    rows[table] = (await database.query(`SELECT ${columns} FROM ${table}`))
      .map((row) => JSON.stringify(row, comparable))
      .sort();
  }
  await database.close();
  return rows;
}

t.test('copy moves a store to PostGIS and back, byte for byte', async (t) => {
  const original = await newStore(t);
  await addLayer(original, 'gone', { box: BOX, width: 10, paint: waves }, { srs: SRS });
  await original.writeLayer('gone', (writer) => writer.remove());
  await original.sweep();
  await addLayer(
    original,
    'DOQ',
    { box: BOX, width: 2500, paint: waves },
    { srs: SRS, lossless: false, date: '2020-02-29' },
  );
  await addLayer(
    original,
    'World',
    { box: [-180, -90, 180, 90], width: 90, paint: waves },
    { srs: 'EPSG:4326', settings: { theme: 3 } },
  );
  const { id } = (await original.readCatalog()).layers.get('doq');
  await original.writeLayer('Group', (writer) =>
    writer.setMembers([{ layerId: id, minMetresPerPixel: 0.1, maxMetresPerPixel: null }]),
  );

  const sqlite = await openDatabase(original.name, 'read');
  const tables =
    await sqlite.query(`SELECT t.name, (SELECT group_concat(name) FROM pragma_table_info(t.name)) AS columns
    FROM pragma_table_list t WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite%'`);
  await sqlite.close();
  // A copy is a store of its own, with its own id.
  const columns = {
    ...Object.fromEntries(tables.map(({ name, columns }) => [name, columns])),
    store: 'schema_version, revision',
  };
  const [there, back] = [postgres.newStoreUrl(), scratchPath('back.db')];
  await copyStore(original.name, there);
  await copyStore(there, back);
  const expected = await dump(original.name, columns);
  t.ok(expected.tile.length > 128, 'more than a page of tiles');
  t.same(await dump(there, columns), expected);
  t.same(await dump(back, columns), expected);

  await t.rejects(copyStore(back, there), /is not empty/);
  for (const location of [there, back]) {
    const copy = await newStore(t, location);
    await addLayer(copy, 'More', { box: BOX, width: 10, paint: waves }, { srs: SRS });
    const { layers } = await copy.readCatalog();
    t.equal(layers.size, 4, 'the copy takes more layers');
    t.match(await copy.findSourcesIn(layers.get('doq'), boxAround([[-92.99, 45.16]])), [
      { captureDate: '2020-02-29' },
    ]);
  }
});
