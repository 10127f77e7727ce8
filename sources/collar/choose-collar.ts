import { buildSourceCrs } from '../georeference/source-crs.js';
import { PixelReader } from '../pixel-reader.js';
import type { RasterFile } from '../raster-file.js';
import type { SourceImage } from '../source-image.js';
import type { SourceOptions } from '../source-options.js';
import type { Collar } from './collar.js';
import { evidentCollar, forcedCollar } from './find-collar.js';

/** In a smaller image, a roof's side is as long as a collar's. */
const LEAST_SIDE_PIXELS = 64;

/** As asked. Otherwise one that is evident, unless the user has said what to leave out. */
export async function chooseCollar(
  { isLossy, grid, appliedPalette }: RasterFile,
  image: SourceImage,
  { collar: asked, nodata, clip }: SourceOptions,
  notes: string[],
): Promise<Collar | undefined> {
  const fidelity = isLossy ? 'lossy' : image.isLineArt ? 'palette' : 'exact';
  // JPEG leaves only part of a collar at its nodata value, so the search must see all of it.
  const look =
    isLossy && 'colouring' in image.look
      ? { colouring: { ...image.look.colouring, nodata: undefined } }
      : image.look;
  const reader = new PixelReader({ ...image, look }, buildSourceCrs(image.sourceCrs));
  if (asked === 'white' || asked === 'black') {
    const collar = await forcedCollar(reader, asked, fidelity);
    if (!Object.values(collar).some((depths) => depths.some(Boolean)))
      notes.push(`--collar found no pure ${asked} at its edges; --nodata takes any colour.`);
    return collar;
  }
  // A stretch makes pure white and black out of ordinary ground.
  if (asked === 'none' || image.stretch || 'relief' in image.look) return undefined;
  // In a bilevel scan they are the paper and the ink.
  if (grid.bits === 1 || appliedPalette?.length === 2) return undefined;
  if (Math.min(image.width, image.height) < LEAST_SIDE_PIXELS) return undefined;
  if (asked !== 'auto' && (nodata !== undefined || clip !== undefined)) return undefined;
  const found = await evidentCollar(reader, fidelity);
  if (found) notes.push(`Left out the ${found.colour} collar along its edges; --collar none keeps it.`);
  return found?.collar;
}
