import { inflateSync } from 'node:zlib';
import fc from 'fast-check';
import t from 'tap';
import { createBitmap, NO_PAUSE, packedPixels, premultiply } from '../../raster/bitmap.js';
import { Deflater } from '../../raster/deflate.js';
import { encodeGif } from '../../raster/gif.js';
import { JPEG_CODECS } from '../../raster/jpeg.js';
import { reserveBytes } from '../../raster/kernel.js';
import { encodePalettePng } from '../../raster/palette-png.js';
import { encodeCompactPng, encodePng } from '../../raster/png.js';
import { sharp } from '../../raster/sharp.js';
import { encodeTiff } from '../../raster/tiff.js';
import { decodeTileInto, encodeTile } from '../../raster/tile-codec.js';
import { decode, difference, painted, waves } from '../support/pictures.js';

for (const codec of JPEG_CODECS) {
  t.test(`JPEG by ${codec.name}`, async (t) => {
    const tile = painted(200, 200, waves);
    const jpeg = await codec.encode(tile, { quality: 85, optimiseCoding: true });
    t.ok(difference(await decode(jpeg), tile).mean < 2, 'encodes');
    const decoded = createBitmap(200, 200);
    await codec.decodeInto(decoded, jpeg);
    t.ok(difference(decoded, await decode(jpeg)).mean < 1, 'decodes');
    const accurate = await decode(jpeg);
    for (const channel of [0, 1, 2]) {
      const errors = [...decoded.data].flatMap((value, at) =>
        at % 4 === channel ? [value - accurate.data[at]] : [],
      );
      const bias = errors.reduce((sum, error) => sum + error) / errors.length;
      t.ok(Math.abs(bias) < 0.5, `with no colour cast: channel ${channel} is off by ${bias}`);
    }
    await codec.decodeInto(
      decoded,
      await codec.encode(
        painted(200, 200, (column) => [column, column, column]),
        { quality: 85 },
      ),
    );
    t.ok(
      packedPixels(decoded).every((pixel) => (pixel & 0xffff) === ((pixel >> 8) & 0xffff)),
      'grey stays grey',
    );
    await t.rejects(codec.decodeInto(createBitmap(300, 300), jpeg), /200 x 200/);
    const memory = Buffer.alloc(200 * 200 * 4);
    await t.rejects(codec.decodeInto({ width: 50, height: 50, data: memory.subarray(0, 10_000) }, jpeg));
    t.ok(
      memory.subarray(10_000).every((byte) => byte === 0),
      'a larger picture does not write past its target',
    );
    await t.rejects(codec.decodeInto(decoded, jpeg.subarray(0, 100)));
    const large = painted(1100, 1000, waves);
    t.ok(
      difference(await decode(await codec.encode(large, { quality: 85 })), large).mean < 2,
      'encodes off the thread',
    );
  });
}

t.test('a PNG of any size is exact, with and without alpha, while others are being written', async (t) => {
  const pictures = [
    [1201, 1000],
    [1100, 2000],
    [1, 1],
    [2, 7],
    [3, 3],
    [203, 5],
  ].map(([width, height]) => painted(width, height, waves));
  for (const hasAlpha of [false, true]) {
    const files = await Promise.all(pictures.map((picture) => encodePng(picture, hasAlpha)));
    for (const [index, png] of files.entries())
      t.equal(difference(await decode(png), pictures[index]).max, 0);
  }
});

function grainyWaves(column, row) {
  const grain = 6 * Math.sin((column * row) / 40);
  return waves(column, row)
    .slice(0, 3)
    .map((value) => 20 + 0.8 * value + grain);
}

t.test('a compact PNG is exact, whatever repeats in it', async (t) => {
  const colour = fc.tuple(fc.nat(255), fc.nat(255), fc.nat(255)).map((rgb) => [...rgb, 255]);
  const pattern = fc.array(fc.oneof(colour, fc.constant([0, 0, 0, 0])), {
    minLength: 1,
    maxLength: 300,
    size: 'max',
  });
  const side = fc.integer({ min: 1, max: 260 });
  const isExact = async (width, height, colours, run) => {
    const paint = (column, row) => colours[Math.floor((column + row * row) / run) % colours.length];
    const picture = painted(width, height, paint);
    const opaque = painted(width, height, (column, row) => paint(column, row).slice(0, 3));
    const withAlpha = await decode(encodeCompactPng(picture, true));
    const without = await decode(encodeCompactPng(opaque, false));
    return withAlpha.data.equals(picture.data) && without.data.equals(opaque.data);
  };
  await fc.assert(fc.asyncProperty(side, side, pattern, fc.integer({ min: 1, max: 200 }), isExact), {
    seed: 1,
    numRuns: 60,
  });
  t.pass('libpng reads the same pixels');
});

t.test(
  "a compact PNG of a photo is within 5% of libpng's size, and does not depend on earlier ones",
  async (t) => {
    const jpeg = await JPEG_CODECS[0].encode(painted(256, 256, grainyWaves), { quality: 85 });
    const photo = await decode(jpeg);
    const png = encodeCompactPng(photo, false);
    const byLibpng = await sharp(jpeg).png({ adaptiveFiltering: true }).toBuffer();
    t.equal(difference(await decode(png), photo).max, 0);
    t.ok(png.length <= 1.05 * byLibpng.length, `${png.length} bytes against ${byLibpng.length}`);
    encodeCompactPng(painted(256, 256, waves), true);
    t.ok(encodeCompactPng(photo, false).equals(png));
  },
);

t.test('a compact PNG of a nearly empty tile is no larger than a served one', async (t) => {
  const tile = painted(256, 256, (column, row) =>
    column < 9 && row < 9 ? [60, 120, 180, 255] : [0, 0, 0, 0],
  );
  t.ok(encodeCompactPng(tile, true).length <= (await encodePng(tile, true)).length);
});

t.test('a translucent tile is stored straight, and comes back as it was', async (t) => {
  const straight = painted(200, 200, (column, row) => [200, 100, row, column + 56]);
  const tile = { ...straight, data: Buffer.from(straight.data) };
  premultiply(tile.data);
  const stored = await encodeTile(tile, true);
  t.ok(difference(await decode(stored), straight).max <= 2, 'any PNG reader sees the colours');
  const decoded = createBitmap(200, 200);
  await decodeTileInto(decoded, stored);
  t.equal(difference(decoded, tile).max, 0);
});

async function roundTrip(tile, lossless) {
  const stored = await encodeTile(tile, lossless);
  const decoded = createBitmap(tile.width, tile.height);
  await decodeTileInto(decoded, stored);
  return { stored, decoded };
}

t.test('a lossless tile of up to 256 colours is a palette PNG, and one of more is exact too', async (t) => {
  for (const count of [1, 256, 257]) {
    const colourOf = (entry) => (entry === 3 ? [0, 0, 0, 0] : [entry & 255, entry >> 8, 77, 255]);
    const tile = painted(133, 57, (column, row) => colourOf((column * 7 + row) % count));
    const { stored, decoded } = await roundTrip(tile, true);
    t.equal(stored.includes('PLTE'), count <= 256);
    t.same([difference(decoded, tile).max, difference(await decode(stored), tile).max], [0, 0]);
    await t.rejects(decodeTileInto(createBitmap(57, 133), stored), /another size/);
  }
});

t.test('a photo tile with holes keeps its alpha exactly, and its colour up to their edges', async (t) => {
  const isShown = (column, row) => Math.hypot(column - 90, row - 70) < 83;
  const flat = painted(200, 171, (column, row) =>
    isShown(column, row) ? [240, 200, 30, 255] : [0, 0, 0, 0],
  );
  t.ok(difference((await roundTrip(flat, false)).decoded, flat).max <= 2, 'no dark fringe');

  const photo = painted(200, 171, (column, row) => [
    ...waves(column, row).map((value) => value + ((column * 7 + row * row * 13) % 5)),
    isShown(column, row) ? 55 + column : 0,
  ]);
  premultiply(photo.data);
  const { stored, decoded } = await roundTrip(photo, false);
  t.ok(decoded.data.every((byte, at) => at % 4 !== 3 || byte === photo.data[at]));
  t.ok(difference(decoded, photo).mean < 1);
  t.ok(stored.length < (await encodeTile(photo, true)).length / 3);
});

t.test('deflate gives what zlib inflates, whatever the bytes and however they are split', async (t) => {
  const input = reserveBytes(300_000);
  const runs = fc.array(fc.tuple(fc.nat(255), fc.oneof(fc.nat(12), fc.nat(700))), {
    maxLength: 400,
    size: 'max',
  });
  const property = fc.property(
    fc.array(
      fc.oneof(
        runs.map((all) => Buffer.concat(all.map(([byte, count]) => Buffer.alloc(count, byte)))),
        fc.uint8Array({ maxLength: 20_000, size: 'max' }),
      ),
      { minLength: 1, maxLength: 3 },
    ),
    (blocks) => {
      const deflater = new Deflater();
      for (const [index, block] of blocks.entries()) {
        input.set(block);
        deflater.add(input.subarray(0, block.length), index === blocks.length - 1);
      }
      return inflateSync(Buffer.concat(deflater.finish())).equals(Buffer.concat(blocks));
    },
  );
  t.doesNotThrow(() => fc.assert(property, { seed: 7, numRuns: 150 }));
  input.fill(255);
  t.ok(
    inflateSync(Buffer.concat(new Deflater().add(input, true).finish())).equals(input),
    'the checksum does not overflow',
  );
});

t.test('a GIF or palette PNG of few colours is exact at any size, and of many is close', async (t) => {
  const few = (column, row) => [(column * row) % 251, 0, 9];
  const sizes = [
    ...Array.from({ length: 40 }, (_, index) => [250 + index, 1]),
    [1, 1],
    [700, 90],
    [1200, 1000],
  ];
  for (const encode of [encodeGif, encodePalettePng]) {
    let worst = 0;
    for (const [width, height] of sizes) {
      const picture = painted(width, height, (column, row) => few(column, row + 1));
      worst = Math.max(worst, difference(await decode(await encode(picture, 0, NO_PAUSE)), picture).max);
    }
    t.equal(worst, 0);
    const photo = painted(1200, 1000, (column, row) => [...waves(column, row).slice(0, 2), 70]);
    t.ok(difference(await decode(await encode(photo, 0, NO_PAUSE)), photo).mean < 1.8);
  }
});

t.test('a GIF drops exactly the pixels that are less than half opaque', async (t) => {
  const fade = painted(256, 200, (alpha, row) => [
    (alpha * row) >> 8,
    alpha >> 1,
    (alpha * (row % 9)) >> 4,
    alpha,
  ]);
  const { data } = await decode(await encodeGif(fade, 0, NO_PAUSE));
  t.equal(data.filter((alpha, at) => at % 4 === 3 && alpha !== ((at >> 2) % 256 < 128 ? 0 : 255)).length, 0);
});

t.test('a print can be stopped while it is encoded, in every format that we write', async (t) => {
  const print = createBitmap(2000, 2000);
  const stop = () => Promise.reject(new Error('stopped'));
  await t.rejects(encodePng(print, true, stop), /stopped/);
  await t.rejects(encodeGif(print, 0, stop), /stopped/);
  await t.rejects(encodePalettePng(print, 0, stop), /stopped/);
  await t.rejects(encodeTiff(print, true, [], stop), /stopped/);
});
