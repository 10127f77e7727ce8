// Finds one stretch for all the files of a command.

import type { ImageSize } from '../geo/tile-grid.js';
import { valuesToStretch } from '../sources/colour/choose-colouring.js';
import { stretchOf } from '../sources/colour/choose-stretch.js';
import { withLocalFile, withLocalSidecars } from '../sources/inputs/local-file.js';
import { coarseVersionOf } from '../sources/link/describe-link.js';
import { fetchFirstBytes, openLink } from '../sources/link/open-link.js';
import { closeRasterFile, openRasterFile } from '../sources/open-raster-file.js';
import type { RasterFile } from '../sources/raster-file.js';
import type { Stretch } from '../sources/source-options.js';
import type { FileOptions } from './fingerprint.js';

/** Each file is summed up by evenly spaced quantiles: this many in all, but no fewer for each than finds its tails. */
const QUANTILES = { inAll: 200_000, leastPerFile: 25 };

interface Summary {
  readonly quantiles: Float64Array;
  readonly pixels: number;
}

function quantilesOf(sorted: Float64Array, count: number): Float64Array {
  return new Float64Array(count).map(
    (_, index) => sorted[Math.floor(((index + 0.5) * sorted.length) / count)],
  );
}

async function summaryOf(path: string, options: FileOptions, count: number): Promise<Summary | undefined> {
  const summarise = async (
    surveyed: RasterFile,
    { width, height }: ImageSize,
  ): Promise<Summary | undefined> => {
    const values = await valuesToStretch(surveyed, options);
    return values.length > 0 ? { quantiles: quantilesOf(values, count), pixels: width * height } : undefined;
  };
  if (options.link) {
    const fetched = await fetchFirstBytes(path);
    return withLocalSidecars(path, async (localPath) => {
      const file = await openLink(fetched, localPath);
      return summarise(coarseVersionOf(file), file.grid);
    });
  }
  return withLocalFile(path, async (localPath) => {
    const file = await openRasterFile(localPath);
    return summarise(file, file.grid).finally(() => closeRasterFile(file));
  });
}

/** Each file counts by its size. Undefined if none needs a stretch. */
export async function sharedStretchOf(
  paths: readonly string[],
  options: FileOptions,
): Promise<Stretch | undefined> {
  const count = Math.max(Math.ceil(QUANTILES.inAll / paths.length), QUANTILES.leastPerFile);
  const summaries: Summary[] = [];
  for (const path of paths) {
    // A bad file is reported when its turn comes.
    const summary = await summaryOf(path, options, count).catch(() => undefined);
    if (summary) summaries.push(summary);
  }
  if (summaries.length === 0) return undefined;
  const mostPixels = summaries.reduce((most, { pixels }) => Math.max(most, pixels), 0);
  const pooled = summaries.flatMap(({ quantiles, pixels }) => [
    ...quantilesOf(quantiles, Math.ceil((count * pixels) / mostPixels)),
  ]);
  return stretchOf(Float64Array.from(pooled).sort());
}
