import t from 'tap';
import { encodeTile } from '../../raster/tile-codec.js';
import { tileSources } from '../../render/choose-tile-source.js';
import { keyedTile, TileCache } from '../../render/tile-cache.js';
import { painted } from '../support/pictures.js';

const mosaic = { id: 1, revision: 1, label: 'layer DOQ, scene 15' };
const tiles = (...columns) => columns.map((x) => ({ level: 10, x, y: 0 }));
const ROOM_FOR_TWO = 370_000;

/** Tile x is flat, with x for its red. Negative ones do not exist. */
function slowStore() {
  const store = {
    asked: [],
    async readTiles(wanted) {
      const addresses = wanted.map(({ address }) => address);
      store.asked.push(...addresses.map(({ x }) => x));
      await new Promise(setImmediate);
      if (store.failure) throw store.failure;
      const stored = (x) =>
        encodeTile(
          painted(200, 200, () => [x, 0, 0]),
          true,
        );
      return Promise.all(addresses.map(({ x }) => (x < 0 ? undefined : (store.data ?? stored(x)))));
    },
  };
  return store;
}

async function redsOf(cache, addresses, of = mosaic) {
  const lease = cache.lease(addresses.map((address) => keyedTile(of, address)));
  try {
    const pieces = await lease.pieces();
    return [...pieces.values()].flatMap(([first]) => first?.pixels.data[0] ?? []);
  } finally {
    lease.release();
  }
}

t.test('concurrent misses fetch a tile once, even with no room to keep it', async (t) => {
  const store = slowStore();
  const cache = new TileCache(tileSources(store), 0);
  t.same(
    await Promise.all([tiles(1, 2), tiles(2, 3), tiles(3, 1, 4)].map((wanted) => redsOf(cache, wanted))),
    [
      [1, 2],
      [2, 3],
      [3, 1, 4],
    ],
  );
  t.same(store.asked, [1, 2, 3, 4]);
  t.equal(cache.bytes, 0);
});

t.test('a tile that was not used again goes first, and absence is remembered', async (t) => {
  const store = slowStore();
  const cache = new TileCache(tileSources(store), ROOM_FOR_TWO);
  for (const x of [1, 2, 1, 3, -1, 1, -1, 2]) t.same(await redsOf(cache, tiles(x)), x < 0 ? [] : [x]);
  t.same(store.asked, [1, 2, 3, -1, 2]);
  t.ok(cache.bytes <= ROOM_FOR_TWO);
});

t.test('a new revision is read afresh', async (t) => {
  const store = slowStore();
  const cache = new TileCache(tileSources(store), ROOM_FOR_TWO);
  for (const revision of [1, 2, 2]) await redsOf(cache, tiles(7), { ...mosaic, revision });
  t.same(store.asked, [7, 7]);
});

t.test('a failure reaches all who wait, and is not kept', async (t) => {
  const store = slowStore();
  const cache = new TileCache(tileSources(store), ROOM_FOR_TWO);
  store.failure = new Error('down');
  await Promise.all([tiles(1), tiles(1, 2)].map((wanted) => t.rejects(redsOf(cache, wanted), /down/)));
  store.failure = undefined;
  store.data = Buffer.from('not a picture');
  await t.rejects(redsOf(cache, tiles(1, 2)), /tile 10\/1\/0 .* of layer DOQ, scene 15, is corrupt/);
  t.equal(cache.bytes, 0);
  store.data = undefined;
  t.same(await redsOf(cache, tiles(1, 2)), [1, 2]);
});

t.test("a map does not fail over a damaged tile that only another map's read held", async (t) => {
  const sound = slowStore();
  const readTiles = async (wanted) => {
    if (wanted.some(({ address }) => address.x === 9)) throw new Error('damaged');
    return sound.readTiles(wanted);
  };
  const cache = new TileCache(tileSources({ readTiles }), ROOM_FOR_TWO);
  const [damaged, beside] = await Promise.allSettled([redsOf(cache, tiles(1, 9)), redsOf(cache, tiles(1))]);
  t.match(damaged, { reason: /damaged/ });
  t.same(beside.value, [1]);
});
