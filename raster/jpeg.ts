import { createRequire } from 'node:module';
import type * as Turbo from '@julusian/jpeg-turbo';
import { type Bitmap, BLOCKING_LIMIT_PIXELS } from './bitmap.js';
import { borrowBitmap, isResident, kernel } from './kernel.js';

export interface JpegCodec {
  /** Alpha is ignored. */
  encode(bitmap: Bitmap, quality: number): Promise<Buffer>;
  /** Throws unless the picture has the target's size. */
  decodeInto(target: Bitmap, jpeg: Buffer): Promise<void>;
}

function checkSize(target: Bitmap, { width, height }: { width: number; height: number }): void {
  if (width !== target.width || height !== target.height)
    throw new Error(`it is ${width} x ${height} pixels`);
}

/** libjpeg-turbo, straight into and out of our buffers: several times faster than a sharp pipeline. */
function turboCodec(turbo: typeof Turbo): JpegCodec {
  let output = Buffer.alloc(0);
  return {
    async encode({ width, height, data }, quality): Promise<Buffer> {
      const options = { width, height, quality, format: turbo.FORMAT_RGBX, subsampling: turbo.SAMP_420 };
      if (width * height > BLOCKING_LIMIT_PIXELS) {
        return turbo.compress(data, Buffer.allocUnsafeSlow(turbo.bufferSize(options)), options);
      }
      const worstCase = turbo.bufferSize(options);
      if (output.length < worstCase) output = Buffer.allocUnsafeSlow(worstCase);
      return Buffer.from(turbo.compressSync(data, output, options));
    },
    async decodeInto(target, jpeg): Promise<void> {
      // Sources' blocks come in every size, and each capacity is a pool that is never freed.
      const capacity = 2 ** Math.ceil(Math.log2(target.width * target.height));
      const scratch = isResident(target) ? undefined : borrowBitmap(target.width, target.height, capacity);
      const { data } = scratch ?? target;
      try {
        checkSize(target, turbo.decompressSync(jpeg, data, { format: turbo.FORMAT_RGBA }));
        // The binding always uses the fast inverse DCT, which truncates where it should round. That leaves
        // red and blue about one step too low, in all but grey pixels, and costs 0.4 dB.
        kernel.liftChroma(data.byteOffset, target.width * target.height);
        scratch?.data.copy(target.data);
      } finally {
        scratch?.release();
      }
    },
  };
}

export const sharpJpegCodec: JpegCodec = {
  async encode({ width, height, data }, quality): Promise<Buffer> {
    const { sharp } = await import('./sharp.js');
    return sharp(data, { raw: { width, height, channels: 4 }, limitInputPixels: false })
      .removeAlpha()
      .jpeg({ quality, optimiseCoding: false })
      .toBuffer();
  },
  async decodeInto(target, jpeg): Promise<void> {
    const { sharp } = await import('./sharp.js');
    const { data, info } = await sharp(jpeg).ensureAlpha().raw().toBuffer({ resolveWithObject: true });
    checkSize(target, info);
    data.copy(target.data);
  },
};

function bestCodec(): JpegCodec {
  try {
    return turboCodec(createRequire(import.meta.url)('@julusian/jpeg-turbo'));
  } catch {
    // The binding is optional: it has no binary for some platforms.
    return sharpJpegCodec;
  }
}

export const jpegCodec: JpegCodec = bestCodec();
