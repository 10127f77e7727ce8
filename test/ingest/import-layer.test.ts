import { readFileSync, writeFileSync } from 'node:fs';
import t from 'tap';
import { importLayer } from '../../ingest/import-layer.js';
import { diskInput } from '../../sources/inputs/input.js';
import { PixelReader } from '../../sources/pixel-reader.js';
import { ntv2 } from '../support/datum-grid.js';
import { addFiles, addLayer, newStore, serveStore } from '../support/map-server.js';
import { centroid, coloursOf, writeRaster } from '../support/pictures.js';
import { writeFiles, writeGeoTiff } from '../support/sources.js';
import { placedAt } from '../support/tiff-writer.js';

const srs = 'EPSG:26915';
const boxAt = (east, side = 400) => [500_000 + east, 5_000_000, 500_000 + east + side, 5_000_000 + side];
const flat = (name, east, red, width = 40) =>
  writeRaster({ name, box: boxAt(east), width, paint: () => [red, 0, 0] });
const statusesOf = (outcomes) => outcomes.map(({ status }) => status);

/** Four reds along a row of the layer DOQ, away from the files' edges. They must be the same close up and from afar. */
async function redsOf(t, store) {
  const { map } = await serveStore(t, store);
  const [close, far] = await Promise.all(
    [160, 16].map(async (side) => {
      const picture = await map({
        LAYERS: 'DOQ',
        SRS: srs,
        BBOX: boxAt(0, 800),
        WIDTH: side,
        HEIGHT: side,
        INTERPOLATIONS: 'nearest',
      });
      return [0, 5, 9, 13].map((sixteenths) => picture.at((side * sixteenths) / 16, side * 0.75)[0]);
    }),
  );
  t.same(far, close);
  return close;
}

t.test('--update takes the place of the file of its name, in the stack too', async (t) => {
  const store = await newStore(t);
  await addFiles(store, 'DOQ', [await flat('a', 0, 10), await flat('b', 200, 20), await flat('c', 400, 30)], {
    srs,
    date: '2001-02-03',
  });
  const moved = await flat('b', 100, 99);
  t.match(await addFiles(store, 'DOQ', [moved], { srs, update: true }), [
    { source: { captureDate: '2001-02-03' }, notes: [/Replaced/] },
  ]);
  t.same(await redsOf(t, store), [10, 99, 30, 30]);
  t.same(
    statusesOf(await addFiles(store, 'DOQ', [moved, await flat('new', 400, 40)], { srs, update: true })),
    ['already in', 'imported'],
  );

  await addFiles(store, 'DOQ', [await flat('a', 0, 11)], { srs });
  await t.rejects(
    addFiles(store, 'DOQ', [await flat('a', 0, 10)], { srs, date: '2001-02-03', update: true }),
    /2 files/,
    'nor is the hidden one skipped',
  );
  await t.rejects(
    addFiles(store, 'DOQ', [await flat('a', 0, 12)], { srs, update: true }),
    /2 files of this name \(ids 1, 6\)/,
  );
});

t.test(
  '--replace takes up where it stopped, in the order and with the files of the new command',
  async (t) => {
    const store = await newStore(t);
    await addFiles(store, 'DOQ', [await flat('old', 0, 1)], { srs });
    const [a, b, c, d] = [
      await flat('a', 0, 10),
      await flat('b', 200, 20),
      await flat('c', 400, 30),
      await flat('d', 400, 40),
    ];
    await t.rejects(
      addFiles(store, 'DOQ', [a, b, 'missing.tif', d], { srs, replace: true }),
      /left as it was/,
    );
    t.same(await redsOf(t, store), [1, 1, 0, 0]);
    t.same(statusesOf(await addFiles(store, 'DOQ', [c, b, a, b], { srs, replace: true })), [
      'imported',
      'resumed',
      'resumed',
      'already in',
    ]);
    t.same(await redsOf(t, store), [10, 10, 20, 30]);
    t.same(
      await store.sql.anyHost.query('SELECT count(*) AS count FROM pyramid'),
      [{ count: 4 }],
      'the rest is swept',
    );
  },
);

t.test('an unfinished --replace of other files does not set the stretch', async (t) => {
  const store = await newStore(t);
  const deep = (low) => writeGeoTiff({ bits: 16, pixel: (column) => (column < 20 ? low : 2 * low) });
  await t.rejects(addFiles(store, 'DOQ', [deep(100), 'missing.tif'], { replace: true }));
  await addFiles(store, 'DOQ', [deep(3000)], { replace: true });
  t.same((await store.readLayer({ name: 'DOQ' })).stretch, { low: 3000, high: 6000 });
});

t.test('only what the importer takes from a sidecar makes a file another', async (t) => {
  const store = await newStore(t);
  const path = writeGeoTiff({}, { 'image.tif.aux.xml': '<PAMDataset><SRS>EPSG:32615</SRS></PAMDataset>' });
  const rerunWith = async (sidecar, text) => {
    writeFileSync(path.replace('image.tif', sidecar), text);
    return statusesOf(await addFiles(store, 'DOQ', [path]))[0];
  };
  await addFiles(store, 'DOQ', [path]);
  const statistics =
    '<PAMRasterBand band="1"><Metadata><MDI key="STATISTICS_MEAN">9</MDI></Metadata></PAMRasterBand>';
  t.equal(
    await rerunWith('image.tif.aux.xml', `<PAMDataset><SRS>EPSG:32615</SRS>${statistics}</PAMDataset>`),
    'already in',
  );
  t.equal(
    await rerunWith('image.tfw', '9\n0\n0\n-9\n1000\n1000\n'),
    'already in',
    'the tags count before a world file',
  );
  t.equal(await rerunWith('image.tif.aux.xml', '<PAMDataset><SRS>EPSG:32616</SRS></PAMDataset>'), 'imported');
});

t.test('a file that finer imagery hides is reported, whichever came first', async (t) => {
  const store = await newStore(t);
  const paths = [
    await flat('under', 0, 1, 10),
    await flat('fine', 0, 2),
    await flat('mostly', 100, 3, 10),
    await flat('beside', 300, 4, 10),
  ];
  const hidden = [];
  await importLayer(
    store,
    { layerName: 'DOQ', inputs: paths.map(diskInput), options: { srs } },
    { onHidden: ({ text }, share) => hidden.push([paths.indexOf(text), share.toFixed(2)]) },
  );
  t.same(hidden, [
    [0, '1.00'],
    [2, '0.75'],
  ]);
});

t.test('a long strip turned by 45 degrees goes in, with overviews only along it', async (t) => {
  const store = await newStore(t);
  const step = Math.SQRT1_2;
  const strip = {
    affine: [500_000, step, step, 5_000_000, step, -step],
    width: 25_000,
    height: 50,
    paint: () => [9, 9, 9],
  };
  await addLayer(store, 'DOQ', strip, { srs });
  const { map } = await serveStore(t, store);
  const [x, y] = [500_000 + 20_025 * step, 5_000_000 + 19_975 * step];
  for (const half of [10, 2000]) {
    const picture = await map({ LAYERS: 'DOQ', SRS: srs, BBOX: [x - half, y - half, x + half, y + half] });
    t.same(picture.at(100, 100), [9, 9, 9, 255]);
  }
  t.ok((await store.measureLayer(await store.readLayer({ name: 'DOQ' }))).tiles < 320);
});

t.test('what a sparse file leaves out is not read', async (t) => {
  const store = await newStore(t);
  const isLeftOut = (left, top) => left !== 10_240 || top !== 15_360;
  const path = writeGeoTiff({ width: 20_000, height: 20_000, tile: 256, isLeftOut, nodata: 0 });
  const reads = t.capture(PixelReader.prototype, 'read', PixelReader.prototype.read);
  await addFiles(store, 'DOQ', [path]);
  t.same(
    reads.calls.map(({ args: [window] }) => window.width > 1),
    [false, false, false, false, true],
    'four corner pixels, and one block',
  );
  const [west, north] = [500_000 + 2 * 10_240, 5_000_000 - 2 * 15_360];
  const { map } = await serveStore(t, store);
  for (const side of [256, 8])
    t.same(
      coloursOf(
        await map({
          LAYERS: 'DOQ',
          SRS: srs,
          BBOX: [west, north - 512, west + 512, north],
          WIDTH: side,
          HEIGHT: side,
        }),
      ),
      ['9,9,9,255'],
    );
});

t.test('files with a datum grid are resampled smoothly into place, and still abut', async (t) => {
  const store = await newStore(t);
  const [datumGrid] = writeFiles({ 'grid.gsb': ntv2() });
  const pixel = (x, y) => 40 + Math.round(200 * Math.exp(-((x - 20) ** 2 + (y - 30) ** 2) / 9));
  const paths = [-92.5, -92.3].map((west) =>
    writeGeoTiff({ width: 200, height: 200, pixel, ...placedAt(4267, west, 45.25, 1e-3) }),
  );
  await addFiles(store, 'DOQ', paths, { datumGrid });
  const { map } = await serveStore(t, store);
  const about = ([x, y], half) =>
    map({ LAYERS: 'DOQ', SRS: 'EPSG:4326', BBOX: [x - half, y - half, x + half, y + half] });
  // The grid's shift at the marker, from its definition.
  const [longitude, latitude] = [-92.5 + 20.5e-3, 45.25 - 30.5e-3];
  const marker = [longitude + (1 + longitude + 94) / 3600, latitude + (10 + 4 * (latitude - 45)) / 3600];
  const [column, row] = centroid(await about(marker, 0.01), ([red]) => red - 40);
  t.ok(Math.hypot(column - 100, row - 100) < 0.3, `${column}, ${row}, at ten times the file's size`);
  t.same(coloursOf(await about([-92.3, 45.1], 0.02)), ['40,40,40,255']);
});

t.test('a file that fails halfway leaves no tiles, and the next goes in', async (t) => {
  const store = await newStore(t);
  const broken = writeGeoTiff({ width: 3400, height: 16, tile: 16, compression: 'deflate' });
  const bytes = readFileSync(broken);
  writeFileSync(broken, bytes.fill(7, 1500, 1600));
  const outcomes = await importLayer(store, {
    layerName: 'DOQ',
    inputs: [broken, writeGeoTiff({ width: 3400, height: 2 })].map(diskInput),
    options: {},
  });
  t.same(statusesOf(outcomes), ['failed', 'imported']);
  t.same(await store.sql.anyHost.query('SELECT count(*) AS count FROM pyramid'), [{ count: 2 }]);
});
