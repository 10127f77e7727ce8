// Stage 2 of reading a source: from a RasterFile and the user's options to a SourceImage.

import { applyAffine } from '../geo/affine.js';
import { clipOf } from './clip/clip-outline.js';
import { chooseCollar } from './collar/choose-collar.js';
import { chooseColouring } from './colour/choose-colouring.js';
import { chooseRelief } from './colour/choose-relief.js';
import { findGeoreference } from './georeference/find-georeference.js';
import { blameOption } from './prefix-errors.js';
import type { RasterFile } from './raster-file.js';
import type { ReadContext } from './read-context.js';
import type { SourceImage } from './source-image.js';
import type { SourceOptions } from './source-options.js';

/**
 * Decides where the image lies and how it is coloured, by the samples of `surveyed`. What it throws is a clause to
 * follow the file's name.
 */
export async function describeImage(
  file: RasterFile,
  options: SourceOptions,
  context: ReadContext,
  surveyed: RasterFile = file,
): Promise<SourceImage> {
  const notes = [...file.notes];
  const { grid, mask } = file;
  if (grid.byteCounts.includes(0) && file.nodata === undefined && !mask && !file.roles.includes('alpha')) {
    notes.push(
      'Some of its strips or tiles were never written and count as zeros; --nodata 0 leaves them out.',
    );
  }
  const georeference = await findGeoreference(file, options, context.datumGrids, notes);
  const { clip: clipOption } = options;
  const clip =
    clipOption === undefined
      ? undefined
      : await blameOption(`--clip ${clipOption}`, () =>
          clipOf(clipOption, georeference, grid, context.clipFiles),
        );
  const { stretch, ...look } = options.hillshade
    ? { relief: await chooseRelief(surveyed, georeference, options, notes), stretch: undefined }
    : await chooseColouring(surveyed, options, notes);
  const { left = 0, top = 0, width, height } = { ...grid, ...clip?.bounds };
  const [, a, b, , c, d] = georeference.pixelToCrs;
  const [x, y] = applyAffine(georeference.pixelToCrs, [left, top]);
  const image: SourceImage = {
    width,
    height,
    pixelToCrs: [x, a, b, y, c, d],
    sourceCrs: georeference.sourceCrs,
    srsCode: georeference.srsCode,
    isLineArt: file.isLineArt,
    stretch,
    notes,
    grid,
    mask,
    look,
    clip,
  };
  return { ...image, collar: await chooseCollar(file, image, options, notes) };
}
