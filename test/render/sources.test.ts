// Maps from files' own pyramids, and where they hand over to the overviews.
import t from 'tap';
import { applyAffine } from '../../geo/affine.js';
import { findCrs } from '../../geo/crs-registry.js';
import {
  addFiles,
  addLayer,
  boxAbout,
  mapUrl,
  newStore,
  removeFile,
  serveStore,
} from '../support/map-server.js';
import { centroid, coloursOf, difference, painted, waves } from '../support/pictures.js';

const store = await newStore(t);
const serve = () => serveStore(t, store);
const square = (LAYERS, SRS, lonLat, metres, side) => ({
  LAYERS,
  SRS,
  BBOX: boxAbout(SRS, lonLat, metres),
  WIDTH: side,
  HEIGHT: side,
});
const [RED, GREEN, BLUE] = [
  [200, 0, 0],
  [0, 200, 0],
  [0, 0, 200],
];

t.test('a lossless file comes back exactly, whatever its system and pixel size', async (t) => {
  const noise = (column, row) => [(column * 73 + row * 19) % 256, (column * row) % 256, (column ^ row) % 256];
  const corners = {
    'EPSG:2227': [6_100_000.25, 2_006_000.75, 0.5, 0.5],
    'EPSG:26715': [500_000.3, 5_000_000.9, 2.4384, 2.4384],
    'EPSG:4326': [190.25, 45, 3e-5, 1e-5],
    'EPSG:4269': [10, 50, 1e-4, 1e-4],
    'EPSG:26915': [500_000, 5e6, 7.2, 7.2],
    'EPSG:5070': [-2e6, 3e6, 1e4, 1e4],
    'EPSG:3413': [-4e5, 3e5, 2000, 2000],
    'EPSG:4258': [-180, 90, 360 / 433, 180 / 257],
    'EPSG:3857': [1e6, 6e6, 0.597164, 0.597164],
    'EPSG:27700': [530_000, 180_000, 0.013, 0.013],
  };
  for (const [SRS, [west, north, across, down]] of Object.entries(corners)) {
    const BBOX = [west, north - 257 * down, west + 433 * across, north];
    await addLayer(store, SRS, { box: BBOX, width: 433, height: 257, paint: noise }, { srs: SRS });
    const picture = await (await serve()).map({ LAYERS: SRS, SRS, BBOX, WIDTH: 433, HEIGHT: 257 });
    t.equal(difference(picture, painted(433, 257, noise)).max, 0, SRS);
  }
});

t.test(
  'turned files of odd sizes in State Plane, cut across a zone edge, leave no seam at any zoom',
  async (t) => {
    const [srs, joint] = ['EPSG:26851', [-96, 45]];
    const [x, y] = findCrs(srs).fromLonLat(joint);
    const whole = [x, 3 * Math.cos(0.3), 3 * Math.sin(0.3), y, 3 * Math.sin(0.3), -3 * Math.cos(0.3)];
    const quarters = [
      [-701, -653, 701, 653],
      [0, -653, 333, 653],
      [-701, 0, 701, 257],
      [0, 0, 333, 257],
    ].map(([left, top, width, height]) => {
      const [cornerX, cornerY] = applyAffine(whole, [left, top]);
      return {
        affine: [cornerX, whole[1], whole[2], cornerY, whole[4], whole[5]],
        width,
        height,
        paint: () => [120, 90, 60],
      };
    });
    for (const lossless of [true, false]) {
      await addLayer(store, `joint-${lossless}`, quarters, { srs, lossless });
      const { mosaics } = await store.readLayer({ name: `joint-${lossless}` });
      t.same(new Set(mosaics.map(({ scene }) => scene)), new Set([14, 15]));
      const { map } = await serve();
      for (const SRS of [srs, 'EPSG:26915', 'EPSG:4326', 'EPSG:3857']) {
        const worst = [];
        for (const [metres, side] of [
          [9, 150],
          [300, 301],
          [300, 190],
          [300, 97],
          [300, 50],
          [300, 21],
          [300, 6],
        ]) {
          const picture = await map(square(`joint-${lossless}`, SRS, joint, metres, side));
          worst.push(
            difference(
              picture,
              painted(side, side, () => [120, 90, 60]),
            ).max,
          );
        }
        t.ok(Math.max(...worst) <= (lossless ? 0 : 2), `${SRS}: ${worst}`);
      }
    }
  },
);

t.test('a marker stays in place as a turned file hands over to the overviews', async (t) => {
  const srs = 'EPSG:2227';
  const affine = [6_100_000, 0.4, 0.3, 2_006_000, 0.3, -0.4];
  const paint = (column, row) =>
    new Array(3).fill(Math.hypot(column + 0.5 - 333, row + 0.5 - 401) < 200 ? 255 : 0);
  await addLayer(store, 'marker', { affine, width: 701, height: 903, paint }, { srs });
  const lonLat = findCrs(srs).toLonLat(applyAffine(affine, [333, 401]));
  const { map } = await serve();
  for (const SRS of [srs, 'EPSG:3857']) {
    for (const side of [600, 300, 170, 130, 110, 60, 30]) {
      const [column, row] = centroid(await map(square('marker', SRS, lonLat, 110, side)), ([red]) => red);
      t.ok(Math.hypot(column - side / 2, row - side / 2) < 0.1, `${SRS} at ${side} px`);
    }
  }
});

t.test('among files of one resolution the later lies on top, whatever their zones and sizes', async (t) => {
  const centre = [-96, 45];
  const flat = (name, srs, width, colour) => [
    { name, box: boxAbout(srs, centre, 4 * width), width, paint: () => colour },
    { srs },
  ];
  const files = [
    flat('a', 'EPSG:26915', 700, RED),
    flat('b', 'EPSG:26914', 300, GREEN),
    flat('c', 'EPSG:26915', 300, BLUE),
    flat('d', 'EPSG:26914', 700, RED),
  ];
  const shown = async () => {
    const { map } = await serve();
    const pictures = await Promise.all(
      [400, 130, 60, 20, 5].map((side) => map(square('zones', 'EPSG:3857', centre, 1000, side))),
    );
    return [...new Set(pictures.flatMap((picture) => coloursOf(picture)))];
  };
  for (const [raster, options] of files) {
    await addLayer(store, 'zones', raster, options);
    t.same(await shown(), [`${raster.paint()},255`], `${raster.name} is on top`);
  }
  for (const [index, [{ name }]] of [...files.entries()].slice(1).reverse()) {
    await removeFile(store, 'zones', `${name}.png`);
    t.same(await shown(), [`${files[index - 1][0].paint()},255`], `what lay under ${name} shows again`);
  }
});

t.test("in the overviews, a later file's edge takes only the pixels whose centres it covers", async (t) => {
  const box = (west, east) => [500_000 + west, 5_000_000, 500_000 + east, 5_000_100];
  const halves = [
    { box: box(0, 101.5), width: 100, paint: () => RED },
    { box: box(101.5, 201.5), width: 100, paint: () => BLUE },
  ];
  await addLayer(store, 'edge', halves, { srs: 'EPSG:26915' });
  const picture = await (await serve()).map({
    LAYERS: 'edge',
    SRS: 'EPSG:26915',
    BBOX: box(0, 200),
    WIDTH: 100,
    HEIGHT: 50,
  });
  t.same(
    [picture.at(50, 20), picture.at(51, 20)],
    [
      [...RED, 255],
      [...BLUE, 255],
    ],
  );
});

t.test('the overviews are interpolated, so a smooth slope stays smooth', async (t) => {
  const box = [500_000, 5_000_000, 500_084, 5_000_084];
  await addLayer(
    store,
    'slope',
    { box, width: 60, paint: (column) => [4 * column, 0, 0] },
    { srs: 'EPSG:26915' },
  );
  const picture = await (await serve()).map({
    LAYERS: 'slope',
    SRS: 'EPSG:26915',
    BBOX: box,
    WIDTH: 42,
    HEIGHT: 42,
  });
  const errors = Array.from(
    { length: 38 },
    (_, index) => picture.at(index + 2, 20)[0] - 4 * (((index + 2.5) * 2) / 1.4 - 0.5),
  );
  t.ok(errors.every((error) => Math.abs(error) <= 0.6));
});

t.test('GetFeatureInfo names the file that shows, not one whose nodata covers the point', async (t) => {
  const BBOX = [500_000, 5_000_000, 500_800, 5_000_800];
  const rasters = [
    { name: 'under', box: BBOX, width: 200, paint: () => RED },
    { name: 'holed', box: BBOX, width: 200, paint: (column) => [...BLUE, column < 100 ? 0 : 255] },
  ];
  await addLayer(store, 'holes', rasters, { srs: 'EPSG:26915' });
  const { get } = await serve();
  for (const side of [400, 20]) {
    const infoAt = async (share) => {
      const query = {
        REQUEST: 'GetFeatureInfo',
        QUERY_LAYERS: 'holes',
        INFO_FORMAT: 'application/json',
        X: side * share,
        Y: side / 2,
      };
      const { source, color } = (
        await get(mapUrl({ ...query, SRS: 'EPSG:26915', BBOX, WIDTH: side, HEIGHT: side }))
      ).json().features[0].properties;
      return [source, color];
    };
    t.same(
      [await infoAt(0.25), await infoAt(0.75)],
      [
        ['under.png', '#c80000'],
        ['holed.png', '#0000c8'],
      ],
    );
  }
});

t.test('a zoomed-out map of many files reads no more tiles than one of a single file', async (t) => {
  const at = (column, row, side) => [
    500_000 + column * 64,
    5_000_000 + row * 64,
    500_000 + column * 64 + side,
    5_000_000 + row * 64 + side,
  ];
  const chips = Array.from({ length: 16 }, (_, index) => ({
    box: at(index % 4, index >> 2, 64),
    width: 64,
    paint: () => RED,
  }));
  await addLayer(store, 'chips', chips, { srs: 'EPSG:26915' });
  const { map, service } = await serve();
  t.same(
    coloursOf(
      await map({ LAYERS: 'chips', SRS: 'EPSG:26915', BBOX: at(0, 0, 256), WIDTH: 112, HEIGHT: 112 }),
    ),
    [`${RED},255`],
  );
  t.equal(service.renderer.cache.counts.misses, 1);
});

t.test('a layer whose files were all removed is blank on every route, and takes new files', async (t) => {
  const BBOX = [500_000, 5_000_000, 500_400, 5_000_400];
  const own = await newStore(t);
  const [{ input }] = await addLayer(
    own,
    'DOQ',
    { box: BBOX, width: 20, paint: () => RED },
    { srs: 'EPSG:26915', settings: { title: 'Kept' } },
  );
  await removeFile(own, 'DOQ', 'picture.png');
  const { get, map } = await serveStore(t, own);
  t.same(coloursOf(await map({ LAYERS: 'DOQ', SRS: 'EPSG:26915', BBOX })), ['0,0,0,0']);
  for (const url of [
    '/wms?REQUEST=GetCapabilities',
    '/wmts',
    '/tiles/DOQ.json',
    '/tiles/DOQ/0/0/0.png',
    '/viewer/patches.json',
    '/wms?REQUEST=GetLegendGraphic&LAYER=DOQ',
  ]) {
    const { statusCode, body } = await get(url);
    t.equal(statusCode, 200, url);
    t.notMatch(body, /NaN|Infinity|null|Exception>.*ServiceException/);
  }
  t.match(await addFiles(own, 'DOQ', [input.text], { srs: 'EPSG:26915' }), [{ status: 'imported' }]);
  t.equal((await own.readLayer({ name: 'DOQ' })).title, 'Kept');
});

t.test('a file on the pole is not smeared when it is zoomed out', async (t) => {
  const BBOX = [-2e5, -2e5, 2e5, 2e5];
  const squares = (side) => (column, row) =>
    (Math.floor(column / side) + Math.floor(row / side)) % 2 ? RED : BLUE;
  await addLayer(store, 'pole', { box: BBOX, width: 200, paint: squares(20) }, { srs: 'EPSG:3413' });
  const picture = await (await serve()).map({
    LAYERS: 'pole',
    SRS: 'EPSG:3413',
    BBOX,
    WIDTH: 50,
    HEIGHT: 50,
  });
  t.equal(difference(picture, painted(50, 50, squares(5))).max, 0);
});

t.test('magnified, files that abut on one grid are drawn as the uncut picture is', async (t) => {
  const noise = (column, row) => new Array(3).fill((column * 73 + row * row * 19) % 256);
  const part = (left, top, width, height) => ({
    box: [500_000 + left, 5_000_000 - top - height, 500_000 + left + width, 5_000_000 - top],
    ...{ width, height, paint: (column, row) => noise(left + column, top + row) },
  });
  const quarters = [part(0, 0, 51, 33), part(51, 0, 49, 33), part(0, 33, 51, 67), part(51, 33, 49, 67)];
  await addLayer(store, 'uncut', part(0, 0, 100, 100), { srs: 'EPSG:26915' });
  await addLayer(store, 'cut', quarters, { srs: 'EPSG:26915' });
  await addLayer(store, 'cut-jpeg', quarters, { srs: 'EPSG:26915', lossless: false });
  const { map } = await serve();
  const [uncut, cut, jpeg] = await Promise.all(
    ['uncut', 'cut', 'cut-jpeg'].map((LAYERS) =>
      map({ LAYERS, SRS: 'EPSG:26915', BBOX: part(41, 23, 20, 20).box }),
    ),
  );
  t.equal(difference(cut, uncut).max, 0);
  t.ok(difference(jpeg, uncut).max < 25, 'as JPEG, within its own error');
});

t.test('a JPEG map is the PNG one, whether or not it could stay in YCbCr', async (t) => {
  const srs = 'EPSG:2227';
  const part = (left, width, paint = waves) => ({
    box: [6_100_000 + left, 2_000_000, 6_100_000 + left + width, 2_000_333],
    ...{ width, height: 333, paint: (column, row) => paint(left + column, row) },
  });
  const holed = (column, row) => [...waves(column, row), column > 700 && row < 100 ? 0 : 255];
  await addLayer(store, 'photo', [part(0, 251), part(251, 250), part(501, 250, holed)], {
    srs,
    lossless: false,
  });
  const { map } = await serve();
  for (const [SRS, east, metres] of [
    [srs, 250, 70],
    ['EPSG:3857', 250, 120],
    ['EPSG:4326', 100, 110],
    ['EPSG:3857', 600, 120],
  ]) {
    const view = {
      ...square('photo', SRS, findCrs(srs).toLonLat([6_100_000 + east, 2_000_160]), metres, 301),
      TRANSPARENT: 'FALSE',
      BGCOLOR: '0x808080',
    };
    const bilinear = { ...view, INTERPOLATIONS: 'bilinear' };
    const { mean } = difference(await map({ ...bilinear, FORMAT: 'image/jpeg' }), await map(bilinear));
    t.ok(mean < 1.6, `${SRS} at ${east}: ${mean}`);
    // A sharper picture loses a little more in JPEG.
    const lanczos = difference(await map({ ...view, FORMAT: 'image/jpeg' }), await map(view));
    t.ok(lanczos.mean < 1.1 * mean, `with Lanczos: ${lanczos.mean}`);
  }
});

t.test('a JPEG map of odd sides is flat into its last corner', async (t) => {
  const box = [500_000, 5_000_000, 500_100, 5_000_100];
  await addLayer(
    store,
    'flat',
    { box, width: 100, paint: () => RED },
    { srs: 'EPSG:26915', lossless: false },
  );
  const { map } = await serve();
  for (const side of [1, 23, 199]) {
    const BBOX = [500_010, 5_000_010, 500_010 + side / 4, 5_000_010 + side / 4];
    const request = { LAYERS: 'flat', SRS: 'EPSG:26915', BBOX, WIDTH: side, HEIGHT: side };
    const picture = await map({ ...request, FORMAT: 'image/jpeg', TRANSPARENT: 'FALSE' });
    t.ok(
      difference(
        picture,
        painted(side, side, () => RED),
      ).max <= 3,
      `${side} px`,
    );
  }
});
