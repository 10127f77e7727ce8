import t from 'tap';
import { addLayer, newStore, serveStore } from '../support/map-server.js';
import { difference, waves } from '../support/pictures.js';

const SRS = 'EPSG:26915';
const at = (west, south, side) => [
  500_000 + west,
  5_000_000 + south,
  500_000 + west + side,
  5_000_000 + south + side,
];

t.test('a JPEG tile does not decay as later files touch its corner', async (t) => {
  const store = await newStore(t);
  const options = { srs: SRS, lossless: false };
  const grainy = (column, row) =>
    waves(column, row).map((value) => value + ((column * 7 + row * row * 13) % 41) - 20);
  const untouched = async () =>
    (await serveStore(t, store)).map({ LAYERS: 'DOQ', SRS, BBOX: at(50, 50, 150), WIDTH: 150, HEIGHT: 150 });
  await addLayer(store, 'DOQ', { box: at(0, 0, 200), width: 200, paint: grainy }, options);
  const before = await untouched();
  const specks = Array.from({ length: 30 }, (_, index) => ({
    box: at(0, 0, 4),
    width: 4,
    paint: () => [index, 0, 0],
  }));
  await addLayer(store, 'DOQ', specks, options);
  const { mean } = difference(await untouched(), before);
  // Encoding again and again settles at 1.6 with libjpeg's accurate decoder. With its fast one this is 7.7, and rising.
  t.ok(mean < 2, `it changed by ${mean} on average`);
});
