import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Font, PathCommand } from 'opentype.js';

/** Lengths are in ems, from the start of the baseline, with y downwards. */
export interface Glyph {
  readonly index: number;
  readonly advance: number;
  readonly outline: readonly PathCommand[];
}

/** One line of text. Its box is as tall as the capitals, and `left` and `baseline` are in pixels. */
export interface Text {
  readonly text: string;
  readonly left: number;
  readonly baseline: number;
  readonly fontPixels: number;
}

export const CAP_HEIGHT_EMS = 0.727;

const FONT_FILE = new URL('../fonts/inter-latin-600-normal.woff', import.meta.url);
const PLACEHOLDER = '?';

let font: Font | undefined;
/** Holds only characters that the font has, so it cannot outgrow the font. */
const glyphs = new Map<string, Glyph>();

/** Loaded on first use, since most maps have no text. */
export function loadFont(file: string | URL): Font {
  const require = createRequire(import.meta.url);
  const { parse } = require('opentype.js') as typeof import('opentype.js');
  return parse(new Uint8Array(readFileSync(file)).buffer, { lowMemory: true });
}

export function glyphOf(character: string): Glyph {
  const known = glyphs.get(character);
  if (known) return known;
  font ??= loadFont(FONT_FILE);
  const index = font.charToGlyphIndex(character);
  if (!(index > 0) || character < ' ') return glyphOf(PLACEHOLDER);
  const source = font.glyphs.get(index);
  const outline = source.getPath(0, 0, 1).commands;
  const glyph = { index, outline, advance: (source.advanceWidth ?? 0) / font.unitsPerEm };
  glyphs.set(character, glyph);
  return glyph;
}

export function textWidth(text: string, fontPixels: number): number {
  let ems = 0;
  for (const character of text) ems += glyphOf(character).advance;
  return ems * fontPixels;
}

/** The text's outlines, as the `d` of an SVG path. */
export function textAsSvgPath({ text, left, baseline, fontPixels }: Text): string {
  let pen = left;
  const at = (x: number, y: number): string =>
    `${+(pen + x * fontPixels).toFixed(2)} ${+(baseline + y * fontPixels).toFixed(2)}`;
  let path = '';
  for (const character of text) {
    const { outline, advance } = glyphOf(character);
    for (const command of outline) {
      // TrueType outlines have no cubic curves.
      if (command.type === 'Q') path += `Q${at(command.x1, command.y1)} ${at(command.x, command.y)}`;
      else if (command.type !== 'Z') path += command.type + at(command.x, command.y);
    }
    pen += advance * fontPixels;
  }
  return path.replace(/M[^M]+/g, '$&Z');
}
