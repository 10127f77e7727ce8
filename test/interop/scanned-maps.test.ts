// The guess that a file is a scanned map, on real sheets and real photos.
import { readdirSync } from 'node:fs';
import t from 'tap';
import { sharp } from '../../raster/sharp.js';
import { looksLikeScannedMap } from '../../sources/colour/scanned-map.js';
import { closeRasterFile } from '../../sources/open-raster-file.js';
import { describeFile, openFile, writeFiles } from '../support/sources.js';
import { reference } from './support/environment.js';

const YELLOWED_PAPER = [0.86, 0.83, 0.74];

/** It gives every picture the same place, which the guess does not use. */
async function isTakenForScan(picture) {
  const tiff = await picture.tiff({ compression: 'none' }).toBuffer();
  const [path] = writeFiles({ 'scan.tif': tiff, 'scan.tfw': '1\n0\n0\n-1\n500000\n5000000\n' });
  const file = await openFile(path);
  try {
    return await looksLikeScannedMap(await describeFile(file, { srs: 'EPSG:26915' }));
  } finally {
    closeRasterFile(file);
  }
}

/** Blurred, yellowed and grainy. */
async function asScanned(path) {
  const { data, info } = await sharp(path)
    .removeAlpha()
    .blur(1.2)
    .raw()
    .toBuffer({ resolveWithObject: true });
  let random = 1;
  for (let at = 0; at < data.length; at++) {
    random = Math.imul(random, 1_664_525) + 1_013_904_223;
    data[at] = 10 + data[at] * YELLOWED_PAPER[at % 3] + (random >>> 24) / 12;
  }
  return sharp(data, { raw: info });
}

for (const name of ['drgncimq1926.tif', 'drgncimq1942.tif']) {
  t.test(`${name} in RGB is a scanned map`, async (t) => {
    const path = reference(`data/imagery/drg/${name}`);
    t.ok(await isTakenForScan(sharp(path).removeAlpha()));
    t.ok(await isTakenForScan(await asScanned(path)), 'also as a scanner gives it');
    const grey = await sharp(path).greyscale().png({ compressionLevel: 0 }).toBuffer();
    t.notOk(await isTakenForScan(sharp(grey).toColourspace('srgb')), 'in grey it has no colour to lose');
  });
}

t.test('no photo is, even when it is mirrored to the size of a scan and made lighter', async (t) => {
  for (const folder of ['naip', 'ortho', 'other-crs', 'zone-straddle']) {
    const names = readdirSync(reference(`data/imagery/${folder}`)).filter((name) =>
      /\.(tif|jpg)$/.test(name),
    );
    for (const name of names) {
      for (const lift of [0, 50]) {
        const photo = sharp(reference(`data/imagery/${folder}/${name}`), {
          failOn: 'none',
        }).removeAlpha();
        const enlarged = photo.extend({ right: 450, bottom: 450, extendWith: 'mirror' }).linear(1, lift);
        t.notOk(await isTakenForScan(enlarged), `${name}, lighter by ${lift}`);
      }
    }
  }
});
