import { readdirSync, readFileSync } from 'node:fs';
import t from 'tap';
import { sharp } from '../../raster/sharp.js';
import { buildSourceCrs } from '../../sources/georeference/source-crs.js';
import { closeRasterFile } from '../../sources/open-raster-file.js';
import { PixelReader } from '../../sources/pixel-reader.js';
import { scratchFolder } from '../support/scratch.js';
import {
  describeFile,
  openFile,
  readSource,
  worstDifference,
  writeFiles,
  writeGeoTiff,
} from '../support/sources.js';

const noise = (x, y, band = 0) => (Math.imul(x * 31 + y * 7919 + band * 104_729, 0x9e3779b1) >>> 13) & 255;
const colour = (x, y) => [0, 1, 2].map((band) => (x % 9 < 4 ? 60 * band : noise(x, y, band)));
const grey = (value) => [value, value, value, 255];
const WORLD_FILE = '2\n0\n0\n-2\n500001\n4999999\n';
const SRS = { srs: 'EPSG:26915' };

t.test('every layout and compression gives the same pixels', async (t) => {
  for (const compression of ['none', 'lzw', 'deflate', 'packbits']) {
    for (const layout of [
      {},
      { tile: 16 },
      { isPlanar: true },
      { tile: 16, isPlanar: true },
      { isBig: true, isBigEndian: true },
    ]) {
      const source = await readSource(writeGeoTiff({ bands: 3, pixel: colour, compression, ...layout }));
      t.equal(
        worstDifference(source, (x, y) => [...colour(x, y), 255]),
        0,
        `${compression} ${JSON.stringify(layout)}`,
      );
    }
  }
});

t.test('LZW that fills its table several times over', async (t) => {
  const source = await readSource(
    writeGeoTiff({ width: 200, height: 100, rowsPerStrip: 100, bands: 3, pixel: colour, compression: 'lzw' }),
  );
  t.equal(
    worstDifference(source, (x, y) => [...colour(x, y), 255]),
    0,
  );
});

t.test('shallow samples fill the range from black to white', async (t) => {
  for (const bits of [1, 2, 4, 5, 8]) {
    const pixel = (x, y) => noise(x, y) >> (8 - bits);
    const level = (x, y) => Math.round((pixel(x, y) * 255) / (2 ** bits - 1));
    const source = await readSource(writeGeoTiff({ width: 61, bits, pixel }));
    t.equal(
      worstDifference(source, (x, y) => grey(level(x, y))),
      0,
      `${bits} bits`,
    );
    t.equal(source.isLineArt, bits === 1);
    const inverted = await readSource(writeGeoTiff({ bits, pixel, photometric: 0 }));
    t.equal(
      worstDifference(inverted, (x, y) => grey(255 - level(x, y))),
      0,
      `${bits} bits, min-is-white`,
    );
  }
});

t.test('deep samples in either byte order, with their predictors', async (t) => {
  const types = [
    { bits: 12, low: 1000, step: 4 },
    { bits: 16, low: 1000, step: 200, predictor: 2 },
    { bits: 16, kind: 'signed', low: -5000, step: 40, predictor: 2 },
    { bits: 32, kind: 'signed', low: -70_000, step: 1000, predictor: 2 },
    { bits: 32, kind: 'float', low: -3.5, step: 0.25, predictor: 3 },
    { bits: 64, kind: 'float', low: 1e9, step: 0.5, predictor: 3 },
  ];
  for (const { low, step, ...type } of types) {
    for (const variant of [
      { predictor: undefined },
      { compression: 'deflate' },
      { compression: 'lzw', isBigEndian: true },
      { predictor: undefined, isBigEndian: true },
    ]) {
      const path = writeGeoTiff({
        ...type,
        ...variant,
        bands: 3,
        pixel: (x, y) => colour(x, y).map((value) => low + value * step),
      });
      const source = await readSource(path, { stretch: { low, high: low + 255 * step } });
      t.equal(
        worstDifference(source, (x, y) => [...colour(x, y), 255]),
        0,
        JSON.stringify({ ...type, ...variant }),
      );
    }
  }
});

const smooth = (x, y) => [40 + 3 * x, 200 - 2 * y, 90 + x + y];

function picture(pixel, channels = 3) {
  const data = Buffer.from(
    Array.from({ length: 50 * 40 }, (_, at) => pixel(at % 50, Math.floor(at / 50))).flat(),
  );
  return sharp(data, { raw: { width: 50, height: 40, channels } });
}

async function readPicture(name, image) {
  return readSource(writeFiles({ [name]: await image.toBuffer(), 'a.wld': WORLD_FILE })[0], SRS);
}

t.test('YCbCr JPEG, RGB JPEG, WebP and deflate copies of one picture agree', async (t) => {
  const tiled = { tile: true, tileWidth: 32, tileHeight: 32 };
  const copies = {
    // libvips stores YCbCr below quality 90, and RGB from there up.
    'YCbCr tiles': [{ compression: 'jpeg', quality: 89, ...tiled }, 12],
    'YCbCr strips': [{ compression: 'jpeg', quality: 89 }, 6],
    RGB: [{ compression: 'jpeg', quality: 95 }, 3],
    WebP: [{ compression: 'webp', quality: 95 }, 8],
    deflate: [{ compression: 'deflate', ...tiled }, 0],
    LZW: [{ compression: 'lzw' }, 0],
  };
  for (const [name, [options, tolerance]] of Object.entries(copies)) {
    const source = await readPicture('a.tif', picture(smooth).tiff(options));
    const difference = worstDifference(source, (x, y) =>
      x < 47 && y < 37 ? [...smooth(x, y), 255] : source.at(x, y),
    );
    t.ok(difference <= tolerance, `${name} differs by ${difference}`);
  }
});

t.test('CCITT fax', async (t) => {
  const ink = (x, y) => (x % 7 < 2 || y === 5 ? 0 : 255);
  const source = await readPicture(
    'a.tif',
    picture(ink, 1).toColourspace('b-w').tiff({ compression: 'ccittfax4', bitdepth: 1 }),
  );
  t.equal(
    worstDifference(source, (x, y) => grey(ink(x, y))),
    0,
  );
  t.ok(source.isLineArt);
});

t.test('PNG: colour, alpha, palette and 16 bits', async (t) => {
  const holed = (x, y) => (x < 10 ? [0, 0, 0, 0] : [y < 9 ? 200 : 10, 90, 30, 255]);
  for (const palette of [false, true]) {
    const source = await readPicture('a.png', picture(holed, 4).png({ palette, dither: 0 }));
    t.equal(worstDifference(source, holed), 0);
    t.equal(source.isLineArt, palette);
  }
  const deep = await readPicture(
    'a.png',
    picture((x) => x * 5, 1)
      .toColourspace('grey16')
      .png(),
  );
  t.ok(deep.stretch.high > 60_000);
  t.same([deep.at(0, 0), deep.at(49, 0)], [grey(0), grey(255)]);
});

t.test('a colour profile and an EXIF orientation change nothing', async (t) => {
  const tagged = await picture(smooth)
    .withMetadata({ orientation: 6 })
    .withIccProfile('p3')
    .jpeg()
    .toBuffer();
  const stored = await sharp(tagged, { ignoreIcc: true }).raw().toBuffer();
  const source = await readSource(writeFiles({ 'a.jpg': tagged, 'a.jgw': WORLD_FILE })[0], SRS);
  t.same([source.width, source.height], [50, 40]);
  t.equal(
    worstDifference(source, (x, y) => [...stored.subarray((y * 50 + x) * 3, (y * 50 + x + 1) * 3), 255]),
    0,
  );
  t.notSame(stored, await sharp(tagged).raw().toBuffer(), 'the profile would have mattered');
});

t.test('readers share the strips of a wide file, through a temporary file with no name', async (t) => {
  const [width, height] = [6000, 2000];
  const data = Buffer.alloc(width * height * 3);
  for (let y = 0; y < height; y++)
    data.fill(Buffer.of(y % 251, 1, 2, 3, 4, 5, 6), y * width * 3, (y + 1) * width * 3);
  const tiff = await sharp(data, { raw: { width, height, channels: 3 } })
    .tiff({ compression: 'deflate', predictor: 'none' })
    .toBuffer();
  const [path] = writeFiles({ 'a.tif': tiff, 'a.tfw': WORLD_FILE });
  const temporaryFolder = scratchFolder();
  const { TMPDIR } = process.env;
  process.env.TMPDIR = temporaryFolder;
  const file = await openFile(path);
  const image = await describeFile(file, SRS);
  if (TMPDIR === undefined) delete process.env.TMPDIR;
  else process.env.TMPDIR = TMPDIR;
  t.ok(image.grid.spill);
  t.same(readdirSync(temporaryFolder), []);
  const windows = [4500, 3, 2001].map((left) => ({ left, top: 1700, width: 50, height: 300 }));
  await Promise.all(
    windows.map(async (window) => {
      const bitmap = await new PixelReader(structuredClone(image), buildSourceCrs(image.sourceCrs)).read(
        window,
      );
      const start = (x, y) => ((window.top + y) * width + window.left + x) * 3;
      t.equal(
        worstDifference(bitmap, (x, y) => [...data.subarray(start(x, y), start(x, y) + 3), 255]),
        0,
      );
    }),
  );
  closeRasterFile(file);
});

t.test('blocks that a sparse file leaves out', async (t) => {
  const sparse = { tile: 16, isLeftOut: (left) => left === 16 };
  const source = await readSource(writeGeoTiff({ ...sparse, nodata: 255 }));
  t.same([source.at(15, 0), source.at(16, 0), source.notes], [grey(9), [0, 0, 0, 0], []]);
  t.match((await readSource(writeGeoTiff(sparse))).notes, [/never written/]);
});

t.test('a damaged file is an error, never a blank', async (t) => {
  const noisy = picture(colour);
  const files = {
    'a.tif': readFileSync(writeGeoTiff({ bands: 3, pixel: colour })),
    'a.jpg': await noisy.clone().jpeg().toBuffer(),
    'a.png': await noisy.clone().png().toBuffer(),
  };
  for (const [name, bytes] of Object.entries(files)) {
    const [path] = writeFiles({ [name]: bytes.subarray(0, bytes.length * 0.7), 'a.wld': WORLD_FILE });
    await t.rejects(readSource(path, SRS), /cut short/, name);
  }
  for (const compression of ['lzw', 'deflate', 'jpeg']) {
    const bytes = await noisy.clone().tiff({ compression }).toBuffer();
    const [path] = writeFiles({ 'a.tif': bytes.fill(0xff, 200, 400), 'a.wld': WORLD_FILE });
    await t.rejects(readSource(path, SRS), new RegExp(`${compression} data is corrupt`));
  }
  await t.rejects(readSource(writeGeoTiff({ claimedHeight: 300 })), /too few strips/);
  await t.rejects(readSource(writeFiles({ 'a.tif': '' })[0]), /empty/);
  await t.rejects(readSource('no/such.tif'), /no such file/);
});

t.test('a header that claims too much is refused at once', async (t) => {
  await t.rejects(readSource(writeGeoTiff({ claimedWidth: 2 ** 31 }), {}), /claims 2147483648 x 30 .* limit/);
  await t.rejects(readSource(writeGeoTiff({ claimedWidth: 1e6, claimedHeight: 1e6 }), {}), /500 gigapixels/);
});

t.test('without GDAL, another format is refused with the command that converts it', async (t) => {
  const { PATH } = process.env;
  process.env.PATH = '';
  t.teardown(() => Object.assign(process.env, { PATH }));
  await t.rejects(
    readSource(writeFiles({ "o'hare 1.sid": 'msid' })[0]),
    /needs GDAL.* gdal_translate .*o'\\''hare 1\.sid' .*-converted\.tif'$/,
  );
  await t.rejects(
    readSource(writeGeoTiff({ claimedCompression: 34925 })),
    /compression method 34925, so it needs GDAL/,
  );
});
