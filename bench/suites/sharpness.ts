// How near each server's maps come to a Lanczos reduction of the original file, zoom by zoom.
import { join } from 'node:path';
import { sharp } from '../../raster/sharp.js';
import { fetchMap } from '../load.js';
import { note, type RunningServer, timed } from '../processes.js';
import { figure, table } from '../report.js';
import type { MapRequest } from '../requests.js';
import { inScene, type PlacedFile } from '../scene.js';
import { SMALL_CACHE, startTerrawms } from '../servers/terrawms.js';
import { type Luma, lumaOf, ssimOf } from '../similarity.js';
import type { Bench, Findings } from './suite.js';

const ZOOMS_PER_OCTAVE = 12;
/** In file pixels, from the top-left corner. With a fraction, no server can hand out its stored pixels as they are. */
const OFFSET_PIXELS = 17.3;
/** A map is smaller where the file would not fill it. */
const MAP_PIXELS = 512;

interface Subject {
  readonly layer: string;
  /** RGB, without overviews. */
  readonly original: PlacedFile;
  /** The coarsest map has 2 to this power of file pixels for each of its own. */
  readonly octaves: number;
  readonly pictures: readonly Picture[];
}

interface Picture {
  readonly title: string;
  readonly format: MapRequest['format'];
  readonly servers: readonly RunningServer[];
}

interface View {
  /** File pixels for each of the map's. */
  readonly zoom: number;
  readonly width: number;
  readonly height: number;
}

interface Score {
  readonly title: string;
  readonly server: RunningServer;
  readonly zoom: number;
  readonly ssim: number;
}

async function viewsOf({ original, octaves }: Subject): Promise<View[]> {
  const size = await sharp(original.path, { limitInputPixels: false }).metadata();
  const views: View[] = [];
  for (let step = 0; step <= octaves * ZOOMS_PER_OCTAVE; step++) {
    const zoom = 2 ** (step / ZOOMS_PER_OCTAVE);
    const fitted = (filePixels: number): number =>
      Math.min(MAP_PIXELS, Math.floor((filePixels - 2 * OFFSET_PIXELS) / zoom));
    views.push({ zoom, width: fitted(size.width), height: fitted(size.height) });
  }
  return views;
}

function requestFor({ layer, original }: Subject, view: View, format: MapRequest['format']): MapRequest {
  const { zoom, width, height } = view;
  const { srs, unitsPerPixel } = original;
  const minX = original.west + OFFSET_PIXELS * unitsPerPixel;
  const maxY = original.north - OFFSET_PIXELS * unitsPerPixel;
  const maxX = minX + width * zoom * unitsPerPixel;
  const minY = maxY - height * zoom * unitsPerPixel;
  return { srs, box: { minX, minY, maxX, maxY }, width, height, format, layer, style: '' };
}

async function idealOf(folder: string, original: PlacedFile, { zoom, width, height }: View): Promise<Luma> {
  const path = join(folder, `ideal-${zoom}.tif`);
  const window = ['-srcwin', OFFSET_PIXELS, OFFSET_PIXELS, width * zoom, height * zoom];
  const size = ['-outsize', width, height];
  await timed('gdal_translate', ['-q', '-r', 'lanczos', ...window, ...size, original.path, path]);
  return lumaOf(path);
}

async function scoresOf(folder: string, subject: Subject): Promise<Score[]> {
  note(`Layer ${subject.layer}`);
  const scores: Score[] = [];
  for (const view of await viewsOf(subject)) {
    const ideal = await idealOf(folder, subject.original, view);
    for (const { title, format, servers } of subject.pictures) {
      for (const server of servers) {
        const served = Buffer.concat(await fetchMap(server, requestFor(subject, view, format)));
        scores.push({ title, server, zoom: view.zoom, ssim: ssimOf(await lumaOf(served), ideal) });
      }
    }
  }
  return scores;
}

/** The mean, and the worst with its zoom. */
function cellOf(scores: readonly Score[]): string {
  if (scores.length === 0) return '';
  const mean = scores.reduce((sum, { ssim }) => sum + ssim, 0) / scores.length;
  const [worst] = scores.toSorted((a, b) => a.ssim - b.ssim);
  return `${figure(mean, 3)} / ${figure(worst.ssim, 3)} (at ${figure(worst.zoom, 2)})`;
}

export async function sharpness(bench: Bench): Promise<Findings> {
  const { folder, photo, sheet } = bench.scene;
  const ours = await startTerrawms('terrawms', await bench.sceneStore(), ...SMALL_CACHE);
  const all = [ours, ...(await bench.peers())];
  const named = (...names: string[]): RunningServer[] => all.filter(({ name }) => names.includes(name));
  const servers = named('terrawms', 'MapCache', 'MapProxy', 'MapServer');
  const sheetInRgb = join(folder, 'sheet-rgb.tif');
  await timed('gdal_translate', ['-q', '-expand', 'rgb', '-co', 'TILED=YES', sheet.path, sheetInRgb]);
  const subjects: Subject[] = [
    {
      layer: 'photo',
      original: inScene(photo),
      octaves: 4,
      pictures: [
        { title: 'Photo as JPEG', format: 'image/jpeg', servers },
        { title: 'Photo as PNG', format: 'image/png', servers: named('terrawms', 'MapProxy', 'MapServer') },
      ],
    },
    {
      layer: 'sheet',
      original: { ...sheet, path: sheetInRgb },
      octaves: 5,
      pictures: [
        { title: 'Topo sheet as PNG', format: 'image/png', servers: named('terrawms', 'MapServer') },
      ],
    },
  ];
  const scores: Score[] = [];
  for (const subject of subjects) scores.push(...(await scoresOf(folder, subject)));
  await ours.stop();
  const titles = subjects.flatMap(({ pictures }) => pictures.map(({ title }) => title));
  const rows = servers.map((server) => [
    server.name,
    ...titles.map((title) =>
      cellOf(scores.filter((score) => score.server === server && score.title === title)),
    ),
  ]);
  return {
    markdown: [
      table(['SSIM, mean / worst zoom', ...titles], rows),
      `The topo sheet is ${sheet.description}.`,
    ].join('\n\n'),
  };
}
