import { setTimeout as sleep } from 'node:timers/promises';
import { checkStore } from '../../tilestore/check-store.js';
import { copyStore } from '../../tilestore/copy-store.js';
import { openDatabase } from '../../tilestore/open-store.js';
import { addLayer, newStore, serveStore } from './map-server.js';
import { coloursOf } from './pictures.js';
import { addFlatLayer, addGroup, PHOTO_BOX } from './protocol-layers.js';

const [RED, BLUE] = [
  [255, 0, 0],
  [0, 0, 255],
];

export async function runSql(location, text, values) {
  const database = await openDatabase(location, 'write');
  return database.query(text, values).finally(() => database.close());
}

async function damageIn(location) {
  const found = [];
  const onDamagedPyramid = ({ layerName, source }, faults) =>
    found.push([layerName, source?.name, ...faults]);
  await checkStore(location, { onProgress() {}, onDamagedPyramid });
  return found;
}

/** What `copy` and `check` must do on every database. `newLocation` names a store that does not exist yet. */
export function testBackupContract(t, newLocation) {
  t.test('a restore replaces everything in one step, under a running server', async (t) => {
    const [location, backup] = [newLocation(), newLocation()];
    const store = await newStore(t, location);
    await addFlatLayer(store, 'DOQ', RED, { width: 400 });
    await store.addKey({ name: 'old', hash: 'a', layerIds: null, createdAt: '' });
    await copyStore(location, backup);
    await addFlatLayer(store, 'DOQ', BLUE, { width: 400, replace: true });
    await addFlatLayer(store, 'Later', BLUE);
    await addGroup(store, 'Group', [['Later']]);
    await store.addKey({ name: 'new', hash: 'b', layerIds: null, createdAt: '' });
    // As an importer that was stopped leaves it.
    const staged = store.stagePyramid();
    await staged.add([{ address: { level: 0, x: 0, y: 0 }, data: Buffer.of(1) }]);
    await staged.finish();

    const { map } = await serveStore(t, await newStore(t, location), { cacheMb: 0 });
    const colour = async () =>
      coloursOf(await map({ LAYERS: 'DOQ', SRS: 'EPSG:26915', BBOX: PHOTO_BOX })).join(' ');
    const seen = [await colour()];
    await t.rejects(copyStore(backup, location), /is not empty.*--replace/);
    await t.rejects(copyStore(location, location, { replace: true }), /onto itself/);
    let isDone = false;
    const restoring = copyStore(backup, location, { replace: true }).finally(() => (isDone = true));
    while (!isDone) seen.push(await sleep(1).then(colour));
    t.match(await restoring, { layer: 1, source: 1 });
    seen.push(await colour());
    t.same([...new Set(seen)], ['0,0,255,255', '255,0,0,255']);

    const { layers, keys } = await store.readCatalog();
    t.same([[...layers.keys()], keys.map(({ name }) => name)], [['doq'], ['old']]);
    const count = async (from) => (await runSql(from, 'SELECT count(*) AS tiles FROM tile'))[0].tiles;
    t.equal(await count(location), (await count(backup)) + 1, 'only the live importer has a tile besides');
    await addFlatLayer(store, 'More', BLUE);
    t.same(await damageIn(location), []);
  });

  t.test("a copy never hands a removed layer's key to a new layer", async (t) => {
    const [location, copy] = [newLocation(), newLocation()];
    const store = await newStore(t, location);
    for (const name of ['Kept', 'Gone']) await addFlatLayer(store, name, RED);
    const layerIds = [(await store.readLayer({ name: 'Gone' })).id];
    t.ok(await store.addKey({ name: 'client', hash: 'a', layerIds, createdAt: '' }));
    t.notOk(await store.addKey({ name: 'client', hash: 'b', layerIds, createdAt: '' }));
    await store.writeLayer('Gone', (writer) => writer.remove());
    await copyStore(location, copy);
    const copied = await newStore(t, copy);
    await addFlatLayer(copied, 'New', BLUE);
    t.same((await copied.readCatalog()).keys[0].layerIds, []);
  });

  t.test('check names each damaged and missing tile, and copy refuses them', async (t) => {
    const [location, backup] = [newLocation(), newLocation()];
    const store = await newStore(t, location);
    const raster = { name: 'a', box: PHOTO_BOX, width: 400, paint: () => RED };
    const [{ source }] = await addLayer(store, 'DOQ', raster, { srs: 'EPSG:26915' });
    await copyStore(location, backup);
    t.same(await damageIn(location), []);

    await runSql(location, 'DELETE FROM tile WHERE pyramid_id = $1 AND scale = 1', [source.pyramid.id]);
    t.same(await damageIn(location), [['DOQ', 'a.png', 'it has 4 of its 5 tiles']]);
    await t.rejects(copyStore(location, backup, { replace: true }), /file a\.png: it has 4 of its 5 tiles/);
    await runSql(location, 'UPDATE tile SET data = $1 WHERE pyramid_id = $2 AND scale = 11', [
      Buffer.of(1),
      source.mosaic.id,
    ]);
    t.same((await damageIn(location))[0], ['DOQ', undefined, 'tile 11/1250/13000 has a wrong checksum']);
    await t.rejects(copyStore(location, backup, { replace: true }), /wrong checksum.*nothing was copied/);
    const unfinished = newLocation();
    await t.rejects(copyStore(location, unfinished), /damaged/);
    await t.rejects(copyStore(unfinished, backup, { replace: true }), /holds nothing/);
    await t.rejects(damageIn(unfinished), /holds nothing/);
    await runSql(location, 'DELETE FROM tile WHERE pyramid_id = $1 AND scale = 11', [source.mosaic.id]);
    t.same((await damageIn(location))[0], ['DOQ', undefined, 'it has 16 of its 17 tiles']);

    await copyStore(backup, location, { replace: true });
    t.same(await damageIn(location), []);
  });
}
