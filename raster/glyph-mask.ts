import type { PixelRect } from './bitmap.js';
import { FULL_WEIGHT } from './blend.js';
import type { Glyph } from './font.js';

/** Blend weights of a glyph and of the halo round it. The rectangle is relative to the pen. */
interface GlyphMask extends PixelRect {
  readonly ink: Uint16Array;
  readonly halo: Uint16Array;
}

/** How far the halo reaches beyond the outline. */
export const HALO_EMS = 0.15;
/** Positions within a pixel at which a glyph can start, so that small text is evenly spaced. */
export const PHASES = 4;

const SCANLINES_PER_PIXEL = 8;
const EDGES_PER_CURVE = 4;
const MAX_CACHED_PIXELS = 1_000_000;

type Edge = readonly [fromX: number, fromY: number, toX: number, toY: number];

function edgesOf({ outline }: Glyph, fontPixels: number, shift: number): Edge[] {
  const edges: Edge[] = [];
  let [x, y] = [0, 0];
  const lineTo = (toX: number, toY: number): void => {
    if (toX === x && toY === y) return;
    edges.push([x * fontPixels + shift, y * fontPixels, toX * fontPixels + shift, toY * fontPixels]);
    [x, y] = [toX, toY];
  };
  for (const command of outline) {
    if (command.type === 'M') [x, y] = [command.x, command.y];
    if (command.type === 'L') lineTo(command.x, command.y);
    if (command.type !== 'Q') continue;
    const [fromX, fromY] = [x, y];
    for (let step = 1; step <= EDGES_PER_CURVE; step++) {
      const t = step / EDGES_PER_CURVE;
      const a = (1 - t) ** 2;
      const b = 2 * t * (1 - t);
      const c = t ** 2;
      lineTo(a * fromX + b * command.x1 + c * command.x, a * fromY + b * command.y1 + c * command.y);
    }
  }
  return edges;
}

/** The share of each pixel that lies inside the outline, by the non-zero rule. */
function coverageOf(edges: readonly Edge[], { left, top, width, height }: PixelRect): Float32Array {
  const coverage = new Float32Array(width * height);
  for (let scanline = 0; scanline < height * SCANLINES_PER_PIXEL; scanline++) {
    const y = top + (scanline + 0.5) / SCANLINES_PER_PIXEL;
    const rowStart = Math.floor(scanline / SCANLINES_PER_PIXEL) * width;
    const crossings = edges
      .filter((edge) => edge[1] > y !== edge[3] > y)
      .map(([fromX, fromY, toX, toY]) => ({
        x: fromX + ((toX - fromX) * (y - fromY)) / (toY - fromY) - left,
        turn: Math.sign(toY - fromY),
      }))
      .sort((a, b) => a.x - b.x);
    let winding = 0;
    for (let index = 0; index < crossings.length - 1; index++) {
      winding += crossings[index].turn;
      const from = crossings[index].x;
      const to = crossings[index + 1].x;
      for (let column = Math.floor(from); winding !== 0 && column < to; column++) {
        coverage[rowStart + column] +=
          (Math.min(to, column + 1) - Math.max(from, column)) / SCANLINES_PER_PIXEL;
      }
    }
  }
  return coverage;
}

/** Raises `coverage` to that of a round pen drawn along the edge. */
function addHalo(coverage: Float32Array, rect: PixelRect, edge: Edge, radius: number): void {
  const fromX = edge[0] - rect.left - 0.5;
  const fromY = edge[1] - rect.top - 0.5;
  const runX = edge[2] - edge[0];
  const runY = edge[3] - edge[1];
  const reach = radius + 0.5;
  const firstColumn = Math.ceil(fromX + Math.min(0, runX) - reach);
  const lastX = fromX + Math.max(0, runX) + reach;
  const firstRow = Math.ceil(fromY + Math.min(0, runY) - reach);
  const lastY = fromY + Math.max(0, runY) + reach;
  for (let row = Math.max(0, firstRow); row < lastY; row++) {
    for (let column = Math.max(0, firstColumn); column < lastX; column++) {
      const along = ((column - fromX) * runX + (row - fromY) * runY) / (runX ** 2 + runY ** 2);
      const t = Math.min(1, Math.max(0, along));
      const distance = Math.sqrt((column - fromX - t * runX) ** 2 + (row - fromY - t * runY) ** 2);
      const at = row * rect.width + column;
      coverage[at] = Math.max(coverage[at], reach - distance);
    }
  }
}

function rasterise(glyph: Glyph, fontPixels: number, phase: number): GlyphMask {
  const edges = edgesOf(glyph, fontPixels, phase / PHASES);
  const radius = fontPixels * HALO_EMS;
  const extent = (values: number[]): [start: number, size: number] => {
    if (values.length === 0) return [0, 0];
    const start = Math.floor(Math.min(...values) - radius);
    return [start, Math.ceil(Math.max(...values) + radius) - start];
  };
  const [left, width] = extent(edges.map((edge) => edge[0]));
  const [top, height] = extent(edges.map((edge) => edge[1]));
  const rect = { left, top, width, height };
  const coverage = coverageOf(edges, rect);
  const weights = (): Uint16Array =>
    new Uint16Array(coverage.map((share) => Math.min(1, share) * FULL_WEIGHT + 0.5));
  const ink = weights();
  for (const edge of edges) addHalo(coverage, rect, edge, radius);
  return { left, top, width, height, ink, halo: weights() };
}

const masksBySize = new Map<number, Map<number, GlyphMask>>();
let cachedPixels = 0;

export function glyphMask(glyph: Glyph, fontPixels: number, phase: number): GlyphMask {
  const key = glyph.index * PHASES + phase;
  const known = masksBySize.get(fontPixels)?.get(key);
  if (known) return known;
  if (cachedPixels > MAX_CACHED_PIXELS) {
    masksBySize.clear();
    cachedPixels = 0;
  }
  const mask = rasterise(glyph, fontPixels, phase);
  masksBySize.set(fontPixels, (masksBySize.get(fontPixels) ?? new Map()).set(key, mask));
  // The constant stands for the objects round the pixels.
  cachedPixels += mask.ink.length + 100;
  return mask;
}
