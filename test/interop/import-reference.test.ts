import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import t from 'tap';
import { importLayer } from '../../ingest/import-layer.js';
import { diskInput } from '../../sources/inputs/input.js';
import { newStore, serveStore } from '../support/map-server.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';
import { findInputs } from '../support/sources.js';
import { PYTHON, reference, run } from './support/environment.js';

const NO_CRS = /^it states no coordinate system\. Its coordinates \(.*\) .*--srs EPSG:\d+\.$/;
const NO_PIXELS = /gdal_translate could not read it: Failed to read scanline/;

/** Every file that is refused, and for those that lack only a coordinate system, one that fits them. */
const REFUSALS = {
  'drgncimq1926.tif': [NO_CRS, 'EPSG:26915'],
  'drgncimq1942.tif': [NO_CRS, 'EPSG:26915'],
  'saltlakecity_0_0.jpg': [NO_CRS, 'EPSG:26912'],
  'saltlakecity_0_1.jpg': [NO_CRS, 'EPSG:26912'],
  'saltlakecity_1_0.jpg': [NO_CRS, 'EPSG:26912'],
  'saltlakecity_1_1.jpg': [NO_CRS, 'EPSG:26912'],
  'gdal_rotated_palette.png': [NO_CRS, 'EPSG:26915'],
  'geotools_mosaic_0.png': [NO_CRS, 'EPSG:4326'],
  'packbits_rgb_tiled.tif': [NO_CRS, 'EPSG:3857'],
  'toronto.tif': [NO_CRS, 'EPSG:26917'],
  'usgs_doq1_fake.doq': [NO_PIXELS],
  'usgs_doq2_C3607614_truncated.NWS': [NO_PIXELS],
};

/** Every pixel is nodata. */
const EMPTY = ['south_up_float32.tif'];

/** What GDAL must be told, and the importer finds out for itself. */
const GDAL_HINTS = {
  'geotools_Pk50095.tif': { srs: 'EPSG:32633' },
  'naip_nir_tagged_as_alpha.tif': { bands: [1, 2, 3] },
  // Its 16-bit alpha band holds 0 and 255.
  'rasterio_bgra_uint16.tif': { alphaGain: 255 },
  'craterlake-elev-16bit-30m.tif': { nodata: -32767 },
  'gdal_rgbsmall_int16_bigendian_lzw_predictor_2.tif': { nodata: 0 },
};

const MAX_SHIFT_PIXELS = 0.3;
/** The two resample with different kernels, so colours are compared over blocks wider than either. */
const BLOCK = 6;
/** In levels of 255. */
const MAX_COLOUR_DIFFERENCE = 3;

/** The picture's channels, each averaged over a block at every pixel where one fits. */
function smoothed({ data, width, height }) {
  const means = new Float32Array(data.length);
  const cells = Array.from(
    { length: BLOCK ** 2 },
    (_, cell) => (Math.floor(cell / BLOCK) * width + (cell % BLOCK)) * 4,
  );
  for (let y = 0; y + BLOCK <= height; y++) {
    for (const cell of cells) {
      for (let at = y * width * 4, end = at + (width - BLOCK + 1) * 4; at < end; at++)
        means[at] += data[at + cell];
    }
  }
  return means.map((total) => total / cells.length);
}

/** Where both are opaque: the mean difference in colour, and the shift that best explains it (Lucas and Kanade). */
function compare(ours, theirs) {
  const [a, b] = [smoothed(ours), smoothed(theirs)];
  const row = ours.width * 4;
  const sum = { xx: 0, xy: 0, yy: 0, x: 0, y: 0, colour: 0, count: 0, alpha: 0 };
  for (let pixel = 0; pixel < a.length; pixel += 4) {
    // Zoomed out, we draw a pixel solid if any of it has data, so thinly speckled ground may be more opaque.
    const [ourAlpha, theirAlpha] = [a[pixel + 3], b[pixel + 3]];
    if (theirAlpha - ourAlpha > 128 || (ourAlpha > 128 && theirAlpha === 0)) sum.alpha++;
    if (![0, 4, -4, row, -row].every((step) => a[pixel + step + 3] > 254 && b[pixel + step + 3] > 254))
      continue;
    for (let at = pixel; at < pixel + 3; at++) {
      const dx = (a[at + 4] - a[at - 4] + b[at + 4] - b[at - 4]) / 4;
      const dy = (a[at + row] - a[at - row] + b[at + row] - b[at - row]) / 4;
      const gap = a[at] - b[at];
      sum.xx += dx * dx;
      sum.xy += dx * dy;
      sum.yy += dy * dy;
      sum.x += dx * gap;
      sum.y += dy * gap;
      sum.colour += Math.abs(gap);
      sum.count++;
    }
  }
  const determinant = sum.xx * sum.yy - sum.xy ** 2;
  const shift = Math.hypot(sum.yy * sum.x - sum.xy * sum.y, sum.xx * sum.y - sum.xy * sum.x) / determinant;
  // A picture of one colour shows its place by its outline alone.
  return { shift: determinant > 1 ? shift : 0, colour: sum.colour / sum.count, strayPixels: sum.alpha };
}

const folders = [reference('data/imagery'), reference('data/variants')];
const paths = (await Promise.all(folders.map((folder) => findInputs(folder)))).flat().map(({ text }) => text);
const store = await newStore(t);
const jobs = [];

t.test('only sidecars are passed over', async (t) => {
  const names = folders
    .flatMap((folder) => readdirSync(folder, { recursive: true }))
    .map((path) => basename(path));
  const rasters = names.filter(
    (name) => name.includes('.') && !/\.(wld|tfw|pgw|prj|xml|ovr|msk)$/.test(name),
  );
  t.same(paths.map((path) => basename(path)).sort(), rasters.sort());
});

t.test('every raster goes in, but for those that lack a coordinate system or their pixels', async (t) => {
  for (const path of paths) {
    const layerName = basename(path);
    const add = async (srs) =>
      (
        await importLayer(store, {
          layerName,
          inputs: [path].map(diskInput),
          options: { srs, lossless: true, collar: 'none' },
        })
      )[0];
    const [message, srs] = REFUSALS[layerName] ?? [];
    if (message) t.match((await add()).error?.message, message, `${layerName} is refused`);
    if (message && !srs) continue;
    const { status, error } = await add(srs);
    t.equal(error?.message ?? status, EMPTY.includes(layerName) ? 'empty' : 'imported', layerName);
    if (status === 'imported')
      jobs.push({
        path,
        srs,
        stretch: (await store.readLayer({ name: layerName })).stretch,
        folder: scratchFolder(),
        ...GDAL_HINTS[layerName],
      });
  }
});

/** Places that the reference data lacks: a system, then the x and y of the first and last corners. */
const PLACES = {
  'south-up': 'EPSG:32719 340000 6290000 343830 6292320',
  'south-pole': 'EPSG:3031 -3830000 2320000 3830000 -2320000',
  greenland: 'EPSG:3413 -200000 -1500000 183000 -1732000',
  'across-180': 'EPSG:4326 176 -15 183.66 -19.64',
  'from-0-to-360': 'EPSG:4326 250 40 253.83 37.68',
  albers: 'EPSG:5070 -2000000 3000000 1830000 680000',
  britain: 'EPSG:27700 530000 180000 530383 179768',
  krovak: 'EPSG:5514 -743000 -1043000 -735340 -1047640',
  'south-africa': 'EPSG:2048 53000 3754000 52617 3754232',
};

t.test('so does a photo placed in far corners of the world', async (t) => {
  for (const [name, place] of Object.entries(PLACES)) {
    const [srs, ...corners] = place.split(' ');
    const path = scratchPath(`${name}.tif`);
    run('gdal_translate', [
      '-q',
      '-a_srs',
      srs,
      '-a_ullr',
      ...corners,
      reference('data/imagery/ortho/usgs_hro_colorado.tif'),
      path,
    ]);
    const [{ status, error }] = await importLayer(store, {
      layerName: basename(path),
      inputs: [path].map(diskInput),
      options: { lossless: true },
    });
    t.equal(error?.message ?? status, 'imported', name);
    jobs.push({ path, folder: scratchFolder() });
  }
});

t.test("every map is gdalwarp's", async (t) => {
  const truths = JSON.parse(
    run(PYTHON, ['test/interop/support/warp-truth.py'], { input: JSON.stringify(jobs) }),
  );
  const { map } = await serveStore(t, store);
  for (const [index, { views, percentiles }] of truths.entries()) {
    const { path, stretch } = jobs[index];
    const name = basename(path);
    const [low, high] = percentiles;
    if (stretch && low < high) {
      const error = Math.max(Math.abs(stretch.low - low), Math.abs(stretch.high - high)) / (high - low);
      t.ok(error < 0.05, `${name}: stretched ${stretch.low} to ${stretch.high}, for ${low} to ${high}`);
    }
    for (const { box, srs, width, height, path: truthPath } of views) {
      const ours = await map({ LAYERS: name, SRS: srs, BBOX: box, WIDTH: width, HEIGHT: height });
      const { shift, colour, strayPixels } = compare(ours, { width, height, data: readFileSync(truthPath) });
      t.ok(
        shift < MAX_SHIFT_PIXELS && colour < MAX_COLOUR_DIFFERENCE && strayPixels === 0,
        `${name}: shifted ${shift.toFixed(3)} px, colours off by ${colour.toFixed(2)}, ${strayPixels} pixels of the outline astray`,
      );
    }
  }
});
