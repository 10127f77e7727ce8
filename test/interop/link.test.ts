// Linked files as GDAL writes them, against the same files copied, and against gdalwarp.
import { join } from 'node:path';
import t from 'tap';
import { roundTripsOf } from '../support/file-server.js';
import { startHost } from '../support/linkable.js';
import { addFiles, newStore, serveStore } from '../support/map-server.js';
import { decode, difference } from '../support/pictures.js';
import { scratchPath } from '../support/scratch.js';
import { run } from './support/environment.js';
import { MAX_SHIFT_PIXELS, NAIP_BOX, naipAsRgb, naipView, warped } from './support/imagery.js';
import { startPostgres } from './support/postgres.js';
import { measureShift } from './support/shift.js';

const host = await startHost(t);
const store = await newStore(t);

// Odd sides, so that no overview is exactly half of the one before. The second has empty corners.
const [photo, turned] = [scratchPath('photo.tif'), scratchPath('turned.tif')];
run('gdalwarp', ['-r', 'cubic', '-ts', 1531, 1187, naipAsRgb(), photo]);
run('gdalwarp', ['-r', 'cubic', '-t_srs', 'EPSG:26915', '-ts', 1531, 1187, '-dstalpha', photo, turned]);
const paletted = scratchPath('paletted.tif');
run('rgb2pct.py', [photo, paletted]);

function cog(source, creation, ...more) {
  const options = ['BLOCKSIZE=256', 'OVERVIEW_RESAMPLING=AVERAGE', ...creation.split(' ')];
  return (path) =>
    run('gdal_translate', ['-of', 'COG', ...options.flatMap((each) => ['-co', each]), ...more, source, path]);
}

function tiled(creation, ...factors) {
  return (path) => {
    const options = ['TILED=YES', ...creation.split(' ')];
    run('gdal_translate', [...options.flatMap((each) => ['-co', each]), photo, path]);
    run('gdaladdo', ['-r', 'average', path, ...factors]);
  };
}

const DEEP = ['-ot', 'UInt16', '-scale', 0, 255, 0, 4000];
const HEIGHTS = ['-b', 1, '-ot', 'Float32', '-scale', 0, 255, 400, 410];
const CASES = {
  jpeg: [cog(photo, 'COMPRESS=JPEG QUALITY=90')],
  'jpeg-mask': [cog(turned, 'COMPRESS=JPEG QUALITY=90')],
  'jpeg-grey': [cog(photo, 'COMPRESS=JPEG', '-b', 2)],
  'deflate-alpha': [cog(turned, 'COMPRESS=DEFLATE PREDICTOR=YES')],
  'lzw-nodata': [cog(turned, 'COMPRESS=LZW SPARSE_OK=YES', '-b', 1, '-b', 2, '-b', 3, '-a_nodata', 0)],
  'zstd-big': [cog(photo, 'COMPRESS=ZSTD BIGTIFF=YES')],
  'webp-alpha': [cog(turned, 'COMPRESS=WEBP QUALITY=100', '--config', 'WEBP_LOSSLESS_OVERVIEW', 'YES')],
  lerc: [cog(photo, 'COMPRESS=LERC')],
  palette: [cog(paletted, 'COMPRESS=DEFLATE')],
  deep: [cog(photo, 'COMPRESS=DEFLATE', ...DEEP), { stretch: { low: 0, high: 4000 }, bands: [3, 2, 1] }],
  relief: [cog(photo, 'COMPRESS=DEFLATE PREDICTOR=YES', ...HEIGHTS), { hillshade: true }],
  'bands-apart': [tiled('INTERLEAVE=BAND COMPRESS=PACKBITS BLOCKXSIZE=128 BLOCKYSIZE=64', 2, 4, 8, 16)],
  'skipped-levels': [tiled('COMPRESS=JPEG PHOTOMETRIC=YCBCR', 4, 16)],
  thirds: [tiled('COMPRESS=NONE', 3, 9)],
};

function mapOf({ map }, LAYERS, { srs, box, width, height }, more) {
  return map({ LAYERS, SRS: srs, BBOX: box, WIDTH: width, HEIGHT: height, ...more });
}

for (const [name, [write, options]] of Object.entries(CASES)) {
  write(join(host.folder, `${name}.tif`));
  await addFiles(store, name, [`${host.url}/${name}.tif`], { ...options, link: true });
  await addFiles(store, `${name}-copy`, [join(host.folder, `${name}.tif`)], { ...options, collar: 'none' });
}
const server = await serveStore(t, store);
const VIEWS = [1, 3.3, 7, 15, 30].map((metresPerPixel) => naipView('EPSG:3857', metresPerPixel));

/** An overview of these is no average of the picture, so the truth is what GDAL makes of the overview. */
const BY_OVERVIEW = {
  relief: ['gdaldem', 'hillshade', '-compute_edges'],
  palette: ['gdal_translate', '-expand', 'rgb'],
};

for (const name of Object.keys(CASES)) {
  t.test(`${name} is drawn as its copy is`, async (t) => {
    for (const [index, view] of VIEWS.slice(0, name in BY_OVERVIEW ? 2 : undefined).entries()) {
      // From the third view on, one shows GDAL's overviews and the other ours. Lanczos would sharpen their JPEG noise.
      const method = { INTERPOLATIONS: index < 2 ? 'lanczos' : 'bilinear' };
      const linked = await mapOf(server, name, view, method);
      const copied = await mapOf(server, `${name}-copy`, view, method);
      const [{ shift }, { mean }] = [measureShift(linked, copied), difference(linked, copied)];
      const isAlike = shift < MAX_SHIFT_PIXELS && mean < (index < 2 ? 0.5 : 2);
      t.ok(isAlike, `view ${index}: shifted by ${shift.toFixed(3)} px, values differ by ${mean.toFixed(2)}`);
    }
  });
}

for (const [name, [program, ...args]] of Object.entries(BY_OVERVIEW)) {
  t.test(`zoomed out, ${name} is the file's own overview`, async (t) => {
    const [overview, drawn] = [scratchPath('overview.tif'), scratchPath('drawn.tif')];
    run('gdal_translate', ['-oo', 'OVERVIEW_LEVEL=1', join(host.folder, `${name}.tif`), overview]);
    run(program, [...args, overview, drawn]);
    const truth = await decode(drawn);
    const view = { srs: 'EPSG:26914', box: NAIP_BOX, width: truth.width, height: truth.height };
    const { mean } = difference(await mapOf(server, name, view), truth);
    t.ok(mean < 0.1, `values differ by ${mean}`);
  });
}

t.test('a JPEG COG is where gdalwarp puts it, in either format of map', async (t) => {
  for (const view of [...VIEWS.slice(0, 4), naipView('EPSG:26914', 2), naipView('EPSG:26914', 8)]) {
    const truth = await warped([join(host.folder, 'jpeg.tif')], view);
    for (const FORMAT of ['image/png', 'image/jpeg']) {
      const picture = await mapOf(server, 'jpeg', view, { FORMAT, TRANSPARENT: FORMAT === 'image/png' });
      const { shift, residual } = measureShift(picture, truth);
      t.ok(
        shift < MAX_SHIFT_PIXELS && residual < 1.5,
        `${shift.toFixed(3)} px, ${residual.toFixed(2)} of 255`,
      );
    }
  }
});

t.test('from PostGIS, a COG costs one request for its header and one round trip for a map', async (t) => {
  const postgis = await newStore(t, (await startPostgres()).url);
  await addFiles(postgis, 'photo', [`${host.url}/jpeg-mask.tif`], { link: true });
  const fresh = await serveStore(t, postgis);
  host.clearLog();
  host.delayMs = 100;
  const picture = await mapOf(fresh, 'photo', VIEWS[1]);
  t.equal(roundTripsOf(host), 2);
  t.equal(host.log.filter(({ trip }) => trip === 1).length, 1);
  t.equal(difference(picture, await mapOf(server, 'jpeg-mask', VIEWS[1])).max, 0);
});
