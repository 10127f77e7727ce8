import t from 'tap';
import { openStore } from '../../tilestore/open-store.js';
import { addLayer, newStore, serveStore } from '../support/map-server.js';
import { coloursOf } from '../support/pictures.js';

const SRS = 'EPSG:26915';
const at = (west, south, side) => [
  500_000 + west,
  5_000_000 + south,
  500_000 + west + side,
  5_000_000 + south + side,
];
const flat = (colour, box, width) => ({ box, width, paint: () => colour });
const [RED, GREEN, BLUE] = [
  [200, 0, 0],
  [0, 200, 0],
  [0, 0, 200],
];

const store = await newStore(t);
const disc = (column, row) =>
  Math.hypot(column - 150, row - 150) < 120 ? [40, 160, 220, 255] : [255, 0, 0, 0];
await addLayer(store, 'disc', { box: at(0.3, 0.3, 900), width: 300, paint: disc }, { srs: SRS });
await addLayer(store, 'stack', [flat(RED, at(0, 0, 2048), 256), flat(GREEN, at(1024, 0, 2048), 256)], {
  srs: SRS,
});
await addLayer(store, 'stack-jpeg', [flat(RED, at(0, 0, 4096), 512), flat(GREEN, at(1024, 0, 4096), 512)], {
  srs: SRS,
  lossless: false,
});
await addLayer(store, 'fine-first', [flat(BLUE, at(1024, 0, 1024), 256), flat(RED, at(0, 0, 4096), 64)], {
  srs: SRS,
});
await addLayer(store, 'veil', flat([0, 0, 255, 102], at(0, 0, 2048), 64), { srs: SRS });
const { map } = await serveStore(t, store);

t.test('colour under transparent pixels never mixes in', async (t) => {
  for (const side of [900, 333, 100, 23]) {
    for (const INTERPOLATIONS of ['bilinear', 'bicubic']) {
      const picture = await map({
        LAYERS: 'disc',
        SRS,
        BBOX: at(-50, -50, 1000),
        WIDTH: side,
        HEIGHT: side,
        INTERPOLATIONS,
      });
      t.same(coloursOf(picture), ['0,0,0,0', '40,160,220,255'], `${side} px, ${INTERPOLATIONS}`);
    }
  }
});

t.test('the later file lies on top at every zoom, and after a restart', async (t) => {
  const reopened = await openStore(store.name, 'read');
  t.teardown(() => reopened.close());
  for (const server of [{ map }, await serveStore(t, reopened)]) {
    for (const side of [512, 64, 8]) {
      const colourAt = async (LAYERS, across) =>
        (await server.map({ LAYERS, SRS, BBOX: at(0, 0, 2048), WIDTH: side, HEIGHT: side })).at(
          side * across,
          side * 0.75,
        );
      t.same(
        [await colourAt('stack', 0.25), await colourAt('stack', 0.75)],
        [
          [...RED, 255],
          [...GREEN, 255],
        ],
      );
      const photo = [...(await colourAt('stack-jpeg', 0.25)), ...(await colourAt('stack-jpeg', 0.75))];
      t.ok(
        [...RED, 255, ...GREEN, 255].every((value, index) => Math.abs(value - photo[index]) <= 4),
        `as JPEG tiles: ${photo}`,
      );
      t.same(await colourAt('fine-first', 0.75), [...BLUE, 255], 'unless the earlier one is finer');
    }
  }
});

t.test('layers are drawn in order, and a translucent one blends', async (t) => {
  const colours = async (LAYERS, more) =>
    coloursOf(await map({ LAYERS, SRS, BBOX: at(100, 100, 500), ...more }));
  t.same(await colours('veil'), ['0,0,255,102']);
  t.same(await colours('stack,veil'), ['120,0,102,255']);
  t.same(await colours('veil,stack'), ['200,0,0,255']);
  t.same(await colours('veil', { TRANSPARENT: 'FALSE', BGCOLOR: '0x00FF00' }), ['0,153,102,255']);
});
