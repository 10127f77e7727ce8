// Tells a scanned map in colour from a photo. JPEG halves the detail of colour, which greys thin coloured type.
import type { Bitmap, PixelRect } from '../../raster/bitmap.js';
import { buildSourceCrs } from '../georeference/source-crs.js';
import { PixelReader } from '../pixel-reader.js';
import type { SourceImage } from '../source-image.js';

const PATCHES_PER_SIDE = 4;
const PATCH_PIXELS = 64;
/** A scan is larger. So an import of many small files reads none of them twice. */
const LEAST_SIDE_PIXELS = 600;
/** At least half of a printed patch is this light. */
const PAPER_LUMA = 170;
/** Ink is this much darker than the paper. It is coloured if it darkens one channel so much more than another. */
const INK = { darkness: 35, colour: 30 };
/** A stroke has paper at this distance on both sides. A photo's shadows are broader. */
const STROKE_REACH_PIXELS = 5;
/** Of a printed patch's pixels, of its ink, of all patches, and of all their pixels. */
const LEAST_SHARE = { ink: 0.01, strokes: 0.6, printedPatches: 0.5, colouredStrokes: 0.002 };

interface InkCounts {
  ink: number;
  strokes: number;
  colouredStrokes: number;
}

function patchesOf({ width, height }: SourceImage): PixelRect[] {
  const startOf = (index: number, length: number): number =>
    Math.floor(((index + 0.5) * length) / PATCHES_PER_SIDE - PATCH_PIXELS / 2);
  return Array.from({ length: PATCHES_PER_SIDE ** 2 }, (_, index) => ({
    left: startOf(index % PATCHES_PER_SIDE, width),
    top: startOf(Math.floor(index / PATCHES_PER_SIDE), height),
    width: PATCH_PIXELS,
    height: PATCH_PIXELS,
  }));
}

/** An empty pixel is black. */
function lumasOf({ data }: Bitmap): Uint8Array {
  const lumas = new Uint8Array(data.length / 4);
  for (let pixel = 0, at = 0; pixel < lumas.length; pixel++, at += 4)
    lumas[pixel] = 0.299 * data[at] + 0.587 * data[at + 1] + 0.114 * data[at + 2];
  return lumas;
}

function isColoured({ data }: Bitmap, inkPixel: number, paperPixel: number): boolean {
  const losses = [0, 1, 2].map((channel) => data[4 * paperPixel + channel] - data[4 * inkPixel + channel]);
  return Math.max(...losses) - Math.min(...losses) >= INK.colour;
}

/** A dark patch has no paper, and so no ink. */
function countInk(patch: Bitmap): InkCounts {
  const counts = { ink: 0, strokes: 0, colouredStrokes: 0 };
  const lumas = lumasOf(patch);
  const paperLuma = lumas.toSorted()[lumas.length / 2];
  if (paperLuma < PAPER_LUMA) return counts;
  const paperPixel = lumas.indexOf(paperLuma);
  const isInk = (pixel: number): boolean => lumas[pixel] <= paperLuma - INK.darkness;
  const isBetweenPaper = (pixel: number, step: number): boolean =>
    !isInk(pixel - step) && !isInk(pixel + step);
  const reach = STROKE_REACH_PIXELS;
  for (let row = reach; row < PATCH_PIXELS - reach; row++) {
    for (let column = reach; column < PATCH_PIXELS - reach; column++) {
      const pixel = row * PATCH_PIXELS + column;
      if (!isInk(pixel)) continue;
      counts.ink++;
      if (!isBetweenPaper(pixel, reach) && !isBetweenPaper(pixel, reach * PATCH_PIXELS)) continue;
      counts.strokes++;
      if (isColoured(patch, pixel, paperPixel)) counts.colouredStrokes++;
    }
  }
  return counts;
}

/** A guess from a few patches, for an image that is not known to be line art. */
export async function looksLikeScannedMap(image: SourceImage): Promise<boolean> {
  const { look, width, height } = image;
  if (!('colouring' in look) || look.colouring.bands.length < 3) return false;
  if (Math.min(width, height) < LEAST_SIDE_PIXELS) return false;
  const reader = new PixelReader(image, buildSourceCrs(image.sourceCrs));
  const patches = patchesOf(image);
  let printedPatches = 0;
  let colouredPixels = 0;
  for (const patch of patches) {
    const { ink, strokes, colouredStrokes } = countInk(await reader.read(patch));
    if (ink < LEAST_SHARE.ink * PATCH_PIXELS ** 2 || strokes < LEAST_SHARE.strokes * ink) continue;
    printedPatches++;
    colouredPixels += colouredStrokes;
  }
  return (
    printedPatches >= LEAST_SHARE.printedPatches * patches.length &&
    colouredPixels >= LEAST_SHARE.colouredStrokes * patches.length * PATCH_PIXELS ** 2
  );
}
