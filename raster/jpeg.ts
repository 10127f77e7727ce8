import { createRequire } from 'node:module';
import type * as Turbo from '@julusian/jpeg-turbo';
import { type Bitmap, BLOCKING_LIMIT_PIXELS } from './bitmap.js';
import { borrowBitmap, isResident, kernel } from './kernel.js';
import { type JpegOptions, loadTurboJpeg, type PlanarJpegCodec, type TurboJpeg } from './turbojpeg.js';

export interface JpegCodec {
  readonly name: string;
  /** What to tell the operator when this codec is the best that there is. */
  readonly shortfall?: string;
  /** Only the best codec has it. */
  readonly planes?: PlanarJpegCodec;
  /** Alpha is ignored. */
  encode(bitmap: Bitmap, options: JpegOptions): Promise<Buffer>;
  /** Throws unless the picture has the target's size. */
  decodeInto(target: Bitmap, jpeg: Buffer): Promise<void>;
}

function checkSize(target: Bitmap, { width, height }: { width: number; height: number }): void {
  if (width !== target.width || height !== target.height)
    throw new Error(`it is ${width} x ${height} pixels`);
}

/**
 * libjpeg-turbo through its binding: several times faster than a sharp pipeline. It has binaries for more systems
 * than the direct codec, but only RGBA and the fast DCT.
 */
function bindingCodec(turbo: typeof Turbo): JpegCodec {
  let output = Buffer.alloc(0);
  return {
    name: 'the jpeg-turbo binding',
    shortfall:
      'JPEG runs on a fallback, which is slower: the fastest way needs Linux and the optional package koffi.',
    async encode({ width, height, data }, { quality }): Promise<Buffer> {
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

/** With the accurate DCT. A large picture goes to the binding, which encodes it off this thread. */
function directCodec(turbo: TurboJpeg, binding: JpegCodec): JpegCodec {
  return {
    name: 'libturbojpeg',
    planes: turbo.planes,
    encode: async (bitmap, options) =>
      bitmap.width * bitmap.height > BLOCKING_LIMIT_PIXELS
        ? binding.encode(bitmap, options)
        : turbo.encode(bitmap, options),
    decodeInto: async (target, jpeg) => checkSize(target, turbo.decodeInto(target, jpeg)),
  };
}

/** The last fallback. It costs about 0.5 ms a call, and several times as much for each pixel as the others. */
const sharpCodec: JpegCodec = {
  name: 'sharp',
  shortfall:
    'JPEG runs on a fallback, which is much slower: the optional package @julusian/jpeg-turbo is missing or has no binary for this system.',
  async encode({ width, height, data }, { quality, optimiseCoding = false }): Promise<Buffer> {
    const { sharp } = await import('./sharp.js');
    return sharp(data, { raw: { width, height, channels: 4 }, limitInputPixels: false })
      .removeAlpha()
      .jpeg({ quality, optimiseCoding })
      .toBuffer();
  },
  async decodeInto(target, jpeg): Promise<void> {
    const { sharp } = await import('./sharp.js');
    const { data, info } = await sharp(jpeg).ensureAlpha().raw().toBuffer({ resolveWithObject: true });
    checkSize(target, info);
    data.copy(target.data);
  },
};

function loadCodecs(): JpegCodec[] {
  const codecs = [sharpCodec];
  try {
    const binding = bindingCodec(createRequire(import.meta.url)('@julusian/jpeg-turbo'));
    codecs.unshift(binding);
    codecs.unshift(directCodec(loadTurboJpeg(), binding));
  } catch {
    // Both packages are optional, and neither has binaries for every platform.
  }
  return codecs;
}

/** Those that work on this machine, the best first. */
export const JPEG_CODECS: readonly JpegCodec[] = loadCodecs();
export const jpegCodec: JpegCodec = JPEG_CODECS[0];
