import { type Bitmap, packedPixels, packOpaque, type Rgb } from './bitmap.js';
import { blend } from './blend.js';
import { glyphOf, type Text } from './font.js';
import { glyphMask, PHASES } from './glyph-mask.js';

function drawPart(canvas: Bitmap, line: Text, part: 'ink' | 'halo', rgb: Rgb): void {
  const pixels = packedPixels(canvas);
  const colour = packOpaque(rgb) | 0;
  const { width, height } = canvas;
  let pen = line.left;
  for (const character of line.text) {
    const glyph = glyphOf(character);
    const position = Math.round(pen * PHASES);
    const penColumn = Math.floor(position / PHASES);
    const mask = glyphMask(glyph, line.fontPixels, position - penColumn * PHASES);
    const weights = part === 'ink' ? mask.ink : mask.halo;
    const left = (penColumn + mask.left) | 0;
    const top = (Math.round(line.baseline) + mask.top) | 0;
    const right = Math.min(width, left + mask.width);
    const bottom = Math.min(height, top + mask.height);
    for (let row = Math.max(0, top); row < bottom; row++) {
      const maskOffset = (row - top) * mask.width - left;
      for (let column = Math.max(0, left); column < right; column++) {
        const weight = weights[maskOffset + column];
        const at = row * width + column;
        if (weight !== 0) pixels[at] = blend(pixels[at], colour, weight);
      }
    }
    pen += glyph.advance * line.fontPixels;
  }
}

/** Draws anti-aliased text, with a halo if it has a colour for one. The baseline snaps to a pixel's edge. */
export function drawText(canvas: Bitmap, line: Text, ink: Rgb, halo?: Rgb): void {
  if (halo) drawPart(canvas, line, 'halo', halo);
  drawPart(canvas, line, 'ink', ink);
}
