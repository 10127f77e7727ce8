import t from 'tap';
import { sharp } from '../../raster/sharp.js';
import { readSource, worstDifference, writeFiles, writeGeoTiff } from '../support/sources.js';
import { encodeTiff, placedAt } from '../support/tiff-writer.js';

const read = (tiff, options, sidecars) => readSource(writeGeoTiff(tiff, sidecars), options);
const metadata = (...items) =>
  `<GDALMetadata>${items.map(([role, sample, text]) => `<Item name="${role.toUpperCase()}" sample="${sample}" role="${role}">${text}</Item>`).join('')}</GDALMetadata>`;
const auxXml = (...bands) => ({
  'image.tif.aux.xml': `<PAMDataset>${bands.map((xml, band) => `<PAMRasterBand band="${band + 1}">${xml}</PAMRasterBand>`).join('')}</PAMDataset>`,
});
const FLOAT = { bits: 32, kind: 'float' };

t.test('a nodata value matches the samples that it rounds to', async (t) => {
  for (const [type, nodata, stored] of [
    [FLOAT, '-3.4e+38', -3.4e38],
    [FLOAT, '-3.40282346639e+038', -3.4028234663852886e38],
    [FLOAT, '-9999.9', -9999.9],
    [FLOAT, '-inf', -Infinity],
    [FLOAT, '1.#INF', Infinity],
    [{ bits: 64, kind: 'float' }, '-9999.900390625', -9999.9],
    [{ bits: 16, kind: 'signed' }, '-5.0', -5],
  ]) {
    const source = await read({ ...type, nodata, pixel: (x) => (x < 5 ? stored : 100 + x) });
    t.same([source.at(4, 0)[3], source.at(5, 0)[3], source.stretch.low], [0, 255, 105], nodata);
  }
});

t.test('an undeclared -9999 is no data in colour too', async (t) => {
  const pixel = (x) => new Array(3).fill(x < 15 ? -9999 : 100 + x);
  const source = await read({ bands: 3, bits: 16, kind: 'signed', pixel });
  t.same([source.at(0, 0)[3], source.stretch.low], [0, 115]);
});

t.test('NODATA_VALUES must match in every band', async (t) => {
  const gdalMetadata = '<GDALMetadata><Item name="NODATA_VALUES">1 2 3</Item></GDALMetadata>';
  const source = await read({ bands: 3, gdalMetadata, pixel: (x) => [1, 2, 3 + x] });
  t.same([source.at(0, 0)[3], source.at(1, 0)[3]], [0, 255]);
});

t.test('the blocks that a sparse file leaves out hold its nodata value', async (t) => {
  const sparse = { tile: 16, isLeftOut: (left) => left === 16, pixel: (x) => 100 + x };
  for (const [tiff, sidecars] of [
    [{ ...FLOAT, nodata: 'nan' }],
    [{ ...FLOAT, nodata: '-1.#IND' }],
    [{ bits: 16 }, auxXml('<NoDataValue>7</NoDataValue>')],
  ]) {
    const source = await read({ ...sparse, ...tiff }, {}, sidecars);
    t.same([source.at(15, 0)[3], source.at(16, 0)[3], source.stretch.low], [255, 0, 100]);
  }
});

t.test("each band's scale and offset apply to the stretch", async (t) => {
  const plain = await read({ bands: 3, bits: 16, pixel: (x) => [x + 10, x + 20, x + 30] });
  const tiff = { bands: 3, bits: 16, pixel: (x) => [(x + 10) * 4, x + 520, x + 30] };
  const tagged = await read({ ...tiff, gdalMetadata: metadata(['scale', 0, 0.25], ['offset', 1, -500]) });
  const beside = await read(tiff, {}, auxXml('<Scale>0.25</Scale>', '<Offset>-500</Offset>'));
  t.same([worstDifference(tagged, plain.at), worstDifference(beside, plain.at)], [0, 0]);
  t.same(tagged.stretch, plain.stretch);
});

t.test('a layer whose stretch is of unscaled samples keeps drawing them so', async (t) => {
  const tiff = { bits: 16, pixel: () => 9000, gdalMetadata: metadata(['scale', 0, 2.75e-5]) };
  const source = await read(tiff, { layerStretch: { low: 8000, high: 13_000 } });
  t.same(source.at(0, 0), [51, 51, 51, 255]);
  t.match(source.notes[0], /Left out its scale/);
});

t.test('a scale applies to relief', async (t) => {
  const metres = await read({ bits: 16, pixel: (x, y) => x + 2 * y }, { hillshade: true });
  const tiff = { bits: 16, pixel: (x, y) => 100 * (x + 2 * y), gdalMetadata: metadata(['scale', 0, 0.01]) };
  t.equal(worstDifference(await read(tiff, { hillshade: true }), metres.at), 0);
});

t.test('band descriptions choose red, green and blue', async (t) => {
  const names = ['Coastal blue', 'Red edge', 'Blue', 'B03 (green)', 'SR_B4_red', 'Near infrared'];
  const gdalMetadata = metadata(...names.map((name, band) => ['description', band, name]));
  const source = await read({ bands: 6, gdalMetadata, pixel: () => [1, 2, 3, 4, 5, 6] });
  t.same(source.at(0, 0), [5, 4, 3, 255]);
  t.match(source.notes, [/bands 5,4,3 of 6/]);
});

t.test('alpha is opaque at the top of the range that it uses, and may fade', async (t) => {
  for (const opaque of [255, 1023, 4095, 65_535]) {
    const pixel = (x) => [900, 900, 900, x < 30 ? opaque : opaque / 5];
    const source = await read({ bands: 4, bits: 16, extraSamples: [2], pixel });
    t.same([source.at(0, 0)[3], source.at(30, 0)[3]], [255, 51], `${opaque}`);
  }
  const fade = (x, y) => Math.round(255 * Math.exp(-((x - 60) ** 2 + (y - 60) ** 2) / 3000));
  const heat = {
    width: 120,
    height: 120,
    bands: 4,
    extraSamples: [2],
    pixel: (x, y) => [255, 0, 0, fade(x, y)],
  };
  t.equal((await read(heat)).at(30, 30)[3], fade(30, 30));
});

t.test('zeros around a deep scene are no data, but a coast at zero is not', async (t) => {
  const padded = { bits: 16, pixel: (x, y) => (x + y < 20 ? 0 : 9000 + x) };
  const source = await read(padded);
  t.same([source.at(0, 0)[3], source.stretch.low >= 9000], [0, true]);
  t.match(source.notes[0], /zeros around it/);
  const white = await read({
    bands: 3,
    bits: 16,
    pixel: (x) => new Array(3).fill(x < 10 ? 65_535 : 9000 + x),
  });
  t.same([white.at(0, 0)[3], white.stretch.high], [0, 9039]);
  t.equal((await read(padded, { nodata: 'none' })).at(0, 0)[3], 255);
  t.equal((await read({ bits: 16, pixel: (x, y) => Math.max(x * y - 20, 0) })).at(0, 0)[3], 255);
});

t.test('faults that GDAL reads past', async (t) => {
  const expected = (x, y) => [x + y, x + y, x + y, 255];
  const tiffOf = (options) =>
    encodeTiff({
      width: 40,
      height: 30,
      pixel: (x, y) => x + y,
      ...placedAt(26915, 5e5, 5e6, 2),
      ...options,
    });
  for (const compression of ['none', 'lzw', 'deflate', 'packbits']) {
    for (const [rowsPerStrip, claimedByteCounts] of [
      [30, [0]],
      [10, [0, 0, 0]],
      [30, []],
      [30, [1e6]],
    ]) {
      const [path] = writeFiles({ 'a.tif': tiffOf({ compression, rowsPerStrip, claimedByteCounts }) });
      t.equal(worstDifference(await readSource(path), expected), 0, `${compression}, ${claimedByteCounts}`);
    }
  }

  const linked = tiffOf({});
  linked.writeUInt32LE(1e6, linked.length - 4);
  const unlinked = await readSource(writeFiles({ 'a.tif': linked })[0]);
  t.equal(worstDifference(unlinked, expected), 0);
  t.match(unlinked.notes, [/further image/]);

  const jpeg = await sharp(tiffOf({})).jpeg().toBuffer();
  const at = jpeg.indexOf('ffc0', 0, 'hex');
  const strayed = Buffer.concat([jpeg.subarray(0, at), Buffer.of(1, 2, 3), jpeg.subarray(at)]);
  const readJpeg = (bytes) =>
    readSource(writeFiles({ 'a.jpg': bytes, 'a.jgw': '2\n0\n0\n-2\n500001\n4999999' })[0], {
      srs: 'EPSG:26915',
    });
  const source = await readJpeg(strayed);
  t.equal(worstDifference(source, (await readJpeg(jpeg)).at), 0);
  t.match(source.notes, [/3 extraneous bytes/]);
  await t.rejects(readJpeg(strayed.subarray(0, -30)), /corrupt or cut short/);
});
