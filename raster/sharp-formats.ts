// Encodes the formats that sharp writes: GIF, WebP and 8-bit PNG.
import type { Sharp } from 'sharp';
import { type Bitmap, straightPixels } from './bitmap.js';

/** sharp is loaded on first use: most servers are never asked for these formats. */
async function pipelineOf(bitmap: Bitmap, hasAlpha: boolean): Promise<Sharp> {
  const { sharp } = await import('./sharp.js');
  const raw = { width: bitmap.width, height: bitmap.height, channels: 4 } as const;
  const pipeline = sharp(hasAlpha ? straightPixels(bitmap) : bitmap.data, { raw, limitInputPixels: false });
  return hasAlpha ? pipeline : pipeline.removeAlpha();
}

/**
 * Dithering would show as noise along tile edges, and doubles the size. A lower effort drops each channel's
 * last bit, and ArcGIS takes exactly its BGCOLOR, 0xFEFFFF, for transparent.
 */
const PALETTE = { effort: 4, dither: 0 };

export async function encodePalettePng(bitmap: Bitmap, hasAlpha: boolean): Promise<Buffer> {
  return (await pipelineOf(bitmap, hasAlpha)).png({ palette: true, ...PALETTE }).toBuffer();
}

export async function encodeGif(bitmap: Bitmap, hasAlpha: boolean): Promise<Buffer> {
  return (await pipelineOf(bitmap, hasAlpha)).gif(PALETTE).toBuffer();
}

export async function encodeWebp(bitmap: Bitmap, hasAlpha: boolean, quality: number): Promise<Buffer> {
  return (await pipelineOf(bitmap, hasAlpha)).webp({ quality, effort: 1 }).toBuffer();
}
