import t from 'tap';
import { sharp } from '../../raster/sharp.js';
import { readSource, writeFiles, writeGeoTiff } from '../support/sources.js';

const [width, height] = [600, 400];
const ground = (x, y) => [90 + ((x * 7 + y * 3) % 60), 110, 70];
/** How far inside a turned sheet with one bowed side a pixel is. */
const inset = (x, y) =>
  Math.min(
    x - y / 9,
    555 + y / 9 - x,
    y - (600 - x) / 12 - 8 * Math.sin((x * Math.PI) / 600),
    395 - x / 12 - y,
  );
const isRoof = (x, y) =>
  (Math.abs(x - 300) < 30 && Math.abs(y - 200) < 30) || (x < 70 && Math.abs(y - 200) < 20);
const sheet = (level) => (x, y) => (inset(x, y) < 0 || isRoof(x, y) ? [level, level, level] : ground(x, y));
const read = (pixel, options) => readSource(writeGeoTiff({ width, height, bands: 3, pixel }), options, 300);

/** Pixels that are wrongly kept or left out, more than `margin` from the sheet's edge. */
function strays(source, margin) {
  let count = 0;
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++)
      count += Number(
        Math.abs(inset(x, y)) > margin && inset(x, y) > 0 !== source.data[4 * (y * width + x) + 3] > 0,
      );
  return count;
}

t.test('a white or black collar goes, and roofs stay, even one that touches it', async (t) => {
  for (const [level, colour] of [
    [255, 'white'],
    [0, 'black'],
  ]) {
    const source = await read(sheet(level));
    t.equal(strays(source, 1.5), 0);
    t.same(source.notes, [`Left out the ${colour} collar along its edges; --collar none keeps it.`]);
  }
});

t.test('so does one that JPEG has made ragged', async (t) => {
  const jpeg = await sharp(writeGeoTiff({ width, height, bands: 3, pixel: sheet(255) }))
    .jpeg({ quality: 75 })
    .toBuffer();
  const [path] = writeFiles({ 'a.jpg': jpeg, 'a.jgw': '2\n0\n0\n-2\n500001\n4999999' });
  t.equal(strays(await readSource(path, { srs: 'EPSG:26915' }, 300), 7), 0);
});

t.test('snow with a ragged edge stays, unless a collar is forced', async (t) => {
  const snowy = (x, y) =>
    x + y < 250 + 25 * Math.sin(x / 9) + 20 * Math.sin(y / 5) ? [255, 255, 255] : ground(x, y);
  t.same([(await read(snowy)).at(0, 0)[3], (await read(snowy, { collar: 'white' })).at(0, 0)[3]], [255, 0]);
});

t.test('so does the padding of a tile at the corner of its mosaic', async (t) => {
  const source = await read((x, y) => (x < 250 && y < 150 ? ground(x, y) : [255, 255, 255]));
  t.equal(source.data.filter((alpha, at) => at % 4 === 3 && alpha > 0).length, 250 * 150);
});

t.test('paper between straight roads stays, and so does a roof in a corner', async (t) => {
  const roads = (x, y) => (x % 150 === 100 || y % 150 === 70 ? [200, 0, 0] : [255, 255, 255]);
  const roofed = (x, y) => (x < 130 && y < 130 ? [255, 255, 255] : ground(x, y));
  for (const pixel of [roads, roofed]) t.same((await read(pixel)).notes, []);
});

t.test('--collar none and --nodata forbid the guess', async (t) => {
  for (const options of [{ collar: 'none' }, { nodata: 'none' }])
    t.equal((await read(sheet(255), options)).at(0, 0)[3], 255);
});
