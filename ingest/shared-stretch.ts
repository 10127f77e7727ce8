// Finds one stretch for all the files of a command.

import type { ImageSize } from '../geo/tile-grid.js';
import { valuesToStretch } from '../sources/colour/choose-colouring.js';
import { stretchOf } from '../sources/colour/choose-stretch.js';
import type { Input } from '../sources/inputs/input.js';
import { withLocalFiles, withLocalSidecars } from '../sources/inputs/local-files.js';
import { coarseVersionOf } from '../sources/link/describe-link.js';
import { fetchFirstBytes } from '../sources/link/first-bytes.js';
import { openLink } from '../sources/link/open-link.js';
import { closeRasterFile, openRasterFile } from '../sources/open-raster-file.js';
import type { RasterFile } from '../sources/raster-file.js';
import type { ReadContext } from '../sources/read-context.js';
import type { Stretch } from '../sources/source-options.js';
import type { FileOptions } from './import-job.js';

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

async function summaryOf(
  input: Input,
  options: FileOptions,
  context: ReadContext,
  count: number,
): Promise<Summary | undefined> {
  const summarise = async (
    surveyed: RasterFile,
    { width, height }: ImageSize,
  ): Promise<Summary | undefined> => {
    const values = await valuesToStretch(surveyed, options);
    return values.length > 0 ? { quantiles: quantilesOf(values, count), pixels: width * height } : undefined;
  };
  if (options.link) {
    const fetched = await fetchFirstBytes(input, context.patience);
    return withLocalSidecars(input, context, async (files) => {
      const file = await openLink(fetched, files[0]);
      return summarise(coarseVersionOf(file), file.grid);
    });
  }
  return withLocalFiles(input, context, async (files) => {
    const file = await openRasterFile(files, context.signal);
    return summarise(file, file.grid).finally(() => closeRasterFile(file));
  });
}

/** Each file counts by its size. Undefined if none needs a stretch. */
export async function sharedStretchOf(
  inputs: readonly Input[],
  options: FileOptions,
  context: ReadContext,
): Promise<Stretch | undefined> {
  const count = Math.max(Math.ceil(QUANTILES.inAll / inputs.length), QUANTILES.leastPerFile);
  const summaries: Summary[] = [];
  for (const input of inputs) {
    context.signal?.throwIfAborted();
    // A bad file is reported when its turn comes.
    const summary = await summaryOf(input, options, context, count).catch(() => undefined);
    if (summary) summaries.push(summary);
  }
  if (summaries.length === 0) return undefined;
  const mostPixels = summaries.reduce((most, { pixels }) => Math.max(most, pixels), 0);
  const pooled = summaries.flatMap(({ quantiles, pixels }) => [
    ...quantilesOf(quantiles, Math.ceil((count * pixels) / mostPixels)),
  ]);
  return stretchOf(Float64Array.from(pooled).sort());
}
