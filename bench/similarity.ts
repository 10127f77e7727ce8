// How alike two pictures are.
import { sharp } from '../raster/sharp.js';

/** The defaults of scikit-image's `structural_similarity`, after Wang and others (2004). */
const WINDOW_PIXELS = 7;
const MEAN_CONSTANT = (0.01 * 255) ** 2;
const VARIANCE_CONSTANT = (0.03 * 255) ** 2;

export interface Luma {
  readonly width: number;
  readonly height: number;
  readonly samples: Float32Array;
}

/** Of a picture or its file, by the weights of JPEG (ITU-R BT.601). */
export async function lumaOf(picture: Buffer | string): Promise<Luma> {
  const { data, info } = await sharp(picture)
    .toColourspace('srgb')
    .removeAlpha()
    .raw()
    .toBuffer({ resolveWithObject: true });
  const samples = new Float32Array(info.width * info.height);
  for (let pixel = 0; pixel < samples.length; pixel++)
    samples[pixel] = 0.299 * data[3 * pixel] + 0.587 * data[3 * pixel + 1] + 0.114 * data[3 * pixel + 2];
  return { width: info.width, height: info.height, samples };
}

function ssimOfWindow(a: Luma, b: Luma, left: number, top: number): number {
  let sumA = 0;
  let sumB = 0;
  let sumOfSquares = 0;
  let sumOfProducts = 0;
  for (let y = top; y < top + WINDOW_PIXELS; y++) {
    for (let x = left; x < left + WINDOW_PIXELS; x++) {
      const sampleA = a.samples[y * a.width + x];
      const sampleB = b.samples[y * b.width + x];
      sumA += sampleA;
      sumB += sampleB;
      sumOfSquares += sampleA * sampleA + sampleB * sampleB;
      sumOfProducts += sampleA * sampleB;
    }
  }
  const count = WINDOW_PIXELS ** 2;
  const productOfMeans = (sumA * sumB) / count ** 2;
  const squaresOfMeans = (sumA * sumA + sumB * sumB) / count ** 2;
  const variances = (sumOfSquares - count * squaresOfMeans) / (count - 1);
  const covariance = (sumOfProducts - count * productOfMeans) / (count - 1);
  const brightness = (2 * productOfMeans + MEAN_CONSTANT) / (squaresOfMeans + MEAN_CONSTANT);
  const structure = (2 * covariance + VARIANCE_CONSTANT) / (variances + VARIANCE_CONSTANT);
  return brightness * structure;
}

/** The structural similarity, as the mean over every window that lies wholly in the pictures. 1 is the same picture. */
export function ssimOf(a: Luma, b: Luma): number {
  if (a.width !== b.width || a.height !== b.height) throw new Error('A picture has the wrong size.');
  const columns = a.width - WINDOW_PIXELS + 1;
  const rows = a.height - WINDOW_PIXELS + 1;
  let sum = 0;
  for (let top = 0; top < rows; top++) {
    for (let left = 0; left < columns; left++) sum += ssimOfWindow(a, b, left, top);
  }
  return sum / (columns * rows);
}

/** The peak signal-to-noise ratio in decibels, over the pixels where `truth` is opaque. Both are RGBA. */
export function psnrOf(pixels: Buffer, truth: Buffer): number {
  if (pixels.length !== truth.length) throw new Error('A picture has the wrong size.');
  let squares = 0;
  let samples = 0;
  for (let offset = 0; offset < truth.length; offset += 4) {
    if (truth[offset + 3] !== 255) continue;
    for (let at = offset; at < offset + 3; at++, samples++) squares += (pixels[at] - truth[at]) ** 2;
  }
  return 10 * Math.log10(255 ** 2 / (Math.max(squares, 1) / samples));
}
