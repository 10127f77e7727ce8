// Writes an error message into a picture.
import type { Bitmap, Rgb } from '../raster/bitmap.js';
import { drawLine } from '../raster/draw-line.js';
import { drawText } from '../raster/draw-text.js';
import { textWidth } from '../raster/font.js';
import type { Overlay } from './overlay.js';

const INK: Rgb = [0, 0, 0];
const PAPER: Rgb = [255, 255, 255];
/** Tried in turn until the message fits. */
const FONT_PIXELS = [14, 12, 10, 9];
const LINE_HEIGHT_EMS = 1.35;
const MARGIN_EMS = 0.5;
const MAX_CHARACTERS = 4000;
const ELLIPSIS = '…';

/** Breaks between words, and inside a word that is wider than a line. */
function wrap(text: string, fontPixels: number, maxWidth: number): string[] {
  const fits = (line: string): boolean => textWidth(line, fontPixels) <= maxWidth;
  const lines: string[] = [];
  for (const paragraph of text.split('\n')) {
    let line = '';
    for (const word of paragraph.trim().split(/\s+/)) {
      if (line !== '' && fits(`${line} ${word}`)) {
        line += ` ${word}`;
        continue;
      }
      if (line !== '') lines.push(line);
      line = '';
      for (const character of word) {
        if (line !== '' && !fits(line + character)) {
          lines.push(line);
          line = '';
        }
        line += character;
      }
    }
    lines.push(line);
  }
  return lines;
}

/** Writes the text on white strips, from the top left corner. What the canvas has no room for becomes an ellipsis. */
export function drawMessage(canvas: Bitmap, text: string): void {
  const message = text.length > MAX_CHARACTERS ? text.slice(0, MAX_CHARACTERS) + ELLIPSIS : text;
  for (const fontPixels of FONT_PIXELS) {
    const margin = fontPixels * MARGIN_EMS;
    const lineHeight = Math.round(fontPixels * LINE_HEIGHT_EMS);
    const room = Math.max(1, Math.floor((canvas.height - margin) / lineHeight));
    const lines = wrap(message, fontPixels, canvas.width - 2 * margin);
    if (lines.length > room) {
      if (fontPixels !== FONT_PIXELS.at(-1)) continue;
      lines.splice(room - 1, Infinity, lines[room - 1].slice(0, -2) + ELLIPSIS);
    }
    lines.forEach((line, index) => {
      const baseline = (index + 1) * lineHeight;
      const middle = baseline + Math.round(fontPixels / 4) - lineHeight / 2;
      const left = margin / 2;
      const right = margin * 1.5 + textWidth(line, fontPixels);
      if (line !== '')
        drawLine(
          canvas,
          [
            [left, middle],
            [right, middle],
          ],
          PAPER,
          lineHeight,
        );
      drawText(canvas, { text: line, left: margin, baseline, fontPixels }, INK);
    });
    return;
  }
}

export function messageOverlay(text: string): Overlay {
  return { identity: `message ${text}`, draw: (canvas) => drawMessage(canvas, text) };
}
