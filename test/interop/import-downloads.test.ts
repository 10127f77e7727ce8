import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { applyAffine } from '../../geo/affine.js';
import { findCrs } from '../../geo/crs-registry.js';
import { runCli, terrawms } from '../support/cli.js';
import { mapInfoTab, oziMap, sidecarsOf } from '../support/control-point-files.js';
import { addFiles, newStore, serveStore } from '../support/map-server.js';
import { decode } from '../support/pictures.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';
import { metresBetween, readSource, UNPLACED, writeGeoTiff } from '../support/sources.js';
import { PYTHON, reference, run } from './support/environment.js';
import { asVrt, NAIP_BOX, naipAsRgb } from './support/imagery.js';
import { measureShift } from './support/shift.js';

const CASE_OPTIONS = {
  'float-nodata': ['--srs', 'EPSG:32615'],
  'scaled-heights': ['--hillshade'],
  'stray-bytes-in-jpeg': ['--srs', 'EPSG:32615'],
};

t.test('each odd file of the reference data draws like its clean twin', async (t) => {
  for (const name of readdirSync(reference('cases')).filter((own) => own !== 'README.md')) {
    const store = ['--store', scratchPath('store.db')];
    const add = (path, ...options) =>
      terrawms([
        'import',
        reference('cases', name, path),
        '--lossless',
        ...(CASE_OPTIONS[name] ?? []),
        ...options,
        ...store,
      ]);
    await add('odd');
    await add('clean.tif', ...(name === 'smooth-alpha' ? ['--bands', '1,2,3,4'] : []));
    const [{ extent }] = JSON.parse(await terrawms(['layers', '--json', ...store])).filter(
      (layer) => layer.name === 'clean',
    );
    const [odd, clean] = await Promise.all(
      ['odd', 'clean'].map(async (layer) => {
        const path = scratchPath('map.png');
        const view = [
          '--srs',
          'EPSG:4326',
          `--bbox=${Object.values(extent)}`,
          '--size',
          '150x150',
          '--transparent',
        ];
        await terrawms(['map', '--layer', layer, ...view, '-o', path, ...store]);
        return (await decode(path)).data;
      }),
    );
    const share = odd.filter((value, at) => Math.abs(value - clean[at]) > 12).length / odd.length;
    t.ok(share < 0.01, `${name}: ${(100 * share).toFixed(2)}% of the values differ`);
  }
});

t.test("a scan lies where gdalwarp's same method puts it", async (t) => {
  const [west, , , north] = NAIP_BOX;
  const lattice = [0, 150, 300, 450].flatMap((row) => [0, 150, 300, 450, 600].map((column) => [column, row]));
  for (const [method, note, bend] of [
    [['-order', 1], /an affine/, (x, y) => 0.5 * (((x + y) / 150) % 2)],
    [['-order', 2], /order 2/, (x) => 1e-4 * (x - 300) ** 2],
    [['-order', 3], /order 3/, (x) => 5e-7 * (x - 300) ** 3],
    [['-tps'], /spline/, (x, y) => 5 * (((x + y) / 150) % 2)],
  ]) {
    const gcps = lattice.flatMap(([x, y]) => [
      '-gcp',
      x,
      y,
      west + 5 * x + y,
      north + x - 5 * (y + bend(x, y)),
    ]);
    const [scan, truth] = [scratchPath('scan.tif'), scratchPath('truth.tif')];
    run('gdal_translate', [
      ...gcps,
      '-a_srs',
      'EPSG:26914',
      asVrt(naipAsRgb(), ['-srcwin', 100, 100, 600, 450]),
      scan,
    ]);
    const BBOX = [west + 600, north - 1900, west + 2900, north - 100];
    run('gdalwarp', [
      ...method,
      '-et',
      0,
      '-r',
      'bilinear',
      '-dstalpha',
      '-te',
      ...BBOX,
      '-ts',
      460,
      360,
      scan,
      truth,
    ]);
    const store = await newStore(t);
    t.match((await addFiles(store, 'scan', [scan], { lossless: true }))[0].notes.join(), note);
    const picture = await (await serveStore(t, store)).map({
      LAYERS: 'scan',
      SRS: 'EPSG:26914',
      BBOX,
      WIDTH: 460,
      HEIGHT: 360,
    });
    const { worstShift } = measureShift(picture, await decode(truth));
    t.ok(worstShift < 0.3, `${method}: ${worstShift.toFixed(3)} px`);
  }
});

t.test('sidecars with control points mean what they mean to GDAL', async (t) => {
  const pixels = [
    [0, 0],
    [40, 0],
    [40, 30],
    [0, 30],
  ];
  const inUtm = pixels.map(([x, y]) => [x, y, 480_000 + 50 * x + 9 * y, 5e6 + 9 * x - 50 * y]);
  const inDegrees = inUtm.map(([x, y, ...ground]) => [x, y, ...findCrs('EPSG:26915').toLonLat(ground)]);
  const { GDAL, ArcGIS } = sidecarsOf(inDegrees);
  for (const [name, sidecars] of Object.entries({
    GDAL,
    ArcGIS,
    'MapInfo, UTM': { 'image.tab': mapInfoTab(inUtm, '8, 74, "m", -93, 0, 0.9996, 500000, 0', 'm') },
    'MapInfo, feet': {
      'image.tab': mapInfoTab(
        inUtm,
        '3, 74, "survey ft", -94, 43, 43.78, 45.21, 2624666, 4000000',
        'survey ft',
      ),
    },
    'MapInfo, Albers': {
      'image.tab': mapInfoTab(inUtm, '9, 104, "m", -96, 23, 29.5, 45.5, 0, 3000000', 'm'),
    },
    'Ozi, UTM': { 'image.map': oziMap(inDegrees, '(UTM) Universal Transverse Mercator') },
    'Ozi, Lambert': { 'image.map': oziMap(inDegrees, 'Lambert Conformal Conic', '40,-96,,0,0,33,45,,,') },
  })) {
    const path = writeGeoTiff(UNPLACED, sidecars);
    // GDAL opens OziExplorer's file itself, not its image.
    const opened = 'image.map' in sidecars ? path.replace(/tif$/, 'map') : path;
    const truth = run('gdaltransform', ['-order', 1, opened, '-t_srs', 'EPSG:4269'], { input: '13 7' })
      .split(' ')
      .map(Number);
    const { crs, pixelToCrs } = await readSource(path);
    const metres = metresBetween(crs.toLonLat(applyAffine(pixelToCrs, [13, 7])), truth);
    t.ok(metres < 2, `${name}: ${metres.toFixed(2)} m`);
  }
});

t.test("a folder's GeoPDF, MBTiles, GeoPackage and Zip64 go in, and its documents do not", async (t) => {
  const folder = scratchFolder();
  const small = asVrt(naipAsRgb(), ['-srcwin', 0, 0, 300, 300]);
  for (const extension of ['pdf', 'mbtiles', 'gpkg'])
    run('gdal_translate', [small, join(folder, `a.${extension}`)]);
  run('gdal_translate', [writeGeoTiff(UNPLACED), join(folder, 'report.pdf')]);
  const zip64 = `import sys, zipfile\nzipfile.ZIP64_LIMIT = 1\nwith zipfile.ZipFile(sys.argv[1], 'w', zipfile.ZIP_DEFLATED) as z: z.write(sys.argv[2], 'a.tif')`;
  run(PYTHON, ['-c', zip64, join(folder, 'a.zip'), writeGeoTiff({})]);
  writeFileSync(join(folder, 'roads.gpkg'), 'no raster');
  const output = await terrawms(['import', folder, '--store', scratchPath('store.db')]);
  t.match(output, /report.pdf: ignored.*roads.gpkg: ignored.*4 files imported/s);
});

t.test('samples that cannot be drawn get a whole sentence', async (t) => {
  const path = scratchPath('radar.tif');
  run('gdal_translate', ['-ot', 'CFloat32', writeGeoTiff({}), path]);
  const { stderr } = await runCli(['import', path, '--store', scratchPath('store.db')]);
  t.match(stderr, /radar.tif: even through GDAL it is a TIFF with .*, which cannot be drawn. Convert it/);
});

t.test('two topo sheets meet with no stripe of collar between them', async (t) => {
  const store = await newStore(t);
  const sheets = ['drgncimq1926.tif', 'drgncimq1942.tif'].map((name) => reference('data/imagery/drg', name));
  await addFiles(store, 'DRG', sheets, { srs: 'EPSG:26915' });
  const { map } = await serveStore(t, store);
  const { data } = await map({
    LAYERS: 'DRG',
    SRS: 'EPSG:4326',
    BBOX: [-94.03, 47.05, -93.97, 47.95],
    WIDTH: 80,
    HEIGHT: 1500,
  });
  const blankShares = Array.from({ length: 80 }, (_, column) => {
    const isBlank = (row) =>
      data[4 * (row * 80 + column) + 3] < 128 || data[4 * (row * 80 + column) + 2] > 240;
    return Array.from({ length: 1500 }, (_row, row) => row).filter(isBlank).length / 1500;
  });
  t.ok(Math.max(...blankShares) < 0.5, `the blankest column is ${Math.max(...blankShares).toFixed(2)} blank`);
});
