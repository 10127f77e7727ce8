import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Box, Point } from '../../geo/box.js';
import { addNames, decimalNumber, toNumber } from '../option-values.js';
import { storeLocation } from '../store-option.js';
import { MAX_SIDE_PIXELS, type MapOptions } from './options.js';

function parseCentre(text: string): Point {
  const [longitude, latitude, ...rest] = text.split(',').map(toNumber);
  if (Math.abs(longitude) <= 180 && Math.abs(latitude) <= 90 && rest.length === 0)
    return [longitude, latitude];
  throw new InvalidArgumentError('Give the longitude and then the latitude, in degrees: -92.94,47.43.');
}

function parseBox(text: string): Box {
  const edges = text.split(',').map(toNumber);
  const [minX, minY, maxX, maxY] = edges;
  if (edges.length === 4 && edges.every(Number.isFinite) && minX < maxX && minY < maxY)
    return { minX, minY, maxX, maxY };
  throw new InvalidArgumentError('Give west,south,east,north, with each minimum below its maximum.');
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

export function addMapCommand(program: Command): void {
  program
    .command('map')
    .description('draw a map into a file, with no server running')
    .requiredOption('--layer <names>', 'the layers to draw, bottom first', addNames)
    .requiredOption('-o, --output <file>', 'a .jpg, .png, .webp, .gif, .tif or .svg file')
    .addOption(
      new Option('--place <text>', 'centre it on a place: "Hibbing, MN"').conflicts(['center', 'bbox']),
    )
    .addOption(
      new Option('--center <lon,lat>', 'centre it on a point').argParser(parseCentre).conflicts('bbox'),
    )
    .option('--bbox <w,s,e,n>', 'its edges, in the units of --srs, or else in degrees', parseBox)
    .option('--size <WxH>', 'in pixels (default: 800x600, or the shape of the box)', parseSize)
    .option(
      '--resolution <metres>',
      "ground metres per pixel (default: the imagery's own)",
      decimalNumber(0.001, 1e6),
    )
    .option('--style <names>', 'grids to draw, such as UtmGrid or GeoGrid_Red', addNames)
    .option('--time <date>', 'draw the layers as of a date, such as 2018, or only a range, such as 2016/2018')
    .option('--srs <code>', "its coordinate system (default: the imagery's own)")
    .option('--transparent', 'leave it clear where there is no imagery')
    .action(async (options: MapOptions, command: Command) => {
      const { drawMap } = await import('./draw-map.js');
      await drawMap(storeLocation(command), options);
    });
}
