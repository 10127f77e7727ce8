// The property: whatever other clients do, and however reads fail, an answer is the map that its client would get alone.
import { get as httpGet } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import t from 'tap';
import { countBorrowed } from '../../raster/kernel.js';
import { StoreUnavailableError } from '../../tilestore/errors.js';
import { boxOf, linkableTiff, SRS, startHost } from '../support/linkable.js';
import { addFiles, listening, mapUrl, newStore, serveStore, until } from '../support/map-server.js';
import { waves } from '../support/pictures.js';

const RENDER_TIMEOUT_SECONDS = 0.7;
const [host, store] = [await startHost(t), await newStore(t)];

/** Overlapping files, each with a pattern that no other file has. */
function filesOf(layerNumber, count) {
  return Array.from({ length: count }, (_, index) => {
    const pixel = (x, y) => waves(x + 100 * layerNumber, y + 50 * index);
    return host.put(`${layerNumber}-${index}.tif`, linkableTiff({ left: 4 * index, pixel }));
  });
}

await addFiles(store, 'deep', filesOf(0, 5), { link: true });
await addFiles(store, 'shallow', filesOf(1, 1), { link: true });
await addFiles(store, 'stored', filesOf(2, 2));

const MAPS = ['deep', 'shallow', 'stored', 'shallow,deep', 'deep,stored'].flatMap((LAYERS) => [
  mapUrl({ LAYERS, SRS, BBOX: boxOf(-4, -4, 88), WIDTH: 1024, HEIGHT: 1024 }),
  mapUrl({ LAYERS, SRS, BBOX: boxOf(-20, -20, 70), FORMAT: 'image/jpeg' }),
  mapUrl({
    LAYERS,
    SRS,
    BBOX: boxOf(0, 0, 64),
    REQUEST: 'GetFeatureInfo',
    QUERY_LAYERS: LAYERS,
    X: 99,
    Y: 99,
  }),
]);
const alone = new Map();
const quiet = await serveStore(t, store, { cacheMb: 0 });
for (const url of MAPS) alone.set(url, (await quiet.get(url)).rawPayload);

const client = fc.record({
  url: fc.constantFrom(...MAPS),
  arrivesMs: fc.nat(250),
  leavesMs: fc.option(fc.nat(150), { freq: 2 }),
});
/** Reads meet these in turn. */
const fate = fc.record({
  delayMs: fc.nat(60),
  end: fc.oneof({ weight: 12, arbitrary: fc.constant('answer') }, fc.constantFrom('drop', 'refuse', 'hang')),
});
const scenario = fc.record({
  clients: fc.array(client, { minLength: 6, maxLength: 12 }),
  fates: fc.array(fate, { minLength: 20, maxLength: 40 }),
  cacheMb: fc.constantFrom(0, 0.5, 64),
});

/** Undefined if the client left first. */
async function visit(port, { url, arrivesMs, leavesMs }) {
  await sleep(arrivesMs);
  const signal = leavesMs === null ? undefined : AbortSignal.timeout(leavesMs);
  try {
    const response = await new Promise((resolve, reject) =>
      httpGet({ host: '127.0.0.1', port, path: url, agent: false, signal }, resolve).on('error', reject),
    );
    return { url, status: response.statusCode, body: Buffer.concat(await response.toArray()) };
  } catch (error) {
    if (!signal?.aborted) throw error;
    return undefined;
  }
}

/** Makes the host and the store meet the fates. */
function misbehave(fates) {
  let turn = 0;
  const nextFate = () => fates[turn++ % fates.length];
  const state = { isOver: false, hanging: new Set() };
  host.hold = (request) => {
    request.fate = nextFate();
    return sleep(request.fate.delayMs);
  };
  host.fault = ({ fate }, response) => {
    if (state.isOver || fate.end === 'answer') return false;
    if (fate.end === 'drop') response.destroy();
    if (fate.end === 'refuse') response.writeHead(404).end();
    if (fate.end === 'hang' && !response.destroyed)
      state.hanging.add(response.on('close', () => state.hanging.delete(response)));
    return true;
  };
  const readTiles = async (tiles) => {
    const { delayMs, end } = nextFate();
    await sleep(delayMs);
    if (!state.isOver && end !== 'answer') throw new StoreUnavailableError('down');
    return store.readTiles(tiles);
  };
  return { state, unreliableStore: { ...store, readTiles } };
}

const seen = { right: 0, left: 0, failed: 0 };

async function play(t, { clients, fates, cacheMb }) {
  const borrowedBefore = countBorrowed();
  const { state, unreliableStore } = misbehave(fates);
  const { app, service } = await listening(t, unreliableStore, {
    cacheMb,
    renderTimeout: RENDER_TIMEOUT_SECONDS,
  });
  const answers = await Promise.all(clients.map((each) => visit(app.server.address().port, each)));
  for (const answer of answers) {
    if (!answer) seen.left++;
    else if (answer.status === 502 || answer.status === 503) seen.failed++;
    else
      seen.right += Number(t.ok(answer.body.equals(alone.get(answer.url)), `${answer.status} ${answer.url}`));
  }

  state.isOver = true;
  const { cache } = service.renderer;
  const isBalanced = () => {
    cache.clear();
    return cache.bytes === 0 && countBorrowed() === borrowedBefore && state.hanging.size === 0;
  };
  const giveUpAt = performance.now() + 20_000;
  await until(() => isBalanced() || performance.now() > giveUpAt);
  t.same(
    {
      cached: cache.bytes,
      borrowed: countBorrowed(),
      reads: state.hanging.size,
      waiting: service.queue.waiting,
    },
    { cached: 0, borrowed: borrowedBefore, reads: 0, waiting: 0 },
  );
}

for (const [index, each] of fc.sample(scenario, { seed: 20_261_224, numRuns: 10 }).entries())
  await t.test(`mix ${index + 1}`, (t) => play(t, each));

t.test('the mixes had maps, clients that left, and failures', async (t) => {
  for (const [outcome, count] of Object.entries(seen)) t.ok(count > 0, `${count} ${outcome}`);
});
