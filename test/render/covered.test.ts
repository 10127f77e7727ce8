import sharp from 'sharp';
import t from 'tap';
import { addLayer, boxAbout, mapUrl, newStore, serveStore } from '../support/map-server.js';
import { decode, difference, painted, waves } from '../support/pictures.js';

const srs = 'EPSG:26915';
const BOX = [500_000, 5_000_000, 500_800, 5_000_800];
const MIDDLE = [-92.9949, 45.1571];
const store = await newStore(t);
const halves = [0, 400].map((east) => ({
  box: [500_000 + east, BOX[1], 500_400 + east, BOX[3]],
  width: 400,
  height: 800,
  paint: waves,
}));
for (const date of ['2016', '2018', '2020'])
  await addLayer(store, 'years', halves, { srs, date, timeUnit: 'year', lossless: false });

const isInHole = (column, row) => Math.hypot(column - 300, row - 300) < 30;
const PAINTS = {
  base: (column, row) => waves(row, column),
  holed: (column, row) => [...waves(column, row), isInHole(column, row) ? 0 : 255],
  veil: (column, row) => [200, 30, 90, (column * 7 + row) % 256],
  speckled: (column, row) => [10, 220, 40, (column * column + row * 3) % 5 ? 255 : 0],
};
for (const [name, paint] of Object.entries(PAINTS))
  await addLayer(store, name, { box: BOX, width: 800, paint }, { srs });
const inset = { box: [500_101, 5_000_203, 500_404, 5_000_506], width: 500, paint: waves };
await addLayer(store, 'inset', inset, { srs, lossless: false });

const { map, picture, service } = await serveStore(t, store, { cacheMb: 0 });

async function tilesRead(parameters) {
  const before = service.renderer.cache.counts.misses;
  await picture(mapUrl(parameters));
  return service.renderer.cache.counts.misses - before;
}

const VIEWS = [
  { SRS: srs, BBOX: [500_250, 5_000_300, 500_550, 5_000_600] },
  { SRS: srs, BBOX: [499_900, 4_999_900, 500_900, 5_000_900], WIDTH: 701, HEIGHT: 701 },
  { SRS: 'EPSG:3857', BBOX: boxAbout('EPSG:3857', MIDDLE, 700), WIDTH: 500 },
  { SRS: 'EPSG:26914', BBOX: boxAbout('EPSG:26914', MIDDLE, 1100), WIDTH: 450, HEIGHT: 450 },
];

t.test('years that the latest covers are not read', async (t) => {
  for (const view of VIEWS) {
    for (const FORMAT of ['image/jpeg', 'image/png']) {
      const [all, one] = [
        await tilesRead({ ...view, FORMAT, LAYERS: 'years' }),
        await tilesRead({ ...view, FORMAT, LAYERS: 'years:2020' }),
      ];
      t.ok(one > 0 && all === one, `${view.SRS} ${FORMAT}: ${all} tiles, and ${one} for one year`);
    }
  }
});

t.test('files that abut beneath another layer leave no seam', async (t) => {
  for (const view of VIEWS) {
    const alphasOf = async (LAYERS) => (await map({ ...view, LAYERS })).data.filter((_, at) => at % 4 === 3);
    t.ok(Buffer.from(await alphasOf('years,inset')).equals(await alphasOf('years:2020')), view.SRS);
  }
});

t.test('only the tile beneath a hole is read', async (t) => {
  const view = { SRS: srs, BBOX: BOX, WIDTH: 800, HEIGHT: 800 };
  t.equal(await tilesRead({ ...view, LAYERS: 'base,holed' }), 16 + 1);
});

/** Straight RGBA, by Porter and Duff's "over". */
function over(top, bottom) {
  const [upper, lower] = [top[3] / 255, (bottom[3] / 255) * (1 - top[3] / 255)];
  const colour = [0, 1, 2].map((band) => (top[band] * upper + bottom[band] * lower) / (upper + lower || 1));
  return [...colour, 255 * (upper + lower)];
}

t.test('a stack is its layers, one over another', async (t) => {
  for (const view of VIEWS.slice(1)) {
    const alone = {};
    for (const name of [...Object.keys(PAINTS), 'inset']) alone[name] = await map({ ...view, LAYERS: name });
    const { width, height } = alone.base;
    for (const LAYERS of ['base,holed,veil', 'veil,veil,inset', 'holed,speckled,inset', 'base,inset']) {
      const expected = painted(width, height, (column, row) =>
        LAYERS.split(',')
          .reduce((below, name) => over(alone[name].at(column, row), below), [0, 0, 255, 255])
          .map(Math.round),
      );
      const request = { ...view, LAYERS, BGCOLOR: '0x0000FF' };
      const { max, mean } = difference(await picture(mapUrl(request)), expected);
      t.ok(max <= 4, `${view.SRS} ${LAYERS}: within ${max}, and ${mean.toFixed(2)} on average`);
      if (LAYERS !== 'base,inset') continue;
      const raw = { width, height, channels: 4 };
      const encoded = await sharp(expected.data, { raw }).removeAlpha().jpeg({ quality: 80 }).toBuffer();
      const jpeg = difference(
        await picture(mapUrl({ ...request, FORMAT: 'image/jpeg' })),
        await decode(encoded),
      );
      t.ok(jpeg.mean < 1, `as JPEG, ${jpeg.mean.toFixed(2)} on average`);
    }
  }
});
