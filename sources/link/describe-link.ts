// Stage 2 for a linked file. The guesses that need pixels are made on a coarse overview.

import { chooseCollar } from '../collar/choose-collar.js';
import { describeImage } from '../describe-image.js';
import type { RasterFile } from '../raster-file.js';
import type { ReadContext } from '../read-context.js';
import type { SourceImage } from '../source-image.js';
import type { SourceOptions } from '../source-options.js';
import { linkRefusal } from './link-refusal.js';
import type { LinkableFile } from './open-link.js';

/** Enough for percentiles, and for a collar to show. */
const SURVEYED_PIXELS = 256;

/** The file as if it were only as large as its coarsest useful overview. */
export function coarseVersionOf(file: LinkableFile): RasterFile {
  const { images } = file;
  const { grid, mask } =
    images.findLast(({ grid }) => Math.max(grid.width, grid.height) >= SURVEYED_PIXELS) ?? images[0];
  return { ...file, grid, mask };
}

export async function describeLink(
  file: LinkableFile,
  options: SourceOptions,
  context: ReadContext,
): Promise<SourceImage> {
  if (options.collar === 'white' || options.collar === 'black')
    throw linkRefusal('--collar must read every pixel along its edges');
  if (options.clip || options.datumGrid) throw linkRefusal('--clip and --datum-grid change its pixels');
  const coarse = coarseVersionOf(file);
  const image = await describeImage(file, { ...options, collar: 'none' }, context, coarse);
  if (image.sourceCrs.bend) throw linkRefusal('its control points need it to be resampled');
  const { grid, mask } = coarse;
  const small = { ...image, grid, mask, width: grid.width, height: grid.height };
  if (!(await chooseCollar(coarse, small, options, []))) return image;
  const note =
    'It seems to have a collar, which a link keeps. To leave it out, give --nodata, or import the file without --link.';
  return { ...image, notes: [...image.notes, note] };
}
