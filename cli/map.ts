import { type Command, InvalidArgumentError, Option } from 'commander';
import { PAPERS, type Paper } from '../export/sheet/paper.js';
import type { Point } from '../geo/box.js';
import { METRES_PER_PIXEL } from '../operations/common-rules.js';
import type { MapFileOptions } from '../operations/map/draw-map.js';
import { MAX_SIDE_PIXELS } from '../operations/map/options.js';
import { wholeNumber } from '../runtime/option-rules.js';
import { addNames, numberBy, parseEdges, toNumber } from './option-values.js';
import { print } from './output.js';
import { tidyUpOnSignals } from './signals.js';
import { storeLocation } from './store-option.js';
import { inTerminal } from './terminal.js';

interface MapFlags extends Omit<MapFileOptions, 'layers' | 'styles'> {
  readonly layer: readonly string[];
  readonly style?: readonly string[];
}

const PAPER_NAMES = PAPERS.map(({ name }) => name).join(', ');

function parseCentre(text: string): Point {
  const [longitude, latitude, ...rest] = text.split(',').map(toNumber);
  if (Math.abs(longitude) <= 180 && Math.abs(latitude) <= 90 && rest.length === 0)
    return [longitude, latitude];
  throw new InvalidArgumentError('Give the longitude and then the latitude, in degrees: -92.94,47.43.');
}

function parseSize(text: string): Point {
  const [width, height, ...rest] = text.split(/[x×,]/i).map(toNumber);
  const isSide = (pixels: number): boolean =>
    Number.isInteger(pixels) && pixels >= 1 && pixels <= MAX_SIDE_PIXELS;
  if (isSide(width) && isSide(height) && rest.length === 0) return [width, height];
  throw new InvalidArgumentError(
    `Give a width and a height, each from 1 to ${MAX_SIDE_PIXELS} pixels: 800x600.`,
  );
}

/** Also as people write it: 1:24,000 or 1:25.000. */
function parseScale(text: string): number {
  return numberBy(wholeNumber(10, 1e8))(text.replace(/^1:/, '').replace(/[,.'\s](?=\d{3}\b)/g, ''));
}

function parsePaper(text: string): Paper {
  const paper = PAPERS.find(({ name }) => name.toLowerCase() === text.toLowerCase());
  if (paper) return paper;
  throw new InvalidArgumentError(`Give one of ${PAPER_NAMES}. To turn it on its side, add --landscape.`);
}

export function addMapCommand(program: Command): void {
  program
    .command('map')
    .description('draw a map into a file, with no server running')
    .requiredOption('--layer <names>', 'the layers to draw, bottom first', addNames)
    .requiredOption('-o, --output <file>', 'a .jpg, .png, .webp, .gif, .tif or .svg picture, or a .pdf sheet')
    .addOption(
      new Option('--place <text>', 'centre it on a place: "Hibbing, MN"').conflicts(['center', 'bbox']),
    )
    .addOption(
      new Option('--center <lon,lat>', 'centre it on a point').argParser(parseCentre).conflicts('bbox'),
    )
    .option('--bbox <w,s,e,n>', 'its edges, in the units of --srs, or else in degrees', parseEdges)
    .option('--size <WxH>', 'in pixels (default: 800x600, or the shape of the box)', parseSize)
    .option(
      '--resolution <metres>',
      "ground metres per pixel (default: the imagery's own pixel size)",
      numberBy(METRES_PER_PIXEL),
    )
    .option(
      '--style <names>',
      'grids to draw, such as UtmGrid or GeoGrid_Red (default: UtmGrid on a .pdf)',
      addNames,
    )
    .option('--time <date>', 'draw the layers as of a date, such as 2018, or only a range, such as 2016/2018')
    .option('--srs <code>', "its coordinate system (default: the imagery's UTM zone; with --bbox, lon/lat)")
    .option('--transparent', 'leave it clear where there is no imagery')
    .option(
      '--scale <number>',
      'the scale of a .pdf: 24000 for 1:24,000 (default: one that fits)',
      parseScale,
    )
    .option('--paper <size>', `the paper of a .pdf: ${PAPER_NAMES} (default: A4)`, parsePaper)
    .option('--landscape', 'turn the paper of a .pdf on its side')
    .action(async ({ layer, style, ...flags }: MapFlags, command: Command) => {
      tidyUpOnSignals();
      const { writeMap } = await import('../operations/map/draw-map.js');
      const options = { ...flags, layers: layer, styles: style };
      const { description, notes } = await inTerminal(storeLocation(command), (call) =>
        writeMap(options, call),
      );
      for (const line of [`${description}.`, ...notes]) print(`${options.output}: ${line}`);
    });
}
