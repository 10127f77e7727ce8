import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { startServer, terrawms } from '../support/cli.js';
import { mapUrl } from '../support/map-server.js';
import { coloursOf, decode, writeRaster } from '../support/pictures.js';
import { scratchPath } from '../support/scratch.js';
import { startPostgres } from './support/postgres.js';

const postgres = await startPostgres();
const SRS = 'EPSG:26915';
const BOX = [500_000, 5_000_000, 501_000, 5_001_000];
const COLOURS = { red: [255, 0, 0], green: [0, 255, 0], blue: [0, 0, 255] };
const LONGEST_LOAD_MS = 120_000;

async function importFlat(store, name, ...options) {
  const path = await writeRaster({ name, box: BOX, width: 1000, paint: () => COLOURS[name] });
  await terrawms([
    'import',
    path,
    '--layer',
    'DOQ',
    '--srs',
    SRS,
    '--lossless',
    '--store',
    store,
    ...options,
  ]);
}

/** The name of the colour that the map is, or else what went wrong. Errors are asked for as blank pictures. */
async function look(server, step = 0) {
  const [west, south] = [BOX[0] + ((step * 137) % 900), BOX[1] + ((step * 61) % 900)];
  const map = {
    LAYERS: 'DOQ',
    SRS,
    BBOX: [west, south, west + 64, south + 64],
    WIDTH: 64,
    HEIGHT: 64,
    EXCEPTIONS: 'BLANK',
  };
  const reply = await fetch(server.url + mapUrl(map));
  const body = Buffer.from(await reply.arrayBuffer());
  if (reply.status === 503 && reply.headers.get('retry-after') && /not answering/.test(body)) return '503';
  if (reply.status !== 200) return `${reply.status} ${body}`;
  const colours = coloursOf(await decode(body));
  const names = colours.map(
    (colour) => Object.keys(COLOURS).find((name) => `${COLOURS[name]},255` === colour) ?? colour,
  );
  return names.sort().join('+');
}

/** Four clients, until `stop`, which gives the distinct answers that they had. */
function startLoad(server) {
  const answers = [];
  let deadline = Date.now() + LONGEST_LOAD_MS;
  const clients = [1, 2, 3, 4].map(async () => {
    while (Date.now() < deadline) {
      answers.push(await look(server, answers.length).catch(String));
      await sleep(5);
    }
  });
  return {
    /** Waits for a run of one answer. */
    async settlesOn(answer) {
      const from = answers.length;
      while (answers.length < from + 40 || answers.slice(-40).some((seen) => seen !== answer)) {
        if (Date.now() > deadline)
          throw new Error(`The answers never settled on ${answer}: ${answers.at(-1)}`);
        await sleep(20);
      }
    },
    async stop() {
      deadline = 0;
      await Promise.all(clients);
      return [...new Set(answers)].sort();
    },
  };
}

for (const [name, store] of Object.entries({
  SQLite: scratchPath('store.db'),
  PostGIS: postgres.newStoreUrl(),
})) {
  t.test(`${name}: an import and a --replace fail no request, and show within a second`, async (t) => {
    await importFlat(store, 'red');
    const server = await startServer(t, ['serve', '--store', store, '--workers', 2, '--cache-mb', 2]);
    const load = startLoad(server);
    for (const [colour, ...options] of [['green'], ['blue', '--replace']]) {
      await importFlat(store, colour, ...options);
      await sleep(1000);
      t.same(await Promise.all([0, 1, 2, 3].map((step) => look(server, step))), new Array(4).fill(colour));
    }
    // Until a worker notices an import, a map may join cached tiles from before it to tiles from after.
    t.same(
      (await load.stop()).filter((answer) => answer !== 'green+red'),
      ['blue', 'green', 'red'],
    );
  });
}

t.test('PostgreSQL crashes and restarts: 503 meanwhile, then recovery', async (t) => {
  const store = postgres.newStoreUrl().replace('postgres@', 'postgres:hunter2@');
  await importFlat(store, 'red');
  const server = await startServer(t, ['serve', '--store', store, '--workers', 2, '--cache-mb', 0]);
  const load = startLoad(server);
  for (const mode of ['immediate', 'fast']) {
    await load.settlesOn('red');
    postgres.stop(mode);
    await load.settlesOn('503');
    t.equal((await fetch(`${server.url}/ready`)).status, 503);
    postgres.start();
  }
  await load.settlesOn('red');
  t.same(await load.stop(), ['503', 'red']);
  t.equal((await fetch(`${server.url}/ready`)).status, 200);
  t.match(server.output.stderr, /Cannot use the database/);
  t.notMatch(server.output.stdout + server.output.stderr, /hunter2|a worker died/);
});

t.test('streaming replicas', async (t) => {
  const store = postgres.newStoreUrl();
  await importFlat(store, 'red');
  const replicas = [await postgres.startReplica(), await postgres.startReplica()];
  const replicaOptions = replicas.flatMap(({ port }) => [
    '--replica',
    store.replace(`:${postgres.port}/`, `:${port}/`),
  ]);
  const serve = (t, cacheMb) =>
    startServer(t, ['serve', '--store', store, '--cache-mb', cacheMb, ...replicaOptions]);
  const readsTiles = async (cluster) =>
    (
      await cluster.sql(
        "SELECT 1 FROM pg_stat_activity WHERE application_name = 'terrawms' AND query LIKE '%checksum%'",
      )
    ).length > 0;

  await t.test('share the reads, and the death of any one host fails no request', async (t) => {
    const load = startLoad(await serve(t, 0));
    await load.settlesOn('red');
    t.same(await Promise.all([...replicas, postgres].map(readsTiles)), [true, true, false]);
    for (const cluster of [...replicas, postgres]) {
      cluster.stop();
      await sleep(700);
      await load.settlesOn('red');
      if (cluster === postgres)
        t.equal(await look(await serve(t, 0)), 'red', 'a server even starts without the primary');
      cluster.start();
      while (cluster !== postgres && !(await readsTiles(cluster))) await sleep(100);
    }
    t.same(await load.stop(), ['red']);
  });

  await t.test('one that lags never puts old tiles under a new revision', async (t) => {
    const server = await serve(t, 64);
    for (const replica of replicas) await replica.sql('SELECT pg_wal_replay_pause()');
    for (const [colour, ...options] of [['green'], ['blue', '--replace']]) {
      await importFlat(store, colour, ...options);
      await sleep(1000);
      const load = startLoad(server);
      await load.settlesOn(colour);
      t.same(await load.stop(), [colour]);
    }
    postgres.stop();
    await sleep(1000);
    t.equal(await look(server), '503', 'nor stands in for the primary');
  });
});
