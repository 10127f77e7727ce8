import { join } from 'node:path';
import { edgesOf } from '../../geo/box.js';
import { sharp } from '../../raster/sharp.js';
import { timed } from '../processes.js';
import { figure, table, times } from '../report.js';
import { measureRun, megabytesOf, RUNS, type Run, summaryOf } from '../runs.js';
import { type BenchScene, SCENE_SRS, sceneBoxOf, USGS_SHEET_SRS, usgsSheetPath } from '../scene.js';
import { CLI, PROCESSES, terrawms } from '../servers/terrawms.js';
import { psnrOf } from '../similarity.js';
import type { Bench, Findings } from './suite.js';

/** The corner of the scene whose stored pixels are compared with the originals. It spans four files. */
const QUALITY_PIXELS = 6000;
/** Two USGS sheets with a palette, in the reference data. */
const SHEETS = ['drgncimq1926.tif', 'drgncimq1942.tif'];

function measureImport(store: string, ...args: string[]): Promise<Run> {
  return measureRun(process.execPath, [CLI, 'import', ...args, '--layer', 'photo', '--store', store]);
}

function measureCog(from: string, to: string, overviewFilter: 'CUBIC' | 'AVERAGE'): Promise<Run> {
  const options = [
    'COMPRESS=JPEG',
    'QUALITY=85',
    `NUM_THREADS=${PROCESSES}`,
    `OVERVIEW_RESAMPLING=${overviewFilter}`,
  ];
  return measureRun('gdal_translate', [
    '-q',
    '-of',
    'COG',
    ...options.flatMap((option) => ['-co', option]),
    from,
    to,
  ]);
}

/** Of the COG and of the store, at full size. */
async function storedPsnrs({ folder, photo }: BenchScene, cog: string, store: string): Promise<number[]> {
  const original = join(folder, 'corner-original.tif');
  const fromCog = join(folder, 'corner-cog.tif');
  const fromStore = join(folder, 'corner-store.tif');
  for (const [from, to] of [
    [photo, original],
    [cog, fromCog],
  ])
    await timed('gdal_translate', ['-q', '-srcwin', 0, 0, QUALITY_PIXELS, QUALITY_PIXELS, from, to]);
  const view = [
    '--srs',
    SCENE_SRS,
    '--bbox',
    edgesOf(sceneBoxOf(QUALITY_PIXELS)).join(),
    '--size',
    `${QUALITY_PIXELS}x${QUALITY_PIXELS}`,
  ];
  await terrawms(store, 'map', '--layer', 'photo', ...view, '-o', fromStore);
  const pixelsOf = (path: string): Promise<Buffer> => sharp(path).ensureAlpha().raw().toBuffer();
  const truth = await pixelsOf(original);
  const copies = [await pixelsOf(fromCog), await pixelsOf(fromStore)];
  return copies.map((pixels) => psnrOf(pixels, truth));
}

async function sheetsLine({ folder }: BenchScene): Promise<string> {
  const paths = SHEETS.flatMap((name) => usgsSheetPath(name) ?? []);
  if (paths.length < SHEETS.length)
    return 'The topo sheets were not measured: TERRAWMS_REFERENCE_DATA is not set.';
  const store = join(folder, 'sheets.db');
  await measureImport(store, ...paths, '--srs', USGS_SHEET_SRS);
  const files = megabytesOf(...paths);
  const stored = megabytesOf(store);
  return `Two USGS topo sheets with a palette, ${figure(files, 1)} MB of files, make a store of ${figure(stored, 1)} MB (${times(stored / files)}).`;
}

/** The 16 files into each store, beside GDAL's making one Cloud Optimized GeoTIFF of the same pixels. */
export async function importing({ scene, newPostgisStore, largePhoto }: Bench): Promise<Findings> {
  const cog = join(scene.folder, 'cog.tif');
  const averagedCog = join(scene.folder, 'cog-average.tif');
  const storeOf = (run: number | string): string => join(scene.folder, `import-${run}.db`);
  const runs: Run[][] = [[], [], [], []];
  for (let run = 0; run < RUNS; run++) {
    runs[0].push(await measureCog(scene.photo, cog, 'CUBIC'));
    runs[1].push(await measureCog(scene.photo, averagedCog, 'AVERAGE'));
    runs[2].push(await measureImport(storeOf(run), scene.county));
    runs[3].push(await measureImport(await newPostgisStore(), scene.county));
  }
  const [gdal, averaged, sqlite, postgis] = runs.map(summaryOf);
  const [cogPsnr, storePsnr] = await storedPsnrs(scene, cog, storeOf(0));
  const timing = ({ seconds, peakMb }: Run): string[] => [
    figure(seconds, 1),
    times(seconds / gdal.seconds),
    figure(peakMb),
  ];
  const size = (path: string): string[] => [
    figure(megabytesOf(path), 1),
    times(megabytesOf(path) / megabytesOf(cog)),
  ];
  const rows = [
    ["GDAL's COG, cubic overviews", ...timing(gdal), ...size(cog), figure(cogPsnr, 2)],
    ["GDAL's COG, average overviews", ...timing(averaged), ...size(averagedCog), ''],
    ['`terrawms import`, SQLite', ...timing(sqlite), ...size(storeOf(0)), figure(storePsnr, 2)],
    ['`terrawms import`, PostGIS', ...timing(postgis), '', '', ''],
  ];
  const { path, side } = await largePhoto();
  const large = await measureImport(storeOf('large'), path, '--srs', SCENE_SRS);
  return {
    markdown: [
      table(
        [
          '144 megapixels',
          'Seconds',
          'Against cubic',
          'Peak memory MB',
          'Size MB',
          'Against cubic',
          'PSNR dB',
        ],
        rows,
      ),
      `One file of ${figure(side ** 2 / 1e6)} megapixels takes ${figure(large.seconds, 1)} s and ${figure(large.peakMb)} MB of memory.`,
      await sheetsLine(scene),
    ].join('\n\n'),
  };
}
