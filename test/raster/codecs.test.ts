import t from 'tap';
import { createBitmap, packedPixels, premultiply } from '../../raster/bitmap.js';
import { jpegCodec, sharpJpegCodec } from '../../raster/jpeg.js';
import { encodePng } from '../../raster/png.js';
import { decodeTileInto, encodeTile } from '../../raster/tile-codec.js';
import { decode, difference, painted, waves } from '../support/pictures.js';

for (const [name, codec] of Object.entries({
  'the chosen JPEG codec': jpegCodec,
  'the sharp fallback': sharpJpegCodec,
})) {
  t.test(name, async (t) => {
    const tile = painted(200, 200, waves);
    const jpeg = await codec.encode(tile, 85);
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
        85,
      ),
    );
    t.ok(
      packedPixels(decoded).every((pixel) => (pixel & 0xffff) === ((pixel >> 8) & 0xffff)),
      'grey stays grey',
    );
    await t.rejects(codec.decodeInto(createBitmap(300, 300), jpeg), /200 x 200/);
    await t.rejects(codec.decodeInto(decoded, jpeg.subarray(0, 100)));
    const large = painted(1100, 1000, waves);
    t.ok(difference(await decode(await codec.encode(large, 85)), large).mean < 2, 'encodes off the thread');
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

t.test('a translucent tile is stored straight, and comes back as it was', async (t) => {
  const straight = painted(200, 200, (column, row) => [200, 100, row, column + 56]);
  const tile = { ...straight, data: Buffer.from(straight.data) };
  premultiply(tile.data);
  const stored = await encodeTile(tile, { opaque: false, lossless: false });
  t.ok(difference(await decode(stored), straight).max <= 2, 'any PNG reader sees the colours');
  const decoded = createBitmap(200, 200);
  await decodeTileInto(decoded, stored);
  t.equal(difference(decoded, tile).max, 0);
});
