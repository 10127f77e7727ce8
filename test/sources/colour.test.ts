import t from 'tap';
import { readSource, worstDifference, writeGeoTiff } from '../support/sources.js';
import { encodeTiff, placedAt } from '../support/tiff-writer.js';

const EMPTY = [0, 0, 0, 0];
const infrared = (x, y) => 20 + ((x * 7 + y * 13) % 200);

function firstPixels(source, count) {
  return Array.from({ length: count }, (_, x) => source.at(x, 0));
}

t.test('nodata', async (t) => {
  const image = {
    bands: 3,
    pixel: (x) =>
      [
        [0, 0, 0],
        [0, 40, 90],
        [3, 1, 2],
        [255, 255, 0],
      ][x % 4],
  };
  const alphas = async (tags, options) =>
    firstPixels(await readSource(writeGeoTiff({ ...image, ...tags }), options), 4).map((pixel) => pixel[3]);
  t.same(await alphas({}), [255, 255, 255, 255], 'black is opaque without a tag');
  t.same(await alphas({ nodata: 0 }), [0, 255, 255, 255], 'every band must match');
  t.same(await alphas({ nodata: 0 }, { nodata: 'none' }), [255, 255, 255, 255]);
  t.same(await alphas({ nodata: 0 }, { nodata: [255, 255, 0] }), [255, 255, 255, 0]);
  t.same(await alphas({}, { nodata: [0], nodataTolerance: 3 }), [0, 255, 0, 255]);
  t.match((await readSource(writeGeoTiff(image), { nodata: [300] })).notes, [
    /300 matches nothing.*0 to 255/,
  ]);
  await t.rejects(alphas({}, { nodata: [1, 2] }), /--nodata has 2 values/);
});

t.test('a palette, whose nodata is an entry or a colour', async (t) => {
  const palette = [
    [0, 0, 0],
    [255, 255, 255],
    [0, 151, 164],
  ];
  const path = writeGeoTiff({ bits: 4, palette, pixel: (x) => x % 3 });
  const opaque = palette.map((colour) => [...colour, 255]);
  t.same(firstPixels(await readSource(path), 3), opaque);
  t.ok((await readSource(path)).isLineArt);
  t.same(firstPixels(await readSource(path, { nodata: [2] }), 3), opaque.with(2, EMPTY));
  t.same(firstPixels(await readSource(path, { nodata: [255, 255, 255] }), 3), opaque.with(1, EMPTY));
});

t.test('near-infrared is not alpha, however it is tagged', async (t) => {
  const pixel = (x, y) => [10, 120, 230, infrared(x, y)];
  for (const tags of [
    { extraSamples: [0] },
    { extraSamples: [2] },
    { photometric: 1, extraSamples: [0, 0, 0] },
  ]) {
    const source = await readSource(writeGeoTiff({ bands: 4, pixel, ...tags }));
    t.equal(
      worstDifference(source, () => [10, 120, 230, 255]),
      0,
    );
    t.match(source.notes, [/--bands/]);
  }
  const path = writeGeoTiff({ bands: 4, pixel, extraSamples: [2] });
  t.equal((await readSource(path, { bands: [1, 2, 3, 4] })).at(1, 0)[3], 27);
  const falseColour = await readSource(path, { bands: [4, 1, 2] });
  t.same([falseColour.at(1, 0), falseColour.notes], [[27, 10, 120, 255], []]);
  await t.rejects(readSource(path, { bands: [5] }), /band 5, but the file has bands 1 to 4/);
});

t.test('true alpha keeps its holes, and no colour under them', async (t) => {
  const alpha = (x) => [0, 51][x] ?? 255;
  const expected = [EMPTY, [40, 20, 10, 51], [200, 100, 50, 255]];
  const straight = await readSource(
    writeGeoTiff({ bands: 4, extraSamples: [2], pixel: (x) => [200, 100, 50, alpha(x)] }),
  );
  t.same([firstPixels(straight, 3), straight.notes], [expected, []]);
  const premultiplied = await readSource(
    writeGeoTiff({ bands: 4, extraSamples: [1], pixel: (x) => expected[Math.min(x, 2)] }),
  );
  t.same(firstPixels(premultiplied, 3), expected);
  for (const scale of [1, 257]) {
    const path = writeGeoTiff({
      bands: 4,
      bits: 16,
      extraSamples: [2],
      pixel: (x) => [2000, 1000, 500, alpha(x) * scale],
    });
    t.same(
      firstPixels(await readSource(path, { layerStretch: { low: 0, high: 2550 } }), 3),
      expected,
      `opaque is ${255 * scale}`,
    );
  }
  const greyAndAlpha = await readSource(
    writeGeoTiff({ bands: 2, extraSamples: [2], pixel: (x) => [100, alpha(x)] }),
  );
  t.same(firstPixels(greyAndAlpha, 2), [EMPTY, [20, 20, 20, 51]]);
});

t.test('masks, inside the file and beside it', async (t) => {
  const shown = (x, y) => Number(x > y);
  const expected = (x, y) => (shown(x, y) ? [9, 9, 9, 255] : EMPTY);
  const maskFile = (width) => ({
    'image.tif.MSK': encodeTiff({ width, height: 30, pixel: (x, y) => shown(x, y) * 255 }),
  });
  t.equal(worstDifference(await readSource(writeGeoTiff({ mask: shown })), expected), 0);
  t.equal(worstDifference(await readSource(writeGeoTiff({}, maskFile(40))), expected), 0);
  await t.rejects(
    readSource(writeGeoTiff({}, maskFile(41))),
    /mask image.tif.MSK cannot be used: it is 41 x 30/,
  );
});

t.test('bands in blue, green, red order, or among many', async (t) => {
  const items = ['blue', 'green', 'red'].map(
    (role, band) => `<Item name="COLORINTERP" sample="${band}" role="colorinterp">${role}</Item>`,
  );
  const gdalMetadata = `<GDALMetadata>${items.join('')}</GDALMetadata>`;
  t.same(
    (await readSource(writeGeoTiff({ bands: 3, photometric: 1, gdalMetadata, pixel: () => [1, 2, 3] }))).at(
      39,
      29,
    ),
    [3, 2, 1, 255],
  );
  const many = writeGeoTiff({ bands: 7, photometric: 1, pixel: (x) => [1, 2, 3, 4, 5, 6, x] });
  t.same((await readSource(many, { bands: [7, 4, 2] })).at(39, 29), [39, 4, 2, 255]);
});

t.test('the stretch runs between percentiles of the valid samples', async (t) => {
  const ramp = { width: 101, bits: 32, kind: 'float', pixel: (x, y) => [-9999, NaN][y] ?? 1000 + x * 10 };
  for (const tags of [{ nodata: -9999 }, {}]) {
    const source = await readSource(writeGeoTiff({ ...ramp, ...tags }));
    t.same(source.stretch, { low: 1020, high: 1980 });
    t.same(
      [source.at(5, 0), source.at(5, 1), source.at(1, 2)[0], source.at(26, 2)[0], source.at(99, 2)[0]],
      [EMPTY, EMPTY, 0, 64, 255],
    );
    t.equal(source.notes.length, tags.nodata ? 1 : 2, 'a void that is not declared is a guess');
  }
  const later = await readSource(writeGeoTiff(ramp), { layerStretch: { low: 0, high: 2550 } });
  t.notMatch(later.notes.join(), /black or white/);
  const unsuited = await readSource(writeGeoTiff(ramp), { layerStretch: { low: 0, high: 1100 } });
  t.match(unsuited.notes.join(), /1020 to 1980, comes out black or white/);
  t.same([later.stretch, later.at(0, 2)[0]], [{ low: 0, high: 2550 }, 100]);
  t.equal(
    (await readSource(writeGeoTiff({ bits: 16, nodata: 9 }))).stretch,
    undefined,
    'an empty file sets none',
  );
  const sliver = writeGeoTiff({
    width: 2000,
    height: 3,
    bits: 16,
    nodata: 0,
    pixel: (x) => (x < 2 ? 500 + x : 0),
  });
  t.same((await readSource(sliver)).stretch, { low: 500, high: 501 });
});

t.test('the lowest float as nodata, written with too few digits', async (t) => {
  const path = writeGeoTiff({
    bits: 32,
    kind: 'float',
    nodata: '-3.40282e+38',
    pixel: (x) => x || -3.4028234663852886e38,
  });
  t.same((await readSource(path)).at(0, 0), EMPTY);
});

t.test('relief is lit from the north-west, in any plane and to its very edge', async (t) => {
  // A slope of 45 degrees that faces west meets the sun at acos(0.5 + 0.5 / sqrt 2).
  const level = Math.round(1 + 254 * (0.5 + 0.5 * Math.SQRT1_2));
  const degree = 111_319.49;
  const models = {
    'facing west': { pixel: (x) => 2 * x },
    'facing north': { pixel: (_, y) => 2 * y },
    'south-up': {
      scale: undefined,
      matrix: [2, 0, 0, 5e5, 0, 2, 0, 5e6, 0, 0, 0, 0, 0, 0, 0, 1],
      pixel: (_, y) => -2 * y,
    },
    'degrees at 60 north': { ...placedAt(4326, 10, 60, 2 / degree), pixel: (x) => x },
    'Web Mercator at 60 north': { ...placedAt(3857, 0, 8_399_738, 2), pixel: (x) => x },
    feet: { ...placedAt(2927, 1e6, 8e5, 2), pixel: (x) => 2 * x },
  };
  for (const [name, model] of Object.entries(models)) {
    const source = await readSource(writeGeoTiff({ bits: 32, kind: 'float', ...model }), { hillshade: true });
    t.equal(
      worstDifference(source, () => [level, level, level, 255]),
      0,
      name,
    );
  }
  const holed = await readSource(
    writeGeoTiff({ bits: 16, nodata: 7, pixel: (x) => (x === 20 ? 7 : 2 * x) }),
    { hillshade: true },
  );
  t.equal(
    worstDifference(holed, (x) => (x === 20 ? EMPTY : [level, level, level, 255])),
    0,
  );
  await t.rejects(
    readSource(writeGeoTiff({ bands: 3, pixel: () => [1, 2, 3] }), { hillshade: true }),
    /one band of heights/,
  );
});
