import { type Command, InvalidArgumentError, Option } from 'commander';
import { MAX_ZOOM } from '../geo/web-tiles.js';
import { METRES_PER_PIXEL } from '../operations/common-rules.js';
import { EXPORT_RULES, TILE_FORMAT_NAMES } from '../operations/export/export-rules.js';
import type { ExportOptions, ExportReport } from '../operations/export/export-types.js';
import { counted, formatBytes } from '../operations/wording.js';
import { jsonOption, printOutcomeAsJson } from './json-outcome.js';
import { addNames, numberBy, parseEdges } from './option-values.js';
import { print, printNote } from './output.js';
import { tidyUpOnSignals } from './signals.js';
import { storeLocation } from './store-option.js';
import { inTerminal } from './terminal.js';

interface ExportFlags extends Omit<ExportOptions, 'layers' | 'styles'> {
  readonly layer: readonly string[];
  readonly style?: readonly string[];
  readonly json?: boolean;
}

function parseZooms(text: string): readonly [number, number] {
  const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(text) ?? [];
  const zooms = EXPORT_RULES.zoom.read([Number(first), Number(last)]);
  if (zooms) return zooms;
  throw new InvalidArgumentError(`Give one zoom, or the first and the last, from 0 to ${MAX_ZOOM}: 10-16.`);
}

async function runExport(location: string, options: ExportOptions): Promise<void> {
  const { exportLayers } = await import('../operations/export/export-layers.js');
  const { output, tiles, bytes, notes } = await inTerminal(location, (call) => exportLayers(options, call));
  print(`${output}: ${counted(tiles, 'tile')} written, ${formatBytes(bytes)}.`);
  for (const note of notes) print(`${output}: ${note}`);
}

async function runExportAsJson(location: string, options: ExportOptions): Promise<void> {
  const { exportLayers } = await import('../operations/export/export-layers.js');
  let report: ExportReport | undefined;
  const work = async (): Promise<void> => {
    report = await inTerminal(location, (call) => exportLayers(options, call), { onNote: printNote });
  };
  await printOutcomeAsJson(work, () => report);
}

export function addExportCommand(program: Command): void {
  program
    .command('export')
    .description('write layers into one file, for use with no network')
    .requiredOption('--layer <names>', 'the layers to draw, bottom first', addNames)
    .requiredOption(
      '-o, --output <file>',
      'a .mbtiles, .pmtiles, .gpkg or .tif (Cloud Optimized GeoTIFF) file',
    )
    .option(
      '--bbox <w,s,e,n>',
      'the part to export, in degrees or in the units of --srs (default: all)',
      parseEdges,
    )
    .addOption(
      new Option('--zoom <first-last>', 'the Web Mercator zooms (default: from 0 to the full detail)')
        .argParser(parseZooms)
        .conflicts(['srs', 'resolution']),
    )
    .option('--time <date>', 'draw the layers as of a date, such as 2018, or only a range, such as 2016/2018')
    .option('--style <names>', 'grids to draw, such as UtmGrid or GeoGrid_Red', addNames)
    .addOption(
      new Option(
        '--format <name>',
        'the format of the tiles (default: jpg for photos, png for lossless layers)',
      ).choices(TILE_FORMAT_NAMES),
    )
    .option('--srs <code>', "the coordinate system of a .tif (default: the imagery's own)")
    .option(
      '--resolution <metres>',
      "ground metres per pixel of a .tif (default: the imagery's own)",
      numberBy(METRES_PER_PIXEL),
    )
    .addOption(jsonOption())
    .action(({ layer, style, json, ...flags }: ExportFlags, command: Command) => {
      tidyUpOnSignals();
      const run = json ? runExportAsJson : runExport;
      return run(storeLocation(command), { ...flags, layers: layer, styles: style });
    });
}
