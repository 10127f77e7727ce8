import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { boxAround, outlineOf } from '../../geo/box.js';
import { describeCode } from '../../geo/systems/describe-crs.js';
import { catalogFor } from '../../tilestore/access.js';
import { findLayer } from '../../tilestore/catalog.js';
import { copyStore } from '../../tilestore/copy-store.js';
import { CorruptTileError, StaleCatalogError } from '../../tilestore/errors.js';
import { openStore } from '../../tilestore/open-store.js';
import { runSql } from './backup-contract.js';

const boxOf = (minX, minY, maxX, maxY) => ({ minX, minY, maxX, maxY });
const address = (x, y, level = 10) => ({ level, x, y });

export function sourceOf(name, changes = {}) {
  const footprint = changes.footprint ?? outlineOf(boxOf(-93, 45, -92, 46), 1);
  return {
    name,
    contentHash: name,
    imageHash: `image ${name}`,
    optionsHash: 'plain',
    captureDate: '2020-08-31',
    metresPerPixel: 0.6,
    ...{
      width: 400,
      height: 200,
      crs: describeCode(26915),
      srsCode: 'EPSG:26915',
      pixelToCrs: [0, 1, 0, 200, 0, -1],
    },
    ...{ scene: 15, baseScale: 10, firstScale: 11, lossless: false },
    box: boxOf(0, 0, 400.1, 200),
    lonLatBox: boxAround(footprint),
    footprint,
    ...changes,
  };
}

const ONE_TILE = [{ address: address(0, -1, 0), data: Buffer.from('tile') }];

async function stage(store, tiles = ONE_TILE) {
  const staged = store.stagePyramid();
  await staged.add(tiles);
  return staged.finish();
}

export async function addSource(store, target, source, tiles) {
  const staged = await stage(store, tiles);
  return store.writeLayer(target, (writer) => writer.addSource(source, staged));
}

const read = (reader, pyramid, ...addresses) =>
  reader.readTiles(addresses.map((address) => ({ pyramid, address })));
const namesOf = (sources) => sources.map(({ name }) => name);
const caught = (promise) => promise.catch((error) => error);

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
  const rowCounts = async (location) =>
    (
      await runSql(
        location,
        `SELECT ${['tile', 'pyramid', 'source'].map((table) => `(SELECT count(*) FROM ${table}) AS ${table}s`)}`,
      )
    )[0];

  t.test('a store reads as empty until its first write, which a reader then sees', async (t) => {
    const location = newLocation();
    const reader = await open(t, location, 'read');
    t.same(await reader.readCatalog(), {
      revision: 0,
      publicRevision: 0,
      removalRevision: 0,
      layers: new Map(),
      keys: [],
    });
    t.same(await reader.finderOf({ name: 'DOQ' }).findSourcesBy('name', 'a'), []);
    await addSource(await open(t, location), 'DOQ', sourceOf('a'));
    t.same([...(await reader.readCatalog()).layers.keys()], ['doq']);
    await t.rejects(addSource(reader, 'DOQ', sourceOf('b')), /read-?only/);
  });

  t.test('tiles of several pyramids come back byte for byte, in the order asked', async (t) => {
    const store = await open(t);
    const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    const tiles = Array.from({ length: 1070 }, (_, index) => ({
      address: address(index - 5, -index),
      data: Buffer.concat([everyByte, Buffer.of(index)]),
    }));
    const { pyramid, mosaic } = await addSource(store, 'DOQ', sourceOf('a'), tiles);
    await store.writeLayer('DOQ', async (writer) => {
      for (const [x, text] of [[1, 'first'], [1, 'later'], [2, 'gone'], [2]])
        await writer.writeTile(mosaic, address(x, 1), text && Buffer.from(text));
      t.same([(await writer.listTiles(pyramid, 10)).length, await writer.listTiles(pyramid, 9)], [1070, []]);
    });
    await addSource(store, 'DRG', sourceOf('a'), [{ address: tiles[0].address, data: Buffer.from('other') }]);
    const wanted = [
      [pyramid, tiles[69].address],
      [pyramid, address(-5, 0, 11)],
      [mosaic, address(1, 1)],
      [mosaic, address(2, 1)],
      [pyramid, tiles[0].address],
    ];
    t.strictSame(await store.readTiles(wanted.map(([pyramid, address]) => ({ pyramid, address }))), [
      tiles[69].data,
      undefined,
      Buffer.from('later'),
      undefined,
      tiles[0].data,
    ]);
    t.same(await store.measureLayer(await layerOf(store, 'DOQ')), {
      sources: 1,
      tiles: 1071,
      bytes: 1070 * 257 + 5,
    });
  });

  t.test('mosaics, listed coarsest first, grow and shrink with their sources', async (t) => {
    const store = await open(t);
    await addSource(store, 'DOQ', sourceOf('a'));
    const wide = await addSource(
      store,
      'doq',
      sourceOf('b', { box: boxOf(-7.5, 100, 10, 900), srsCode: 'EPSG:2227' }),
    );
    const coarse = await addSource(
      store,
      'DOQ',
      sourceOf('c', { baseScale: 12, firstScale: 13, scene: -33, srsCode: 'EPSG:32733' }),
    );
    t.match(await layerOf(store, 'Doq'), {
      name: 'DOQ',
      title: 'DOQ',
      resampling: 'lanczos',
      srsCodes: ['EPSG:2227', 'EPSG:26915', 'EPSG:32733'],
      mosaics: [
        { scene: -33, baseScale: 12 },
        { scene: 15, baseScale: 10, box: boxOf(-7.5, 0, 400.1, 900), lonLatBox: boxOf(-93, 45, -92, 46) },
      ],
    });
    t.same(namesOf(await store.listSources(await layerOf(store, 'DOQ'))), ['c', 'a', 'b']);
    await store.writeLayer('DOQ', (writer) => writer.removeSources([wide, coarse]));
    const { srsCodes, mosaics } = await layerOf(store, 'DOQ');
    t.same([srsCodes, mosaics.map(({ box }) => box)], [['EPSG:26915'], [boxOf(0, 0, 400.1, 200)]]);
  });

  t.test('a mosaic knows the pixel size of its finest source, as sources come, move and go', async (t) => {
    const location = newLocation();
    const store = await open(t, location);
    const sizesIn = async (reader) =>
      (await layerOf(reader, 'DOQ')).mosaics.map((mosaic) => mosaic.sourceMetresPerPixel);
    await addSource(store, 'DOQ', sourceOf('coarse', { metresPerPixel: 1.75 }));
    const finest = await addSource(store, 'DOQ', sourceOf('finest', { metresPerPixel: 1.25 }));
    const middle = await addSource(store, 'DOQ', sourceOf('middle', { metresPerPixel: 1.5 }));
    t.same(await sizesIn(store), [1.25]);
    await store.writeLayer('DOQ', (writer) => writer.removeSources([finest]));
    t.same(await sizesIn(store), [1.5], 'after a removal');
    await store.writeLayer('DOQ', (writer) => writer.moveSources(new Map([[middle, '2020-01-01']])));
    t.same(await sizesIn(store), [1.75, 1.5], 'after a move to another period');
    const copy = newLocation();
    await copyStore(location, copy);
    t.same(await sizesIn(await open(t, copy, 'read')), [1.75, 1.5], 'in a copy');
  });

  t.test('sources are found by name, hash or id, in their own layer alone', async (t) => {
    const store = await open(t);
    const { id } = await addSource(store, 'DOQ', sourceOf('a'));
    await addSource(store, 'DRG', sourceOf('b'));
    for (const [field, value] of Object.entries({ name: 'a', contentHash: 'a', imageHash: 'image a', id })) {
      const found = await Promise.all(
        ['doq', 'DRG'].map((name) => store.finderOf({ name }).findSourcesBy(field, value)),
      );
      t.same(found.map(namesOf), [['a'], []], field);
    }
  });

  t.test('sources are found by position, topmost first, across 180 degrees too', async (t) => {
    const store = await open(t);
    const sources = [
      sourceOf('first'),
      sourceOf('other zone', { scene: 14, footprint: outlineOf(boxOf(-93, 45, -92.5, 45.5), 1) }),
      sourceOf('coarse', { baseScale: 14, firstScale: 15 }),
      sourceOf('fiji', { scene: 60, footprint: outlineOf(boxOf(179, -17, 181, -16), 1) }),
    ];
    const [, , , fiji] = await sources.reduce(
      async (added, source) => [...(await added), await addSource(store, 'DOQ', source)],
      [],
    );
    await addSource(store, 'DRG', sourceOf('elsewhere'));
    const layer = await layerOf(store, 'DOQ');
    const namesAt = async (lonLat) => namesOf(await store.findSourcesIn(layer, boxAround([lonLat])));
    t.same(await namesAt([-92.9, 45.1]), ['other zone', 'first', 'coarse']);
    t.same(await namesAt([-92.1, 45.9]), ['first', 'coarse']);
    t.same(await Promise.all([179.5, -179.5, 180.5, -178].map((longitude) => namesAt([longitude, -16.5]))), [
      ['fiji'],
      ['fiji'],
      ['fiji'],
      [],
    ]);
    t.match((await store.findSourcesIn(layer, boxAround([[-92.1, 45.9]])))[0], {
      captureDate: '2020-08-31',
      metresPerPixel: 0.6,
    });
    const idsIn = async (box) => (await store.readSourcesIn(fiji.mosaic, box)).map(({ id }) => id);
    t.same(
      [await idsIn(boxOf(-179.9, -17, -179, 46)), await idsIn(boxOf(-178, -17, -90, 46))],
      [[fiji.pyramid.id], []],
    );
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
    const old = await addSource(store, 'DOQ', sourceOf('a'));
    const before = await reader.readCatalog();
    const staged = await stage(store);
    const failing = store.writeLayer('DOQ', async (writer) => {
      const { mosaic } = await writer.addSource(sourceOf('b'), staged);
      await writer.writeTile(mosaic, address(0, 0), Buffer.from('new'));
      t.same(
        [await read(writer, mosaic, address(0, 0)), await read(reader, mosaic, address(0, 0))].map(String),
        ['new', ''],
      );
      await writer.removeSources([old]);
      throw new Error('midway');
    });
    await t.rejects(failing, /midway/);
    t.same(await store.readCatalog(), before);
    t.equal(String(await read(reader, old.pyramid, ONE_TILE[0].address)), 'tile');
  });

  t.test('a pyramid that is gone, or older than the catalog says, is never read as empty', async (t) => {
    const store = await open(t);
    const [kept, removed] = [
      await addSource(store, 'DOQ', sourceOf('a')),
      await addSource(store, 'DOQ', sourceOf('b')),
    ];
    const [mosaic] = (await layerOf(store, 'DOQ')).mosaics;
    const isStale = async (reading) => t.type(await caught(reading), StaleCatalogError);
    const ahead = { ...mosaic, revision: mosaic.revision + 1 };
    await isStale(read(store, ahead, address(0, 0)));
    await isStale(store.readSourcesIn(ahead, mosaic.lonLatBox));
    await store.writeLayer('DOQ', (writer) => writer.removeSources([removed]));
    await isStale(read(store, removed.pyramid, ONE_TILE[0].address));
    await store.writeLayer('DOQ', (writer) => writer.remove());
    t.equal((await store.readCatalog()).layers.size, 0);
    await isStale(store.readSourcesIn(mosaic, mosaic.lonLatBox));
    await store.sweep();
    await addSource(store, 'DOQ', sourceOf('a'));
    for (const pyramid of [mosaic, kept.pyramid]) await isStale(read(store, pyramid, address(0, 0)));
  });

  t.test('a sweep deletes what was removed, and nothing else', async (t) => {
    const location = newLocation();
    const store = await open(t, location);
    const many = Array.from({ length: 2500 }, (_, x) => ({
      address: address(x, 0),
      data: Buffer.alloc(4000),
    }));
    await addSource(store, 'gone', sourceOf('a'), many);
    await addSource(store, 'DOQ', sourceOf('a'));
    const removed = await addSource(store, 'DOQ', sourceOf('b'));
    await store.writeLayer('gone', (writer) => writer.remove());
    await store.writeLayer('DOQ', (writer) => writer.removeSources([removed]));
    t.equal((await rowCounts(location)).tiles, 2502, 'removing deletes no tile itself');
    await store.sweep();
    t.same(await rowCounts(location), { tiles: 1, pyramids: 2, sources: 1 });
  });

  t.test("a sweep deletes a dead importer's tiles, and leaves a live one's", async (t) => {
    const location = newLocation();
    const store = await open(t, location);
    const writers = [
      [`${2 ** 22 + 1} x ${hostname()}`, Date.now(), false],
      [`${process.ppid} x ${hostname()}`, Date.now(), true],
      ['1 x elsewhere', Date.now() - 3600e3, true],
      ['1 y elsewhere', Date.now() - 7 * 3600e3, false],
    ];
    const staged = [];
    for (const [writer, time] of writers) {
      staged.push(await stage(store));
      await runSql(
        location,
        `UPDATE pyramid SET writer = '${writer}', written_at = ${time} WHERE id = ${staged.at(-1).pyramidId}`,
      );
    }
    await store.sweep();
    t.same(
      (await runSql(location, 'SELECT pyramid_id FROM tile ORDER BY 1')).map((row) => row.pyramid_id),
      staged.filter((_, index) => writers[index][2]).map(({ pyramidId }) => pyramidId),
    );
    await t.rejects(
      store.writeLayer('DOQ', (writer) => writer.addSource(sourceOf('a'), staged[0])),
      /thought that this import had crashed/,
    );
  });

  t.test(
    'a replacement is unseen until it is published, and an abandoned one goes after a week',
    async (t) => {
      const location = newLocation();
      const store = await open(t, location);
      const [doq, drg] = ['DOQ', 'DRG'].map((name) => ({ name, isReplacement: true }));
      await addSource(store, 'DOQ', sourceOf('old'));
      await store.writeLayer('DOQ', (writer) =>
        writer.update({ title: 'Kept', stretch: { low: 1, high: 2 } }),
      );
      for (const target of [doq, drg]) await addSource(store, target, sourceOf('new'));
      const shown = async () =>
        Promise.all(
          [...(await store.readCatalog()).layers.values()].map(async (layer) =>
            namesOf(await store.listSources(layer)),
          ),
        );
      t.same(await shown(), [['old']]);
      await store.writeLayer(doq, (writer) => writer.publishReplacement());
      await store.sweep();
      t.same(await shown(), [['new']]);
      t.has(await layerOf(store, 'DOQ'), { title: 'Kept', stretch: undefined });
      t.equal((await rowCounts(location)).sources, 2);
      await runSql(location, `UPDATE layer SET revision = ${Date.now() - 8 * 24 * 3600e3}`);
      await store.sweep();
      t.same([await shown(), await rowCounts(location)], [[['new']], { tiles: 1, pyramids: 2, sources: 1 }]);
    },
  );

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
    const { pyramid } = await addSource(store, 'DOQ', sourceOf('a'), [
      { address: address(3, 4), data: Buffer.from('sound') },
    ]);
    await runSql(location, 'UPDATE tile SET data = substr(data, 2)');
    const reading = read(store, pyramid, address(3, 4));
    t.type(await caught(reading), CorruptTileError);
    await t.rejects(reading, /tile 10\/3\/4 .* layer DOQ, file a/);
  });

  t.test("a read never sees another task's writes before they are committed", async (t) => {
    const store = await open(t);
    const { pyramid, mosaic } = await addSource(store, 'DOQ', sourceOf('a'));
    const look = async () => ({
      revision: await store.readRevision(),
      title: (await store.readLayer({ name: 'DOQ' })).title,
      names: namesOf(await store.finderOf({ name: 'DOQ' }).findSourcesBy('name', 'b')),
      tiles: [await read(store, pyramid, address(0, -1, 0)), await read(store, mosaic, address(1, 1, 11))],
    });
    const before = await look();
    const staged = await stage(store);
    const writing = store.writeLayer('DOQ', async (writer) => {
      await writer.update({ title: 'Changed' });
      await writer.addSource(sourceOf('b'), staged);
      await writer.writeTile(mosaic, address(1, 1, 11), Buffer.from('new'));
      t.same(await look(), before);
      throw new Error('rolled back');
    });
    await t.rejects(writing, /rolled back/);
  });

  t.test("a signal ends the wait for another writer's lock", async (t) => {
    const location = await newLocation();
    const holder = await openStore(location, 'write');
    t.teardown(() => holder.close());
    const controller = new AbortController();
    const waiter = await openStore(location, 'write', undefined, controller.signal);
    await holder.writeLayer('DOQ', async () => {
      setTimeout(() => controller.abort(), 200);
      await t.rejects(
        waiter.writeLayer('DOQ', async () => t.fail('It had no turn.')),
        { name: 'AbortError' },
      );
      await waiter.close();
    });
  });

  t.test('the revision that a client is shown rises only with the layers that it can see', async (t) => {
    const store = await open(t);
    const edit = (target, work) => () => store.writeLayer(target, work);
    const set = (name, changes) => edit(name, (writer) => writer.update(changes));
    const remove = (name) => edit(name, (writer) => writer.remove());
    const fill = (name) => () => addSource(store, { name, isReplacement: true }, sourceOf('a'));
    const swap = (name, changes) =>
      edit({ name, isReplacement: true }, async (writer) => {
        await writer.publishReplacement();
        await writer.update(changes);
      });
    const group = (name, member) => async () => {
      const range = { minMetresPerPixel: null, maxMetresPerPixel: null };
      const { id: layerId } = await layerOf(store, member);
      await store.writeLayer(name, (writer) => writer.setMembers([{ layerId, ...range }]));
    };
    await set('Mine', { isPrivate: true })();
    const key = { layerIds: [(await layerOf(store, 'Mine')).id] };
    const shown = async () => {
      const catalog = await store.readCatalog();
      return { anyone: catalogFor(catalog).revision, owner: catalogFor(catalog, key).revision };
    };
    for (const [name, change, noticedBy] of [
      ['a public layer is made', set('Open', {}), ['anyone', 'owner']],
      ["another's layer is made", set('Other', { isPrivate: true }), []],
      ["another's layer gets a file", () => addSource(store, 'Other', sourceOf('a')), []],
      ['a replacement is filled', fill('Other'), []],
      ["another's layer is replaced", swap('Other', {}), []],
      ['a key is made', () => store.addKey({ name: 'k', hash: 'h', layerIds: null, createdAt: '' }), []],
      ["a group is made of another's layer", group('Both', 'Other'), []],
      ['that group changes', set('Both', { title: 'New' }), []],
      ["the owner's layer changes", set('Mine', { title: 'New' }), ['owner']],
      ["the owner's layer is removed", remove('Mine'), ['owner']],
      ['a private layer is opened', set('Other', { isPrivate: false }), ['anyone', 'owner']],
      ["a public layer's replacement is filled", fill('Other'), []],
      ['it is swapped in as private', swap('Other', { isPrivate: true }), ['anyone', 'owner']],
      ['the last public layer is removed', remove('Open'), ['anyone', 'owner']],
    ]) {
      const before = await shown();
      await change();
      const after = await shown();
      for (const client of ['anyone', 'owner'])
        t.equal(
          Math.sign(after[client] - before[client]),
          noticedBy.includes(client) ? 1 : 0,
          `${name}: ${client}`,
        );
    }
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
