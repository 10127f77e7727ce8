import { setTimeout as sleep } from 'node:timers/promises';
import { outlineOf } from '../../geo/box.js';
import { findLayer } from '../../tilestore/catalog.js';
import { CorruptTileError, StaleCatalogError } from '../../tilestore/errors.js';
import { openDatabase, openStore } from '../../tilestore/open-store.js';

const boxOf = (minX, minY, maxX, maxY) => ({ minX, minY, maxX, maxY });
const address = (x, y, scale = 10) => ({ scale, x, y });

export function sourceOf(name, changes = {}) {
  return {
    name,
    contentHash: name,
    optionsHash: 'plain',
    captureDate: '2020-08-31',
    metresPerPixel: 0.6,
    scene: 15,
    baseScale: 10,
    lossless: false,
    srsCode: 'EPSG:26915',
    box: boxOf(0, 0, 400.1, 200),
    footprint: outlineOf(boxOf(-93, 45, -92, 46), 1),
    ...changes,
  };
}

function addSource(store, layerName, source, tiles = []) {
  return store.writeLayer(layerName, async (writer) =>
    writer.writeTiles(await writer.addSource(source), tiles),
  );
}

async function layerOf(store, name) {
  return findLayer(await store.readCatalog(), name);
}

/** What every store must do. `newLocation` names a store that does not exist yet. */
export function testStoreContract(t, newLocation) {
  const open = async (t, location = newLocation(), access = 'write') => {
    const store = await openStore(location, access);
    t.teardown(() => store.close());
    return store;
  };
  const runSql = async (location, text) => {
    const database = await openDatabase(location, 'write');
    await database.query(text).finally(() => database.close());
  };

  t.test('a store reads as empty until its first write, which a reader then sees', async (t) => {
    const location = newLocation();
    const reader = await open(t, location, 'read');
    t.same(await reader.readCatalog(), { revision: 0, layers: new Map() });
    t.equal(await reader.hasSource('DOQ', sourceOf('a')), false);
    await addSource(await open(t, location), 'DOQ', sourceOf('a'));
    t.same([...(await reader.readCatalog()).layers.keys()], ['doq']);
    await t.rejects(addSource(reader, 'DOQ', sourceOf('b')), /read-?only/);
  });

  t.test('tiles come back byte for byte, in the order asked', async (t) => {
    const store = await open(t);
    const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    const tiles = Array.from({ length: 70 }, (_, index) => ({
      address: address(index - 5, -index),
      data: Buffer.concat([everyByte, Buffer.of(index)]),
    }));
    await addSource(store, 'DOQ', sourceOf('a'), tiles);
    await addSource(store, 'DOQ', sourceOf('b'), [{ address: tiles[1].address, data: Buffer.from('later') }]);
    await addSource(store, 'DRG', sourceOf('a'), [{ address: tiles[0].address, data: Buffer.from('other') }]);
    const layer = await layerOf(store, 'DOQ');
    const wanted = [tiles[69].address, address(-5, 0, 11), tiles[0].address, tiles[1].address];
    t.strictSame(await store.readTiles(layer.mosaics[0], wanted), [
      tiles[69].data,
      undefined,
      tiles[0].data,
      Buffer.from('later'),
    ]);
    t.same(await store.measureLayer(layer), { sources: 2, tiles: 70, bytes: 69 * 257 + 5 });
  });

  t.test('sources grow mosaics, which are listed coarsest first', async (t) => {
    const store = await open(t);
    await addSource(store, 'DOQ', sourceOf('a'));
    await addSource(store, 'doq', sourceOf('b', { box: boxOf(-7.5, 100, 10, 900), lossless: true }));
    await addSource(store, 'DOQ', sourceOf('c', { baseScale: 12, scene: -33, srsCode: 'EPSG:32733' }));
    const layer = await layerOf(store, 'Doq');
    t.match(layer, {
      name: 'DOQ',
      title: 'DOQ',
      resampling: 'bilinear',
      srsCodes: ['EPSG:26915', 'EPSG:32733'],
    });
    t.match(layer.mosaics, [
      { scene: -33, baseScale: 12, lossless: false },
      {
        scene: 15,
        baseScale: 10,
        lossless: true,
        box: boxOf(-7.5, 0, 400.1, 900),
        lonLatBox: boxOf(-93, 45, -92, 46),
      },
    ]);
    const asked = [
      ['doq', sourceOf('b')],
      ['DRG', sourceOf('b')],
      ['DOQ', sourceOf('b', { optionsHash: 'other' })],
    ];
    t.same(await Promise.all(asked.map(([name, source]) => store.hasSource(name, source))), [
      true,
      false,
      false,
    ]);
  });

  t.test('a source is like another of its name or its content, in its own layer', async (t) => {
    const store = await open(t);
    await addSource(store, 'DOQ', sourceOf('a'));
    const asked = [
      ['DOQ', 'a', 'x'],
      ['DOQ', 'x', 'a'],
      ['DOQ', 'x', 'x'],
      ['DRG', 'a', 'a'],
    ];
    t.same(
      await Promise.all(
        asked.map(([layer, name, contentHash]) => store.hasSourceLike(layer, { name, contentHash })),
      ),
      [true, true, false, false],
    );
  });

  t.test('sources are found by footprint, topmost first, across 180 degrees too', async (t) => {
    const store = await open(t);
    const sources = [
      sourceOf('first'),
      sourceOf('triangle', {
        footprint: [
          [-93, 45],
          [-92, 45],
          [-93, 46],
        ],
        captureDate: null,
      }),
      sourceOf('coarse', { baseScale: 14 }),
      sourceOf('fiji', { scene: 60, footprint: outlineOf(boxOf(179, -17, 181, -16), 1) }),
    ];
    for (const source of sources) await addSource(store, 'DOQ', source);
    await addSource(store, 'DRG', sourceOf('elsewhere'));
    const layer = await layerOf(store, 'DOQ');
    const namesAt = async (lonLat) => (await store.findSources(layer, lonLat)).map(({ name }) => name);
    t.same(await namesAt([-92.9, 45.1]), ['triangle', 'first', 'coarse']);
    t.same(await namesAt([-92.1, 45.9]), ['first', 'coarse']);
    t.same(await Promise.all([179.5, -179.5, 180.5, -178].map((longitude) => namesAt([longitude, -16.5]))), [
      ['fiji'],
      ['fiji'],
      ['fiji'],
      [],
    ]);
    t.same((await store.findSources(layer, [-92.1, 45.9]))[0], {
      name: 'first',
      captureDate: '2020-08-31',
      metresPerPixel: 0.6,
    });
  });

  t.test('every change raises the revision, of the store and of what changed alone', async (t) => {
    const store = await open(t);
    await addSource(store, 'DOQ', sourceOf('a'));
    await addSource(store, 'DRG', sourceOf('a'));
    const before = await store.readCatalog();
    const title = `Bobby'); DROP TABLE layer; -- $1 %L \u{1F30D}`;
    await store.writeLayer('DOQ', (writer) =>
      writer.update({ title, theme: 4, stretch: { low: 0.1, high: 1e-3 + 9 } }),
    );
    const after = await store.readCatalog();
    t.ok(after.revision > before.revision);
    t.equal(await store.readRevision(), after.revision);
    t.match(findLayer(after, 'DOQ'), {
      title,
      theme: 4,
      stretch: { low: 0.1, high: 1e-3 + 9 },
      revision: after.revision,
    });
    t.same(findLayer(after, 'DOQ').mosaics, findLayer(before, 'DOQ').mosaics);
    t.same(findLayer(after, 'DRG'), findLayer(before, 'DRG'));
    await store.writeLayer('DRG', (writer) => writer.update({ theme: 4 }));
    t.same(
      [(await layerOf(store, 'DOQ')).theme, (await layerOf(store, 'DRG')).theme],
      [null, 4],
      'a theme moves',
    );
  });

  t.test('a transaction shows nothing until it commits, and nothing if it fails', async (t) => {
    const location = newLocation();
    const [store, reader] = [await open(t, location), await open(t, location, 'read')];
    await addSource(store, 'DOQ', sourceOf('a'), [{ address: address(0, 0), data: Buffer.from('old') }]);
    const before = await reader.readCatalog();
    const storedTile = async () =>
      String(await reader.readTiles(findLayer(before, 'DOQ').mosaics[0], [address(0, 0)]));
    const failing = store.writeLayer('DOQ', async (writer) => {
      const mosaic = await writer.addSource(sourceOf('b'));
      await writer.writeTiles(mosaic, [{ address: address(0, 0), data: Buffer.from('new') }]);
      t.same([String(await writer.readTiles(mosaic, [address(0, 0)])), await storedTile()], ['new', 'old']);
      await writer.clear();
      throw new Error('midway');
    });
    await t.rejects(failing, /midway/);
    t.same(await store.readCatalog(), before);
    t.equal(await storedTile(), 'old');
  });

  t.test('a mosaic that is gone, or older than the catalog says, is never read as empty', async (t) => {
    const store = await open(t);
    await addSource(store, 'DOQ', sourceOf('a'));
    const [mosaic] = (await layerOf(store, 'DOQ')).mosaics;
    t.type(
      await store
        .readTiles({ ...mosaic, revision: mosaic.revision + 1 }, [address(0, 0)])
        .catch((error) => error),
      StaleCatalogError,
    );
    await store.writeLayer('DOQ', (writer) => writer.remove());
    t.equal((await store.readCatalog()).layers.size, 0);
    await addSource(store, 'DOQ', sourceOf('a'));
    t.type(await store.readTiles(mosaic, [address(0, 0)]).catch((error) => error), StaleCatalogError);
  });

  t.test('a group keeps its members in order, with their ranges', async (t) => {
    const store = await open(t);
    for (const name of ['fine', 'coarse']) await addSource(store, name, sourceOf(name));
    const [fine, coarse] = [await layerOf(store, 'fine'), await layerOf(store, 'coarse')];
    const ranges = [
      { minMetresPerPixel: 30.5, maxMetresPerPixel: null },
      { minMetresPerPixel: null, maxMetresPerPixel: 30.5 },
    ];
    await store.writeLayer('both', (writer) =>
      writer.setMembers([
        { layerId: coarse.id, ...ranges[0] },
        { layerId: fine.id, ...ranges[1] },
      ]),
    );
    t.same((await layerOf(store, 'both')).members, [
      { layer: coarse, ...ranges[0] },
      { layer: fine, ...ranges[1] },
    ]);
  });

  t.test('writers that start at once migrate once, and take turns on a layer', async (t) => {
    const location = newLocation();
    const stores = await Promise.all([1, 2, 3, 4].map(() => open(t, location)));
    const append = async (writer) => {
      await sleep(10);
      await writer.update({ abstract: `${writer.before?.abstract ?? ''}x` });
    };
    await Promise.all([...stores, ...stores].map((store) => store.writeLayer('DOQ', append)));
    t.equal((await layerOf(stores[0], 'DOQ')).abstract, 'xxxxxxxx');
  });

  t.test('a damaged tile is an error that names it', async (t) => {
    const location = newLocation();
    const store = await open(t, location);
    await addSource(store, 'DOQ', sourceOf('a'), [{ address: address(3, 4), data: Buffer.from('sound') }]);
    await runSql(location, 'UPDATE tile SET data = substr(data, 2)');
    const reading = store.readTiles((await layerOf(store, 'DOQ')).mosaics[0], [address(3, 4)]);
    t.type(await reading.catch((error) => error), CorruptTileError);
    await t.rejects(reading, /tile 10\/3\/4 .* layer DOQ, scene 15/);
  });

  t.test('a store from a newer release is refused, to readers and writers', async (t) => {
    const location = newLocation();
    await runSql(location, 'UPDATE store SET schema_version = 99');
    for (const access of ['read', 'write'])
      await t.rejects(openStore(location, access), /newer terrawms .* Upgrade terrawms/);
  });

  t.test('a name that no request could carry is refused', async (t) => {
    const store = await open(t);
    for (const name of ['', 'a,b', 'a b', '../x', '<b>', 'x'.repeat(101)])
      await t.rejects(addSource(store, name, sourceOf('a')), /cannot be a layer's name/);
  });
}
