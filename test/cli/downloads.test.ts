import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { applyAffine } from '../../geo/affine.js';
import { sharp } from '../../raster/sharp.js';
import { runCli, startCli, terrawms } from '../support/cli.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';
import { findInputs, metresBetween, readSource, writeFiles } from '../support/sources.js';
import { encodeTiff, placedAt } from '../support/tiff-writer.js';
import { encodeZip } from '../support/zip-writer.js';

const tiff = (options) =>
  encodeTiff({ width: 40, height: 30, pixel: () => 9, ...placedAt(26915, 5e5, 5e6, 2), ...options });
const folderOf = (files) => dirname(writeFiles({ README: '', ...files })[0]);

async function inputsOf(files) {
  const [folder, lines] = [folderOf(files), []];
  const remark = ({ text }, line) => lines.push(`${text.slice(folder.length + 1)}: ${line}`);
  const inputs = await findInputs(folder, remark);
  const paths = inputs.map(({ text }) => text);
  return {
    inputs,
    paths,
    lines,
    names: paths.map((path) => path.slice(folder.length + 1).replaceAll('\\', '/')),
  };
}

t.test('zips go in with their sidecars and subfolders, and count as the unpacked files', async (t) => {
  const files = {
    'été/b.tif': tiff({ geoKeys: undefined, tiepoints: undefined, scale: undefined }),
    'été/B.TFW': '2\n0\n0\n-2\n500101\n4999999',
    'été/b.prj': 'EPSG:26915',
    '__MACOSX/._b.tif': 'x',
  };
  const env = { TMPDIR: scratchFolder() };
  const options = ['--layer', 'DOQ', '--store', scratchPath('store.db')];
  const folder = folderOf({
    'a.tif': tiff(),
    'b.zip': encodeZip(files),
    'roads.zip': encodeZip({ 'a.shp': '' }),
  });
  const output = await terrawms(['import', folder, ...options], { env });
  t.match(
    output,
    /roads.zip: ignored: it holds no raster files.*b.zip\/été\/b.tif: 2 m pixels.*2 files imported/s,
  );
  t.match(await terrawms(['import', folderOf(files), ...options]), /skipped, already in/);
  t.same(readdirSync(env.TMPDIR), []);
});

t.test('a bad archive is refused in words, and writes nothing', async (t) => {
  for (const [zip, message] of [
    [encodeZip({ '../a.tif': tiff() }), /invalid relative path/],
    [encodeZip({ '/a.tif': tiff() }), /absolute path/],
    [encodeZip({ 'a.tif': tiff() }, { size: 4e9 }), /unpacks to 4.0 GB, over the limit/],
    [encodeZip({ 'a.tif': tiff() }, { size: 100 }), /too many bytes/],
    [encodeZip({ 'a.tif': tiff() }, { checksum: 1 }), /wrong checksum/],
    [encodeZip({ 'a.tif': tiff() }).subarray(0, 100), /Download it again/],
  ]) {
    const env = { TMPDIR: scratchFolder() };
    const { code, stderr } = await runCli(
      ['import', ...writeFiles({ 'a.zip': zip }), '--store', scratchPath('store.db')],
      { env },
    );
    t.same([code, readdirSync(env.TMPDIR)], [1, []]);
    t.match(stderr, message);
  }
});

t.test('Ctrl-C leaves nothing in the temporary folder', { skip: process.platform === 'win32' }, async (t) => {
  const large = await sharp({ create: { width: 6000, height: 6000, channels: 3, background: '#567' } })
    .jpeg()
    .toBuffer();
  const [zip] = writeFiles({
    'a.zip': encodeZip({ 'a.jpg': large, 'a.jgw': '2\n0\n0\n-2\n500001\n4999999' }),
  });
  const env = { TMPDIR: scratchFolder() };
  const { child, finished } = startCli(
    ['import', zip, '--srs', 'EPSG:26915', '--store', scratchPath('store.db')],
    { env },
  );
  while (readdirSync(env.TMPDIR).length < 2 && child.exitCode === null) await sleep(2);
  child.kill('SIGINT');
  t.same([(await finished).signal, readdirSync(env.TMPDIR)], ['SIGINT', []]);
});

t.test(
  'Ctrl-C stops an import from a zip, wherever it lands',
  { skip: process.platform === 'win32' },
  async (t) => {
    const files = Array.from({ length: 150 }, (_, index) => [
      `${index}.tif`,
      tiff({ pixel: () => index + 1 }),
    ]);
    const [old, zip] = writeFiles({ 'old.tif': tiff(), 'a.zip': encodeZip(Object.fromEntries(files)) });
    const store = ['--store', scratchPath('store.db')];
    await terrawms(['import', old, '--layer', 'DOQ', ...store]);
    for (let attempt = 0; attempt < 10; attempt++) {
      const env = { TMPDIR: scratchFolder() };
      const { child, output, finished } = startCli(['import', zip, '--layer', 'DOQ', '--replace', ...store], {
        env,
      });
      while (!output.stdout.includes('stored in') && child.exitCode === null) await sleep(2);
      await sleep(attempt * 3);
      child.kill('SIGINT');
      t.same([(await finished).signal, readdirSync(env.TMPDIR)], ['SIGINT', []]);
    }
    t.match(JSON.parse(await terrawms(['sources', 'DOQ', '--json', ...store])), {
      length: 1,
      0: { name: 'old.tif' },
    });
  },
);

t.test("a scene's bands become one true-colour source", async (t) => {
  const band = (value) => tiff({ bits: 16, pixel: (x) => (x === 0 ? 0 : value) });
  const scene = (pattern, bands) =>
    Object.fromEntries(
      bands.map((name) => [pattern.replace('*', name), band(Number.parseInt(name, 10) * 10)]),
    );
  const sentinel = 'S2.SAFE/GRANULE/x/IMG_DATA/R10m/T10SEG_20200815T184919_B*_10m.tif';
  for (const [files, expected] of [
    [
      scene('LC09_L2SP_026032_20230601_20230603_02_T1_SR_B*.TIF', ['1', '2', '3', '4', '5', '10']),
      [40, 30, 20],
    ],
    [scene('LT05_L1TP_026032_19900601_20200916_02_T1_B*.TIF', ['1', '2', '3', '4']), [30, 20, 10]],
    [scene('HLS.L30.T14TMT.2020244T172901.v2.0.B*.tif', ['02', '03', '04', '05']), [40, 30, 20]],
    [scene('2020-08-31_Sentinel-2_L2A_B*_(Raw).tiff', ['02', '03', '04']), [40, 30, 20]],
    [scene('tile/B*.tif', ['02', '03', '04', '08', '8A']), [40, 30, 20]],
    [
      {
        'a.zip': encodeZip({
          ...scene(sentinel.replaceAll('10m', '20m'), ['02', '03', '04', '05']),
          ...scene(sentinel, ['02', '03', '04', '08']),
          'S2.SAFE/GRANULE/x/QI_DATA/MSK_CLDPRB_20m.jp2': '',
        }),
      },
      [40, 30, 20],
    ],
  ]) {
    const { inputs, paths, lines } = await inputsOf(files);
    t.same([paths.length, lines.length, paths[0].includes('20m')], [1, 1, false]);
    const source = await readSource(inputs[0], { stretch: { low: 0, high: 255 } });
    t.same([source.at(0, 0)[3], source.at(1, 0)], [0, [...expected, 255]]);
  }
  const product = 'S2B_MSIL2A_20230815T184919_N0509_R113_T10SEG.SAFE/T10SEG_20230815T184919_B*.tif';
  const newer = await inputsOf({ 'a.zip': encodeZip(scene(product, ['02', '03', '04'])) });
  const offset = await readSource(newer.inputs[0], { stretch: { low: -1000, high: -745 } });
  t.same(offset.at(1, 0), [40, 30, 20, 255], "Sentinel-2's offset is taken off");
  const partial = await inputsOf(scene('LC08_L2SP_026032_20230601_20230603_02_T1_SR_B*.TIF', ['4', '5']));
  t.equal(partial.paths.length, 2, 'without all three, the bands stay apart');
});

t.test("a KMZ's overlays lie where its document puts them, in their order", async (t) => {
  const png = await sharp(tiff()).png().toBuffer();
  const overlay = (href, place, order = 0) =>
    `<GroundOverlay><drawOrder>${order}</drawOrder><Icon><href>${href}</href></Icon>${place}</GroundOverlay>`;
  const box =
    '<LatLonBox><north>60.01</north><south>59.99</south><east>10.02</east><west>9.98</west><rotation>90</rotation></LatLonBox>';
  const quad =
    '<gx:LatLonQuad><coordinates>10,50,0 10.04,50,0\n10.035,50.02,0 10.005,50.03,0</coordinates></gx:LatLonQuad>';
  const kml = `<kml><Folder>${overlay('files/a%20b.png', box, 2)}${overlay('c.png', quad)}${overlay('https://example.org/d.png', box)}</Folder></kml>`;
  const { inputs, names, lines } = await inputsOf({
    'a.kmz': encodeZip({ 'doc.kml': kml, 'files/a b.png': png, 'c.png': png, 'icon.png': png }),
  });
  t.same(names, ['a.kmz/c.png', 'a.kmz/files/a b.png']);
  t.match(lines, [/example.org.*not in the archive/]);
  for (const [path, pixel, lonLat] of [
    [inputs[0], [0, 0], [10.005, 50.03]],
    [inputs[0], [20, 15], [10.02, 50.0125]],
    [inputs[1], [0, 0], [9.98, 59.99]],
    [inputs[1], [40, 0], [9.98, 60.01]],
  ]) {
    const { crs, pixelToCrs } = await readSource(path);
    t.ok(
      metresBetween(crs.toLonLat(applyAffine(pixelToCrs, pixel)), lonLat) < 70,
      `${pixel}, within a pixel`,
    );
  }
});

t.test('nothing is imported twice, and what may be imagery gets a line', async (t) => {
  const vrt = (...bands) =>
    `<VRTDataset>${bands.map((names) => `<VRTRasterBand>${names.map((name) => `<SourceFilename relativeToVRT="1">${join(name)}</SourceFilename>`).join('')}</VRTRasterBand>`).join('')}</VRTDataset>`;
  const { names, lines } = await inputsOf({
    ...{ 'a.tif': '', 'b.tif': '', 'g.tif': '', 'r.tif': '', 'scene.tar': '', 'rain.nc': '' },
    'mosaic.vrt': vrt(['a.tif', 'b.tif']),
    'stack.vrt': vrt(['r.tif'], ['g.tif']),
  });
  t.same(names, ['a.tif', 'b.tif', 'stack.vrt']);
  t.same(
    lines.map((line) => line.split(': ignored')[0]),
    ['rain.nc', 'scene.tar', 'mosaic.vrt', 'r.tif', 'g.tif'],
  );
});
