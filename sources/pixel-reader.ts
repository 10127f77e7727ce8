// Stage 3 of reading a source: from a SourceImage to its pixels.
import type { Crs } from '../geo/crs.js';
import { type Bitmap, isEmpty, type PixelRect } from '../raster/bitmap.js';
import { clipMask } from './clip/clip-mask.js';
import { clearCollar } from './collar/collar.js';
import { shadeRelief, withBorder } from './colour/hillshade.js';
import { applyMask, bandsToRead, paint } from './colour/paint.js';
import type { ByteRange } from './remote/remote-file.js';
import { SampleReader } from './samples/sample-reader.js';
import type { SourceImage } from './source-image.js';

type PixelSource = Pick<SourceImage, 'width' | 'height' | 'grid' | 'mask' | 'look' | 'clip' | 'collar'>;

/** One thread's access to an image's pixels. */
export class PixelReader {
  private readonly samples: SampleReader;
  private readonly maskSamples: SampleReader | undefined;

  /** `crs` gives relief its scale. */
  constructor(
    readonly image: PixelSource,
    readonly crs: Crs,
  ) {
    this.samples = new SampleReader(image.grid);
    this.maskSamples = image.mask && new SampleReader(image.mask);
  }

  /** The window lies within the image. Time and memory are in proportion to the window alone. */
  async read(imageWindow: PixelRect): Promise<Bitmap> {
    const { clip, collar } = this.image;
    const window = this.inFile(imageWindow);
    const bitmap = await this.readUnmasked(window);
    if (this.maskSamples) applyMask(bitmap, await this.maskSamples.read(window, [0]));
    if (clip) applyMask(bitmap, { values: clipMask(clip.polygons, window), stride: 1 });
    if (collar) clearCollar(bitmap, imageWindow, collar);
    return bitmap;
  }

  /** The parts of the file that `read` needs for the window, so that they can be fetched at once. */
  rangesUnder(imageWindow: PixelRect): ByteRange[] {
    const { look, grid } = this.image;
    const window = this.inFile(imageWindow);
    const ranges =
      'relief' in look
        ? this.samples.rangesUnder(withBorder(window, grid), [look.relief.band])
        : this.samples.rangesUnder(window, bandsToRead(look.colouring));
    return [...ranges, ...(this.maskSamples?.rangesUnder(window, [0]) ?? [])];
  }

  /** True where a sparse file leaves the whole window out, and that means no imagery. */
  async isBlank(imageWindow: PixelRect): Promise<boolean> {
    const window = this.inFile(imageWindow);
    if (this.maskSamples?.isOmitted(window)) return true;
    return (
      this.samples.isOmitted(window) && isEmpty(await this.readUnmasked({ ...window, width: 1, height: 1 }))
    );
  }

  private inFile(imageWindow: PixelRect): PixelRect {
    const { left = 0, top = 0 } = this.image.clip?.bounds ?? {};
    return { ...imageWindow, left: imageWindow.left + left, top: imageWindow.top + top };
  }

  private async readUnmasked(window: PixelRect): Promise<Bitmap> {
    const { look } = this.image;
    return 'relief' in look
      ? shadeRelief(this.samples, window, look.relief, this.crs)
      : paint(await this.samples.read(window, bandsToRead(look.colouring)), look.colouring);
  }
}
