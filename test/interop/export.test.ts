// Exports, read by programs that we did not write.
import { readFileSync, statSync } from 'node:fs';
import { PMTiles } from 'pmtiles';
import t from 'tap';
import { edgesOf } from '../../geo/box.js';
import { webTileView } from '../../geo/web-tiles.js';
import { runCli, terrawms } from '../support/cli.js';
import { coloursOf, decode } from '../support/pictures.js';
import { scratchPath } from '../support/scratch.js';
import { PYTHON, reference, run } from './support/environment.js';
import { assertShowsNaip, MAX_SHIFT_PIXELS, NAIP, NAIP_BOX, naipAsRgb, naipView } from './support/imagery.js';
import { runQgis } from './support/qgis.js';
import { measureShift } from './support/shift.js';

const store = ['--store', scratchPath('store.db')];
const [TITLE, CREDIT] = ['Prairie "é"', "USDA's NAIP"];
await terrawms(['import', NAIP, '--layer', 'DOQ', '--title', TITLE, ...store]);
await terrawms(['layers', 'set', 'DOQ', '--attribution', CREDIT, ...store]);

async function exported(extension, ...args) {
  const path = scratchPath(`out.${extension}`);
  await terrawms(['export', '--layer', 'DOQ', '-o', path, ...args, ...store]);
  return path;
}

function validate(script, ...args) {
  return run(PYTHON, ['-m', `osgeo_utils.samples.${script}`, ...args]);
}

function readByGdal(path, { srs, box, width, height }) {
  const picture = scratchPath('read.tif');
  run('gdalwarp', [
    '-r',
    'bilinear',
    '-et',
    0,
    '-dstalpha',
    '-t_srs',
    srs,
    '-te',
    ...box,
    '-ts',
    width,
    height,
    path,
    picture,
  ]);
  return picture;
}

const infoOf = (path) => JSON.parse(run('gdalinfo', ['-json', path]));
const mercator = naipView('EPSG:3857');
const TILE = { zoom: 15, column: 7358, row: 11_522 };
const tileView = { srs: 'EPSG:3857', box: edgesOf(webTileView(TILE, 1).box), width: 256, height: 256 };
const files = {};
for (const extension of ['mbtiles', 'gpkg', 'tif']) files[extension] = await exported(extension);
/** The photo as GDAL writes it, on the pixels of another file. */
function naipLike(path) {
  const { size, cornerCoordinates, coordinateSystem } = infoOf(path);
  const box = [...cornerCoordinates.lowerLeft, ...cornerCoordinates.upperRight];
  return readByGdal(naipAsRgb(), { srs: coordinateSystem.wkt, box, width: size[0], height: size[1] });
}

for (const [extension, path] of Object.entries(files)) {
  t.test(`GDAL and QGIS read the ${extension}`, async (t) => {
    await assertShowsNaip(t, readByGdal(path, mercator), mercator);
    // QGIS reads any file by whole pixels, which shifts it. So the truth goes through QGIS too.
    const { ours, truth } = runQgis({
      ours: { file: path, view: tileView },
      truth: { file: naipLike(path), view: tileView },
    });
    const { shift, residual } = measureShift(await decode(ours.picture), await decode(truth.picture));
    t.ok(shift < MAX_SHIFT_PIXELS && residual < 2, `${shift} px, and ${residual} of 255`);
    const texts = Object.values(infoOf(path).metadata['']).join().replaceAll('&#39;', "'");
    t.ok(texts.includes(TITLE) && texts.includes(CREDIT), texts);
  });
}

t.test('beyond the edge of turned imagery, each is transparent', async (t) => {
  const [west, south] = NAIP_BOX;
  const corner = {
    srs: 'EPSG:26914',
    box: [west - 200, south - 200, west + 200, south + 200],
    width: 80,
    height: 80,
  };
  for (const path of [files.mbtiles, files.gpkg, await exported('tif', '--srs', 'EPSG:26915')]) {
    const { at } = await decode(readByGdal(path, corner));
    t.same([at(60, 43)[3], at(37, 20)[3], at(43, 37)[3]], [0, 0, 255]);
  }
});

t.test("GDAL's validators pass every kind of tile", async (t) => {
  for (const format of ['jpg', 'png', 'webp']) {
    const [cog, geopackage] = [
      await exported('tif', '--format', format),
      await exported('gpkg', '--format', format),
    ];
    t.match(validate('validate_cloud_optimized_geotiff', '--full-check=yes', cog), /is a valid cloud/);
    t.equal(validate('validate_gpkg', '--extra', '--warning-as-error', geopackage), '');
    for (const path of [cog, geopackage]) await assertShowsNaip(t, readByGdal(path, mercator), mercator);
  }
});

t.test("a COG has the files' own pixels, and a lossless layer comes back exactly", async (t) => {
  t.match(infoOf(files.tif), { size: [934, 723], geoTransform: infoOf(NAIP).geoTransform });
  const [sheet, path] = [reference('data/imagery/other-crs/germany_dop_25832.tif'), scratchPath('exact.tif')];
  await terrawms(['import', sheet, '--layer', 'Exact', '--lossless', ...store]);
  await terrawms(['export', '--layer', 'Exact', '-o', path, ...store]);
  const checksums = (file) =>
    JSON.parse(run('gdalinfo', ['-json', '-checksum', file]))
      .bands.slice(0, 3)
      .map(({ checksum }) => checksum);
  t.same(checksums(path), checksums(sheet));
});

t.test('a COG of far-apart imagery is sparse, and can be linked', async (t) => {
  const far = reference('data/imagery/naip/m_3610332_se_13_060_20200903-downsampled.tif');
  await terrawms(['import', NAIP, far, '--layer', 'Apart', ...store]);
  const [path, picture] = [scratchPath('apart.tif'), scratchPath('again.png')];
  await terrawms([
    'export',
    '--layer',
    'Apart',
    '-o',
    path,
    '--srs',
    'EPSG:26914',
    '--resolution',
    5,
    ...store,
  ]);
  t.ok(infoOf(path).size[1] > 200_000 && statSync(path).size < 5e6);
  t.match(validate('validate_cloud_optimized_geotiff', '--full-check=yes', path), /is a valid cloud/);
  await terrawms(['import', path, '--link', '--layer', 'Again', ...store]);
  const frame = ['--srs', mercator.srs, `--bbox=${mercator.box}`, '--size', '400x300'];
  await terrawms(['map', '--layer', 'Again', '-o', picture, ...frame, ...store]);
  await assertShowsNaip(t, picture, mercator);
  t.match(await runCli(['export', '--layer', 'Again', '-o', path, ...store]), {
    code: 1,
    stderr: /is linked into layer .* so it was left as it is/,
  });
});

t.test('a COG that may pass 4 GB is a BigTIFF', async (t) => {
  const path = await exported('tif', '--resolution', 0.14);
  t.equal(readFileSync(path).readUInt16LE(2), 43);
  t.match(validate('validate_cloud_optimized_geotiff', '--full-check=yes', path), /is a valid cloud/);
  const close = naipView('EPSG:26914', 2);
  await assertShowsNaip(t, readByGdal(path, close), close);
});

t.test('the pmtiles package reads the PMTiles', async (t) => {
  for (const [args, tileType, outside] of [
    [[], 3, '255,255,255,255'],
    [['--format', 'png'], 2, '0,0,0,0'],
  ]) {
    const { buffer } = new Uint8Array(readFileSync(await exported('pmtiles', ...args)));
    const archive = new PMTiles({
      getKey: () => String(tileType),
      getBytes: async (offset, length) => ({ data: buffer.slice(offset, offset + length) }),
    });
    const header = await archive.getHeader();
    t.match(header, { tileType, minZoom: 0, maxZoom: 15 });
    t.same(
      [header.minLon, header.maxLat].map((degrees) => degrees.toFixed(3)),
      ['-99.186', '47.037'],
    );
    t.match(await archive.getMetadata(), { name: TITLE });
    const tileAt = async (...place) => Buffer.from((await archive.getZxy(...place)).data);
    await assertShowsNaip(t, await tileAt(TILE.zoom, TILE.column, TILE.row), tileView);
    t.same(
      coloursOf(await decode(await tileAt(0, 0, 0)), (column) => column > 128),
      [outside],
    );
  }
});
