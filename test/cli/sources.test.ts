import t from 'tap';
import { runCli } from '../support/cli.js';
import { addLayer, newStore } from '../support/map-server.js';
import { waves, writeRaster } from '../support/pictures.js';
import { addGroup } from '../support/protocol-layers.js';

const raster = (name, east) => ({
  name,
  box: [500_000 + east, 5_000_000, 500_400 + east, 5_000_400],
  width: 100,
  paint: waves,
});
const store = await newStore(t);
await addLayer(store, 'DOQ', [raster('a', 0), raster('twin', 400), raster('twin', 800)], {
  srs: 'EPSG:26915',
  date: '2020-08-31',
});
await addGroup(store, 'All', [['DOQ']]);
const cli = (...args) => runCli([...args, '--store', store.name]);
const remaining = async () =>
  (await store.listSources(await store.readLayer({ name: 'DOQ' }))).map(({ id, captureDate }) => [
    id,
    captureDate,
  ]);

t.test('files are listed, bottom first', async (t) => {
  // The extent is gdaltransform's.
  const extent = [-93.0, 45.1534771, -92.9949109, 45.1570779];
  t.match(JSON.parse((await cli('sources', 'doq', '--json')).stdout), [
    {
      id: 1,
      name: 'a.png',
      captureDate: '2020-08-31',
      metresPerPixel: 4,
      srs: 'EPSG:26915',
      width: 100,
      height: 100,
      extent,
      bytes: Number,
    },
    { id: 2, name: 'twin.png' },
    { id: 3, name: 'twin.png' },
  ]);
  t.match(
    (await cli('sources', 'DOQ')).stdout,
    /\n1 +a.png +2020-08-31 +4 m +EPSG:26915 +-93.0000,45.1535,-92.9949,45.1571 +[\d.]+ kB\n/,
  );
  t.match(await cli('sources', 'All'), { code: 1, stderr: /is a group.*members: DOQ/ });
});

t.test('a name that tells no one file changes nothing', async (t) => {
  t.match(await cli('sources', 'remove', 'DOQ', 'a.png', 'twin.png'), {
    code: 1,
    stderr: /2 files named "twin.png".*\nID .*\n2 +twin.png .*\n3 +twin.png /,
  });
  t.match(await cli('sources', 'remove', 'DOQ', 'a.png', 'b.png'), {
    code: 1,
    stderr: /no file "b.png". Nothing was changed/,
  });
  t.equal((await remaining()).length, 3);
});

t.test('files are dated and removed by name, path or id', async (t) => {
  t.match(await cli('sources', 'set', 'DOQ', '2', '--date', '1999-01-02'), {
    code: 0,
    stdout: /was 2020-08-31, and is now 1999-01-02/,
  });
  t.match(await cli('sources', 'remove', 'DOQ', 'photos/a.png', '3'), {
    code: 0,
    stdout: /a.png .*\ntwin.png \(id 3, of 2020-08-31\).*\n.*2 files removed/,
  });
  t.same(await remaining(), [[2, '1999-01-02']]);
});

t.test('--update refuses two files of one name, since the second would replace the first', async (t) => {
  const paths = [await writeRaster(raster('b', 0)), await writeRaster(raster('b', 400))];
  t.match(await cli('import', ...paths, '--layer', 'DOQ', '--update'), {
    code: 1,
    stderr: /have the same one.*Nothing was imported/,
  });
});
