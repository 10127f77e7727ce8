// Chooses up to 256 colours for a bitmap, by median cut, and finds the nearest of them for each pixel. There is no
// dithering, which would show as noise along tile edges. libvips' quantiser takes 10 s for a print, and cannot be stopped.
import { type Bitmap, OPAQUE, straightPixels } from './bitmap.js';

const MAX_COLOURS = 256;
const SAMPLE_PIXELS = 30_000;
/** Opaque colours count as one if they agree in six bits of each channel, and translucent ones in four. */
const OPAQUE_CELLS = 1 << 18;
const TRANSLUCENT_CELLS = 1 << 16;
const SHIFTS = [0, 8, 16, 24];

function pixelsOf({ data, width, height }: Bitmap): Int32Array {
  return new Int32Array(data.buffer, data.byteOffset, width * height);
}

/** Faint, strong or opaque. These never share a colour, since a GIF drops the faint ones. */
function solidityOf(pixel: number): number {
  return pixel >>> 24 === OPAQUE ? 2 : pixel >>> 31;
}

/** Undefined if there are more than a palette holds. */
function distinctColours(pixels: Int32Array): Int32Array | undefined {
  const colours = new Set<number>();
  for (let index = 0; index < pixels.length; index++) {
    if (index > 0 && pixels[index] === pixels[index - 1]) continue;
    if (colours.add(pixels[index]).size > MAX_COLOURS) return undefined;
  }
  return Int32Array.from(colours);
}

interface Cluster {
  readonly pixels: Int32Array;
  readonly mean: number;
  /** Of the channel that varies most: its shift, its mean, and its squared error. */
  readonly shift: number;
  readonly middle: number;
  readonly error: number;
}

function clusterOf(pixels: Int32Array): Cluster {
  const cluster = { pixels, mean: 0, shift: 0, middle: 0, error: -1 };
  for (const shift of SHIFTS) {
    let sum = 0;
    let squares = 0;
    for (let index = 0; index < pixels.length; index++) {
      const value = (pixels[index] >> shift) & 255;
      sum += value;
      squares += value * value;
    }
    const middle = sum / pixels.length;
    cluster.mean |= Math.round(middle) << shift;
    if (squares - sum * middle > cluster.error)
      Object.assign(cluster, { shift, middle, error: squares - sum * middle });
  }
  return cluster;
}

/** In place, at the mean of the channel that varies most. */
function halvesOf({ pixels, shift, middle }: Cluster): Cluster[] {
  let lowCount = 0;
  for (let index = 0; index < pixels.length; index++) {
    const pixel = pixels[index];
    if (((pixel >> shift) & 255) > middle) continue;
    pixels[index] = pixels[lowCount];
    pixels[lowCount++] = pixel;
  }
  return [pixels.subarray(0, lowCount), pixels.subarray(lowCount)].map(clusterOf);
}

function medianCut(pixels: Int32Array, reserved: number): Int32Array {
  // The golden ratio spreads the samples so that no pattern of rows or columns can hide from them.
  const sample = new Int32Array(Math.min(pixels.length, SAMPLE_PIXELS))
    .map((_, index) => pixels[Math.floor(((index * 0.6180339887498949) % 1) * pixels.length)])
    .filter((pixel) => pixel !== reserved);
  const clusters = [0, 1, 2]
    .map((solidity) => sample.filter((pixel) => solidityOf(pixel) === solidity))
    .filter(({ length }) => length > 0)
    .map(clusterOf);
  while (clusters.length > 0 && clusters.length < MAX_COLOURS - 1) {
    const worst = clusters.reduce((best, cluster) => (cluster.error > best.error ? cluster : best));
    if (worst.error < 0.25) break;
    clusters.splice(clusters.indexOf(worst), 1, ...halvesOf(worst));
  }
  return Int32Array.of(reserved, ...clusters.map(({ mean }) => mean));
}

/** Maps pixels to the entries of a palette. Its colours are packed and premultiplied, like the pixels. */
export class Palette {
  private readonly exact: ReadonlyMap<number, number> | undefined;
  /** One more than the nearest entry, once that is known. */
  private readonly entryByCell: Uint16Array;

  private constructor(
    readonly colours: Int32Array,
    isExact: boolean,
  ) {
    this.exact = isExact ? new Map(Array.from(colours, (colour, entry) => [colour, entry])) : undefined;
    this.entryByCell = new Uint16Array(isExact ? 0 : OPAQUE_CELLS + TRANSLUCENT_CELLS);
  }

  /** Undefined if the bitmap has too many colours. */
  static exactFor(bitmap: Bitmap): Palette | undefined {
    const colours = distinctColours(pixelsOf(bitmap));
    return colours && new Palette(colours, true);
  }

  /** The background stays exact, and no other colour becomes it: ArcGIS takes its BGCOLOR for transparent. */
  static bestFor(bitmap: Bitmap, background: number): Palette {
    return Palette.exactFor(bitmap) ?? new Palette(medianCut(pixelsOf(bitmap), background | 0), false);
  }

  /** As files hold them. */
  straightColours(): { rgb: Buffer; alphas: Buffer } {
    const rgba = straightPixels({
      width: this.colours.length,
      height: 1,
      data: Buffer.from(this.colours.buffer),
    });
    return {
      rgb: Buffer.from(rgba.filter((_, at) => at % 4 !== 3)),
      alphas: Buffer.from(rgba.filter((_, at) => at % 4 === 3)),
    };
  }

  /** Writes each row's entries into `target`, with `gap` bytes left as they are before each row. */
  writeEntries(bitmap: Bitmap, target: Uint8Array, gap: number): void {
    const pixels = pixelsOf(bitmap);
    let previous = ~pixels[0];
    let entry = 0;
    for (let index = 0, to = gap; index < pixels.length; to += gap) {
      for (const end = index + bitmap.width; index < end; index++) {
        if (pixels[index] !== previous) {
          previous = pixels[index];
          entry = this.exact ? (this.exact.get(previous) ?? 0) : this.entryNear(previous);
        }
        target[to++] = entry;
      }
    }
  }

  private entryNear(pixel: number): number {
    if (pixel === this.colours[0]) return 0;
    const cell =
      pixel >>> 24 === OPAQUE
        ? ((pixel >> 2) & 0x3f) | ((pixel >> 4) & 0xfc0) | ((pixel >> 6) & 0x3f000)
        : OPAQUE_CELLS |
          ((pixel >> 4) & 0xf) |
          ((pixel >> 8) & 0xf0) |
          ((pixel >> 12) & 0xf00) |
          ((pixel >> 16) & 0xf000);
    this.entryByCell[cell] ||= 1 + this.search(pixel);
    return this.entryByCell[cell] - 1;
  }

  private search(pixel: number): number {
    const { colours } = this;
    let nearest = 0;
    let least = Infinity;
    for (let entry = 1; entry < colours.length; entry++) {
      let distance = solidityOf(pixel) === solidityOf(colours[entry]) ? 0 : 2 ** 24;
      for (let shift = 0; shift < 32; shift += 8) {
        const gap = ((pixel >> shift) & 255) - ((colours[entry] >> shift) & 255);
        distance += gap * gap;
      }
      if (distance < least) {
        nearest = entry;
        least = distance;
      }
    }
    return nearest;
  }
}
