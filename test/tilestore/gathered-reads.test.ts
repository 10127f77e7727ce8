import t from 'tap';
import { CorruptTileError, StaleCatalogError, StoreUnavailableError } from '../../tilestore/errors.js';
import { gatherReads } from '../../tilestore/sql/gathered-reads.js';

const tilesOf = (...labels) =>
  labels.map((label) => ({ pyramid: { label }, address: { level: 0, x: 0, y: 0 } }));

/** A tile's data is its label. `trips` has the labels of each round trip. */
function newReader() {
  const trips = [];
  const read = gatherReads(async (tiles) => {
    const labels = tiles.map(({ pyramid }) => pyramid.label);
    trips.push(labels);
    for (const tile of tiles) {
      if (tile.pyramid.label === 'stale') throw new StaleCatalogError(tile.pyramid);
      if (tile.pyramid.label === 'corrupt') throw new CorruptTileError(tile, 'it is torn');
      if (tile.pyramid.label === 'down') throw new StoreUnavailableError('No answer.');
    }
    return labels;
  });
  return { read, trips };
}

t.test('reads that begin together share a round trip, and each gets its own tiles', async (t) => {
  const { read, trips } = newReader();
  t.same(await Promise.all([read(tilesOf('a', 'b')), read([]), read(tilesOf('c'))]), [['a', 'b'], [], ['c']]);
  t.same(await read(tilesOf('d')), ['d']);
  t.same(trips, [['a', 'b', 'c'], ['d']]);
});

t.test('large reads go by themselves', async (t) => {
  const { read, trips } = newReader();
  const lists = ['a', 'b'].map((label) => new Array(48).fill(label));
  t.same(await Promise.all(lists.map((labels) => read(tilesOf(...labels)))), lists);
  t.same(trips, lists);
});

t.test('a stale or corrupt tile fails only the read that wanted it', async (t) => {
  const { read } = newReader();
  const [stale, sound, corrupt] = await Promise.allSettled(
    ['stale', 'a', 'corrupt'].map((label) => read(tilesOf(label))),
  );
  t.type(stale.reason, StaleCatalogError);
  t.same(sound.value, ['a']);
  t.type(corrupt.reason, CorruptTileError);
});

t.test('a store that does not answer is waited for only once', async (t) => {
  const { read, trips } = newReader();
  await Promise.all(
    ['down', 'a'].map((label) => t.rejects(read(tilesOf(label)), { kind: 'store-unavailable' })),
  );
  t.equal(trips.length, 1);
});
