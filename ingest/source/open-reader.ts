import { findCrs } from '../../geo/crs-registry.js';
import type { Bitmap } from '../../raster/bitmap.js';
import { applyMask, bandsToRead, type Colouring, paint } from './colour/paint.js';
import type { SourceReader } from './raster-source.js';
import type { SampleGrid } from './samples/sample-grid.js';
import { SampleReader } from './samples/sample-reader.js';

/** All that a thread needs to read a source. Its file descriptors belong to the source. */
export interface SourceRecipe {
  readonly grid: SampleGrid;
  readonly mask?: SampleGrid;
  readonly colouring: Colouring;
  readonly crs: string;
}

export async function openReader({ grid, mask, colouring, crs: code }: SourceRecipe): Promise<SourceReader> {
  const samples = new SampleReader(grid);
  const maskSamples = mask && new SampleReader(mask);
  const crs = findCrs(code);
  if (!crs) throw new Error(`${code} is not a known coordinate system.`);
  return {
    crs,
    async read(window): Promise<Bitmap> {
      const bitmap = paint(await samples.read(window, bandsToRead(colouring)), colouring);
      if (maskSamples) applyMask(bitmap, await maskSamples.read(window, [0]));
      return bitmap;
    },
    close: async () => undefined,
  };
}
