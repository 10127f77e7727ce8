import t from 'tap';
import { importLayer } from '../../ingest/import-layer.js';
import { diskInput } from '../../sources/inputs/input.js';
import { newStore, serveStore } from '../support/map-server.js';
import { coloursOf } from '../support/pictures.js';
import { writeGeoTiff } from '../support/sources.js';
import { placedAt } from '../support/tiff-writer.js';

t.test('a later command draws deep samples with the stretch that the layer has', async (t) => {
  const store = await newStore(t);
  const add = (west, pixel) =>
    importLayer(store, {
      layerName: 'Deep',
      inputs: [writeGeoTiff({ bits: 16, pixel, ...placedAt(26915, west, 5_000_000, 2) })].map(diskInput),
      options: { lossless: true },
    });
  await add(500_000, (column) => (column < 20 ? 1000 : 6000));
  await add(501_000, () => 2000);
  const { map } = await serveStore(t, store);
  // A fifth of the way from black to white. With a stretch of its own, a flat file is mid-grey.
  t.same(
    coloursOf(
      await map({ LAYERS: 'Deep', SRS: 'EPSG:26915', BBOX: [501_000, 4_999_940, 501_080, 5_000_000] }),
    ),
    ['51,51,51,255'],
  );
});

const flatFile = (index, value, width = 40) =>
  writeGeoTiff({
    bits: 16,
    width,
    pixel: () => value,
    ...placedAt(26915, 500_000 + 1000 * index, 5_000_000, 2),
  });

t.test("a new layer's stretch comes from all of the command's files, each by its size", async (t) => {
  const store = await newStore(t);
  const paths = [flatFile(0, 200), `${flatFile(1, 1)}.missing`, flatFile(2, 3000), flatFile(3, 60_000, 1)];
  await importLayer(store, { layerName: 'Deep', inputs: paths.map(diskInput), options: { lossless: true } });
  t.same((await store.readLayer({ name: 'Deep' })).stretch, { low: 200, high: 3000 });
});

t.test('--stretch draws these files, and later ones', async (t) => {
  const store = await newStore(t);
  const add = (index, stretch) =>
    importLayer(store, {
      layerName: 'Deep',
      inputs: [flatFile(index, 2000)].map(diskInput),
      options: { lossless: true, stretch },
    });
  await add(0);
  await add(1, { low: 1000, high: 6000 });
  await add(2);
  const { map } = await serveStore(t, store);
  for (const west of [501_000, 502_000]) {
    const picture = await map({
      LAYERS: 'Deep',
      SRS: 'EPSG:26915',
      BBOX: [west, 4_999_940, west + 80, 5_000_000],
    });
    t.same(coloursOf(picture), ['51,51,51,255']);
  }
});
