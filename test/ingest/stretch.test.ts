import t from 'tap';
import { importLayer } from '../../ingest/import-layer.js';
import { newStore, serveStore } from '../support/map-server.js';
import { coloursOf } from '../support/pictures.js';
import { writeGeoTiff } from '../support/sources.js';
import { placedAt } from '../support/tiff-writer.js';

t.test('a later command draws deep samples with the stretch that the layer has', async (t) => {
  const store = await newStore(t);
  const add = (west, pixel) =>
    importLayer(store, {
      layerName: 'Deep',
      paths: [writeGeoTiff({ bits: 16, pixel, ...placedAt(26915, west, 5_000_000, 2) })],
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
