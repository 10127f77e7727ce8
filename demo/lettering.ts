// Draws names on the sample's topographic map.
import type { Point } from '../geo/box.js';
import { type Bitmap, createBitmap, packedPixels, packOpaque, type Rgb } from '../raster/bitmap.js';
import { blend, FULL_WEIGHT } from '../raster/blend.js';
import { drawText } from '../raster/draw-text.js';
import { CAP_HEIGHT_EMS, textWidth } from '../raster/font.js';

export interface Inscription {
  readonly text: string;
  /** In the sheet's pixels. */
  readonly centre: Point;
  readonly fontPixels: number;
  readonly ink: Rgb;
  /** Radians, clockwise. */
  readonly angle?: number;
  readonly italic?: boolean;
}

/** Text is set this many times too large, and then sampled that many times each way. */
const OVERSAMPLING = 2;
const ITALIC_SLANT = 0.22;

/** Calls `visit` for each pixel under the text's padded box, with the share of it that is ink. */
function scan(sheet: Bitmap, inscription: Inscription, visit: (index: number, ink: number) => void): void {
  const { text, centre, angle = 0, italic } = inscription;
  const fontPixels = inscription.fontPixels * OVERSAMPLING;
  const type = createBitmap(
    Math.ceil(textWidth(text, fontPixels) + fontPixels / 2),
    Math.ceil(fontPixels * 1.2),
  );
  const baseline = (type.height + fontPixels * CAP_HEIGHT_EMS) / 2;
  drawText(type, { text, left: fontPixels / 4, baseline, fontPixels }, [0, 0, 0]);
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  const reachX = (Math.abs(cos) * type.width + 1.3 * type.height) / 2 / OVERSAMPLING;
  const reachY = (Math.abs(sin) * type.width + 1.3 * type.height) / 2 / OVERSAMPLING;
  const left = Math.max(0, Math.floor(centre[0] - reachX));
  const top = Math.max(0, Math.floor(centre[1] - reachY));
  for (let row = top; row < Math.min(sheet.height, centre[1] + reachY); row++) {
    for (let column = left; column < Math.min(sheet.width, centre[0] + reachX); column++) {
      let ink = 0;
      let samples = 0;
      for (let sample = 0; sample < OVERSAMPLING ** 2; sample++) {
        const x = (column - centre[0]) * OVERSAMPLING + (sample % OVERSAMPLING);
        const y = (row - centre[1]) * OVERSAMPLING + Math.floor(sample / OVERSAMPLING);
        const down = y * cos - x * sin;
        const u = Math.floor(x * cos + y * sin + (italic ? down * ITALIC_SLANT : 0) + type.width / 2);
        const v = Math.floor(down + type.height / 2);
        if (u < 0 || v < 0 || u >= type.width || v >= type.height) continue;
        ink += type.data[(v * type.width + u) * 4 + 3] / 255;
        samples++;
      }
      if (samples > 0) visit(row * sheet.width + column, ink / OVERSAMPLING ** 2);
    }
  }
}

/** 1 for each pixel of the sheet that lettering keeps clear of contours. */
export function spaceFor(sheet: Bitmap, inscriptions: readonly Inscription[]): Uint8Array {
  const space = new Uint8Array(sheet.width * sheet.height);
  for (const inscription of inscriptions) {
    scan(sheet, inscription, (index) => {
      space[index] = 1;
    });
  }
  return space;
}

export function inscribe(sheet: Bitmap, inscription: Inscription): void {
  const pixels = packedPixels(sheet);
  const colour = packOpaque(inscription.ink);
  scan(sheet, inscription, (index, ink) => {
    pixels[index] = blend(pixels[index], colour, Math.round(ink * FULL_WEIGHT));
  });
}
