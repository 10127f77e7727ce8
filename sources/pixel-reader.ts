// Stage 3 of reading a source: from a SourceImage to its pixels.
import type { Crs } from '../geo/crs.js';
import type { Bitmap, PixelRect } from '../raster/bitmap.js';
import { clipMask } from './clip/clip-mask.js';
import { shadeRelief } from './colour/hillshade.js';
import { applyMask, bandsToRead, paint } from './colour/paint.js';
import { buildSourceCrs } from './georeference/source-crs.js';
import { SampleReader } from './samples/sample-reader.js';
import type { SourceImage } from './source-image.js';

/** One thread's access to an image's pixels. */
export class PixelReader {
  readonly crs: Crs;
  private readonly samples: SampleReader;
  private readonly maskSamples: SampleReader | undefined;

  constructor(readonly image: SourceImage) {
    this.crs = buildSourceCrs(image.sourceCrs);
    this.samples = new SampleReader(image.grid);
    this.maskSamples = image.mask && new SampleReader(image.mask);
  }

  /** The window lies within the image. Time and memory are in proportion to the window alone. */
  async read(imageWindow: PixelRect): Promise<Bitmap> {
    const { look, clip } = this.image;
    const { left = 0, top = 0 } = clip?.bounds ?? {};
    const window = { ...imageWindow, left: imageWindow.left + left, top: imageWindow.top + top };
    const bitmap =
      'relief' in look
        ? await shadeRelief(this.samples, window, look.relief, this.crs)
        : paint(await this.samples.read(window, bandsToRead(look.colouring)), look.colouring);
    if (this.maskSamples) applyMask(bitmap, await this.maskSamples.read(window, [0]));
    if (clip) applyMask(bitmap, { values: clipMask(clip.polygons, window), stride: 1 });
    return bitmap;
  }
}
