import { type Bitmap, BLOCKING_LIMIT_PIXELS, straightPixels } from './bitmap.js';

export async function encodeWebp(bitmap: Bitmap, hasAlpha: boolean, quality: number): Promise<Buffer> {
  // Loaded on first use: most servers are never asked for WebP.
  const { sharp } = await import('./sharp.js');
  const { width, height } = bitmap;
  const raw = { width, height, channels: 4 } as const;
  const pipeline = sharp(hasAlpha ? straightPixels(bitmap) : bitmap.data, { raw, limitInputPixels: false });
  // Nothing can stop libwebp once it has begun, so a large picture gets its quickest method.
  const effort = width * height > BLOCKING_LIMIT_PIXELS ? 0 : 1;
  return (hasAlpha ? pipeline : pipeline.removeAlpha()).webp({ quality, effort }).toBuffer();
}
