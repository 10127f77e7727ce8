import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { figure, table, times } from '../report.js';
import { measureRun, megabytesOf, RUNS, type Run, summaryOf } from '../runs.js';
import { CLI, PROCESSES } from '../servers/terrawms.js';
import type { Bench, Findings } from './suite.js';

/** The last is the first zoom that loses none of the scene's detail. */
const ZOOMS = '12-20';
const OUTPUTS = [
  ['png.mbtiles', '--zoom', ZOOMS, '--format', 'png'],
  ['photo.mbtiles', '--zoom', ZOOMS],
  ['photo.pmtiles', '--zoom', ZOOMS],
  ['photo.gpkg', '--zoom', ZOOMS],
  ['photo.tif'],
];

function tilesIn(mbtiles: string): number {
  const database = new DatabaseSync(mbtiles, { readOnly: true });
  const { count } = database.prepare('SELECT count(*) AS count FROM tiles').get() as { count: number };
  database.close();
  return count;
}

/** The scene in each kind of file, beside gdal2tiles cutting the same PNG tiles from one GeoTIFF. */
export async function exporting({ scene, sceneStore }: Bench): Promise<Findings> {
  const store = await sceneStore();
  const pathOf = (name: string): string => join(scene.folder, `export-${name}`);
  const folder = pathOf('gdal2tiles');
  const gdalOptions = [
    '--xyz',
    '-x',
    '-w',
    'none',
    '-r',
    'bilinear',
    '-z',
    ZOOMS,
    `--processes=${PROCESSES}`,
  ];
  // Once is enough for a run that takes minutes.
  const gdal = await measureRun('gdal2tiles.py', [...gdalOptions, scene.photo, folder]);
  const ourRuns: Run[][] = OUTPUTS.map(() => []);
  for (let run = 0; run < RUNS; run++) {
    for (const [index, [name, ...options]] of OUTPUTS.entries()) {
      const args = [CLI, 'export', '--layer', 'photo', '-o', pathOf(name), ...options, '--store', store];
      ourRuns[index].push(await measureRun(process.execPath, args));
    }
  }
  const gdalTiles = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.png'),
  );
  const gdalMb = megabytesOf(...gdalTiles.map((name) => join(folder, name)));
  const row = (title: string, { seconds, peakMb }: Run, megabytes: number): string[] => [
    title,
    figure(seconds, 1),
    times(gdal.seconds / seconds),
    figure(peakMb),
    figure(megabytes),
    title.endsWith('PNG') ? times(megabytes / gdalMb) : '',
  ];
  const rows = [
    row('gdal2tiles, PNG', gdal, gdalMb),
    ...OUTPUTS.map(([name], index) => {
      const [content, extension] = name.split('.');
      const title = `\`.${extension}\`, ${content === 'png' ? 'PNG' : 'JPEG'}`;
      return row(title, summaryOf(ourRuns[index]), megabytesOf(pathOf(name)));
    }),
  ];
  return {
    markdown: [
      table(
        [
          '144 megapixels as',
          'Seconds',
          'Speed against gdal2tiles',
          'Peak memory MB',
          'Size MB',
          'Size against gdal2tiles',
        ],
        rows,
      ),
      `gdal2tiles wrote ${figure(gdalTiles.length)} tiles, and terrawms ${figure(tilesIn(pathOf(OUTPUTS[0][0])))}.`,
    ].join('\n\n'),
  };
}
