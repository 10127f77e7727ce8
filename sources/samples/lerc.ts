import { createRequire } from 'node:module';
import { arrayTypeOf, bandsPerBlock, type SampleArray, type SampleGrid } from './sample-grid.js';

interface LercImage {
  readonly width: number;
  readonly height: number;
  readonly pixels: readonly SampleArray[];
  readonly mask?: Uint8Array | null;
}

const lerc: {
  decode(blob: ArrayBufferLike, options: { returnPixelInterleavedDims: boolean }): LercImage;
} = createRequire(import.meta.url)('lerc');

/** libtiff moves an on/off alpha band, and the NaNs of floating-point data, into LERC's mask. */
export function decodeLerc(grid: SampleGrid, blob: Uint8Array): Uint8Array {
  const { width, height, pixels, mask } = lerc.decode(new Uint8Array(blob).buffer, {
    returnPixelInterleavedDims: true,
  });
  const bands = bandsPerBlock(grid);
  const count = width * height;
  const storedBands = pixels[0].length / count;
  if (
    width !== grid.blockWidth ||
    pixels.length > 1 ||
    (storedBands !== bands && storedBands !== bands - 1)
  ) {
    throw new Error('a block has the wrong size');
  }
  const samples = new (arrayTypeOf(grid))(count * bands);
  if (grid.kind === 'float') samples.fill(NaN);
  for (let pixel = 0; pixel < count; pixel++) {
    if (mask && !mask[pixel]) continue;
    for (let band = 0; band < bands; band++) {
      samples[pixel * bands + band] = band < storedBands ? pixels[0][pixel * storedBands + band] : 255;
    }
  }
  return new Uint8Array(samples.buffer);
}
