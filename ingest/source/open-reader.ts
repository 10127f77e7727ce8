import type { Bitmap, PixelRect } from '../../raster/bitmap.js';
import { clipMask } from './clip/clip-mask.js';
import type { Clip } from './clip/clip-outline.js';
import { type Relief, shadeRelief } from './colour/hillshade.js';
import { applyMask, bandsToRead, type Colouring, paint } from './colour/paint.js';
import { type CrsRecipe, crsOfRecipe } from './place/crs-recipe.js';
import type { SourceReader } from './raster-source.js';
import type { SampleGrid } from './samples/sample-grid.js';
import { SampleReader } from './samples/sample-reader.js';

/** All that a thread needs to read a source. Its file descriptors belong to the source. */
export interface SourceRecipe {
  readonly grid: SampleGrid;
  readonly mask?: SampleGrid;
  readonly look: { readonly colouring: Colouring } | { readonly relief: Relief };
  readonly clip?: Clip;
  readonly crs: CrsRecipe;
}

export async function openReader({
  grid,
  mask,
  look,
  clip,
  crs: crsRecipe,
}: SourceRecipe): Promise<SourceReader> {
  const samples = new SampleReader(grid);
  const maskSamples = mask && new SampleReader(mask);
  const crs = crsOfRecipe(crsRecipe);
  const { left = 0, top = 0 } = clip?.bounds ?? {};
  return {
    crs,
    async read(sourceWindow: PixelRect): Promise<Bitmap> {
      const window = { ...sourceWindow, left: sourceWindow.left + left, top: sourceWindow.top + top };
      const bitmap =
        'relief' in look
          ? await shadeRelief(samples, window, look.relief, crs)
          : paint(await samples.read(window, bandsToRead(look.colouring)), look.colouring);
      if (maskSamples) applyMask(bitmap, await maskSamples.read(window, [0]));
      if (clip) applyMask(bitmap, { values: clipMask(clip.polygons, window), stride: 1 });
      return bitmap;
    },
    close: async () => undefined,
  };
}
