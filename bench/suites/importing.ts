import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { openStore } from '../../tilestore/open-store.js';
import { percentile } from '../load.js';
import { memoryMbOf, timed } from '../processes.js';
import { figure, table, verdict } from '../report.js';
import { CLI, PROCESSES } from '../servers/terrawms.js';
import type { Bench, Findings } from './suite.js';

const RUNS = 3;
const TARGET_RATIO = 1.5;
const MEMORY_SAMPLE_MS = 200;

interface ImportRun {
  readonly seconds: number;
  readonly peakMb: number;
}

async function measureImport(path: string, store: string): Promise<ImportRun> {
  const start = performance.now();
  const child = spawn(process.execPath, [CLI, 'import', path, '--store', store], { stdio: 'ignore' });
  let peakMb = 0;
  const sampler = setInterval(() => (peakMb = Math.max(peakMb, memoryMbOf(child))), MEMORY_SAMPLE_MS);
  const [code] = await once(child, 'exit');
  clearInterval(sampler);
  if (code !== 0) throw new Error(`Importing ${path} failed.`);
  return { seconds: (performance.now() - start) / 1000, peakMb };
}

async function sizesTable(location: string): Promise<string> {
  const store = await openStore(location, 'read');
  const rows: string[][] = [];
  for (const layer of (await store.readCatalog()).layers.values()) {
    const { tiles, bytes } = await store.measureLayer(layer);
    rows.push([layer.name, figure(tiles), figure(bytes / 1e6, 1), figure(bytes / tiles / 1000, 1)]);
  }
  await store.close();
  return table(['Layer', 'Tiles', 'MB', 'kB per tile'], rows);
}

/** The photo into each store, beside GDAL's making a Cloud Optimized GeoTIFF of it. */
export async function importing({ scene, sceneStore, newPostgisStore }: Bench): Promise<Findings> {
  const cog = join(scene.folder, 'cog.tif');
  const gdalSeconds: number[] = [];
  const runs: Record<string, ImportRun[]> = { SQLite: [], PostGIS: [] };
  for (let run = 0; run < RUNS; run++) {
    gdalSeconds.push(
      await timed('gdal_translate', [
        '-q',
        '-of',
        'COG',
        '-co',
        'COMPRESS=JPEG',
        '-co',
        `NUM_THREADS=${PROCESSES}`,
        scene.photo,
        cog,
      ]),
    );
    await rm(cog);
    runs.SQLite.push(await measureImport(scene.photo, join(scene.folder, `import-${run}.db`)));
    runs.PostGIS.push(await measureImport(scene.photo, await newPostgisStore()));
  }
  const gdal = percentile(gdalSeconds, 0.5);
  const rows = Object.entries(runs).map(([name, measured]) => {
    const seconds = percentile(
      measured.map((run) => run.seconds),
      0.5,
    );
    const peakMb = Math.max(...measured.map((run) => run.peakMb));
    return [
      `\`terrawms import\`, ${name}`,
      figure(seconds, 1),
      `${figure(seconds / gdal, 2)}x`,
      verdict(seconds <= TARGET_RATIO * gdal),
      figure(peakMb),
    ];
  });
  const times = table(
    ['144 megapixels', 'Seconds', 'Against GDAL', `At most ${TARGET_RATIO}x`, 'Peak memory MB'],
    [['`gdal_translate -of COG`', figure(gdal, 1), '', '', ''], ...rows],
  );
  return { markdown: `${times}\n\n${await sizesTable(await sceneStore())}` };
}
