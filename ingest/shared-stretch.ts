// Finds one stretch for all the files of a command.
import { valuesToStretch } from '../sources/colour/choose-colouring.js';
import { stretchOf } from '../sources/colour/choose-stretch.js';
import { withLocalFile } from '../sources/inputs/local-file.js';
import { closeRasterFile, openRasterFile } from '../sources/open-raster-file.js';
import type { SourceOptions, Stretch } from '../sources/source-options.js';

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

async function summaryOf(path: string, options: SourceOptions, count: number): Promise<Summary | undefined> {
  const file = await openRasterFile(path);
  try {
    const values = await valuesToStretch(file, options);
    if (values.length === 0) return undefined;
    return { quantiles: quantilesOf(values, count), pixels: file.grid.width * file.grid.height };
  } finally {
    closeRasterFile(file);
  }
}

/** Each file counts by its size. Undefined if none needs a stretch. */
export async function sharedStretchOf(
  paths: readonly string[],
  options: SourceOptions,
): Promise<Stretch | undefined> {
  const count = Math.max(Math.ceil(QUANTILES.inAll / paths.length), QUANTILES.leastPerFile);
  const summaries: Summary[] = [];
  for (const path of paths) {
    // A bad file is reported when its turn comes.
    const summary = await withLocalFile(path, (local) => summaryOf(local, options, count)).catch(
      () => undefined,
    );
    if (summary) summaries.push(summary);
  }
  if (summaries.length === 0) return undefined;
  const mostPixels = summaries.reduce((most, { pixels }) => Math.max(most, pixels), 0);
  const pooled = summaries.flatMap(({ quantiles, pixels }) => [
    ...quantilesOf(quantiles, Math.ceil((count * pixels) / mostPixels)),
  ]);
  return stretchOf(Float64Array.from(pooled).sort());
}
