import { type Command, InvalidArgumentError, Option } from 'commander';
import { MAX_ZOOM } from '../../geo/web-tiles.js';
import { decimalNumber } from '../../runtime/option-rules.js';
import { addNames, numberBy, parseBox } from '../option-values.js';
import { tidyUpOnSignals } from '../signals.js';
import { storeLocation } from '../store-option.js';
import type { ExportOptions } from './options.js';

function parseZooms(text: string): [number, number] {
  const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(text) ?? [];
  if (Number(first) <= Number(last) && Number(last) <= MAX_ZOOM) return [Number(first), Number(last)];
  throw new InvalidArgumentError(`Give one zoom, or the first and the last, from 0 to ${MAX_ZOOM}: 10-16.`);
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
      parseBox,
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
      ).choices(['jpg', 'png', 'webp']),
    )
    .option('--srs <code>', "the coordinate system of a .tif (default: the imagery's own)")
    .option(
      '--resolution <metres>',
      "ground metres per pixel of a .tif (default: the imagery's own)",
      numberBy(decimalNumber(0.001, 1e6)),
    )
    .action(async (options: ExportOptions, command: Command) => {
      tidyUpOnSignals();
      const { runExport } = await import('./run-export.js');
      await runExport(storeLocation(command), options);
    });
}
