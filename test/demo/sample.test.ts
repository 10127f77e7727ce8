import { readFile } from 'node:fs/promises';
import t from 'tap';
import { SAMPLE_BOX, SAMPLE_PLACES, writeSample } from '../../demo/write-sample.js';
import { utmCrs } from '../../geo/utm.js';
import { sharp } from '../../raster/sharp.js';

const layers = await writeSample(t.testdir());

/** Reads a layer by its world file, as an importer would. */
async function open({ files: [file] }) {
  const world = (await readFile(file.replace(/tif$/, 'tfw'), 'utf8')).trim().split('\n').map(Number);
  const [step, , , , firstX, firstY] = world;
  const { data, info } = await sharp(file).raw().toBuffer({ resolveWithObject: true });
  const [minX, maxY] = [firstX - step / 2, firstY + step / 2];
  const colourAt = ([x, y]) => {
    const at = (Math.floor((maxY - y) / step) * info.width + Math.floor((x - minX) / step)) * 3;
    return [...data.subarray(at, at + 3)];
  };
  return { box: { minX, minY: maxY - info.height * step, maxX: minX + info.width * step, maxY }, colourAt };
}

const [photo, topo] = await Promise.all(layers.map(open));
const isBlue = ([red, , blue]) => blue > red + 25;

t.test('both layers say that they are synthetic, and cover the box', async (t) => {
  t.match(layers, [
    { name: 'DOQ', title: /synthetic/i, srs: 'EPSG:26911', lossless: false },
    { name: 'DRG', title: /synthetic/i, srs: 'EPSG:26911', lossless: true },
  ]);
  t.same([photo.box, topo.box], [SAMPLE_BOX, SAMPLE_BOX]);
  const { minX, minY, maxX, maxY } = SAMPLE_BOX;
  t.ok(Math.min(282_587 - minX, 4_188_958 - minY, maxX - 283_717, maxY - 4_190_390) > 1500);
});

t.test("the map's water and woodland are the photo's", async (t) => {
  const [water, woodland, open] = [[], [], []];
  const byTint = { '176,220,244': water, '206,232,172': woodland, '255,254,250': open };
  for (let x = SAMPLE_BOX.minX + 1; x < SAMPLE_BOX.maxX; x += 23) {
    for (let y = SAMPLE_BOX.minY + 1; y < SAMPLE_BOX.maxY; y += 23) {
      byTint[topo.colourAt([x, y]).join()]?.push(photo.colourAt([x, y]));
    }
  }
  const share = (colours, test) => colours.filter(test).length / colours.length;
  const isDark = ([red]) => red < 100;
  t.ok(share(water, isBlue) > 0.9);
  t.ok(share(woodland, isBlue) < 0.01);
  t.ok(share(woodland, isDark) > 3 * share(open, isDark), 'trees are dark, and granite and meadows light');
});

t.test('lakes are named on water, and other places on land', async (t) => {
  t.same(
    new Set(SAMPLE_PLACES.map(({ kind }) => kind)),
    new Set(['Lake', 'Summit', 'Populated Place', 'Stream']),
  );
  for (const { name, kind, lonLat } of SAMPLE_PLACES.filter(({ kind }) => kind !== 'Stream')) {
    t.equal(isBlue(photo.colourAt(utmCrs(11).fromLonLat(lonLat))), kind === 'Lake', name);
  }
});
