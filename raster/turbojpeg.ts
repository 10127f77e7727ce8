// libturbojpeg, called directly. The JPEG binding ships it on Linux, but fixes its options at the fast, inexact DCT.
import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';
import type { Bitmap } from './bitmap.js';

export interface JpegOptions {
  readonly quality: number;
  /** Fitted Huffman tables save 7% of a tile, and double the time to encode it. The binding cannot make them. */
  readonly optimiseCoding?: boolean;
}

export interface TurboJpeg {
  /** The result lasts until the next call. */
  encode(bitmap: Bitmap, options: JpegOptions): Buffer;
  /** Gives the picture's size. The pixels are right only if that is the target's. */
  decodeInto(target: Bitmap, jpeg: Buffer): { width: number; height: number };
}

// From turbojpeg.h, version 3.
const INIT = { compress: 0, decompress: 1 };
const PARAMETER = {
  noRealloc: 2,
  quality: 3,
  subsampling: 4,
  width: 5,
  height: 6,
  optimise: 11,
  maxPixels: 24,
};
const PIXEL_FORMAT_RGBA = 7;
const SUBSAMPLING_420 = 2;

/** The binding must be loaded first, so that the system finds its library by name. Throws where there is none. */
export function loadTurboJpeg(): TurboJpeg {
  const koffi: typeof Koffi = createRequire(import.meta.url)('koffi');
  const library = koffi.load('libturbojpeg.so.0');
  const init = library.func('void *tj3Init(int)');
  const set = library.func('int tj3Set(void *, int, int)');
  const get = library.func('int tj3Get(void *, int)');
  const errorText = library.func('const char *tj3GetErrorStr(void *)');
  const worstSize = library.func('size_t tj3JPEGBufSize(int, int, int)');
  const compress = library.func('int tj3Compress8(void *, void *, int, int, int, int, void *, void *)');
  const decompress = library.func('int tj3Decompress8(void *, void *, size_t, void *, int, int)');

  const [encoder, decoder] = [init(INIT.compress), init(INIT.decompress)];
  set(encoder, PARAMETER.noRealloc, 1);
  set(encoder, PARAMETER.subsampling, SUBSAMPLING_420);
  let output = Buffer.alloc(0);
  const [outputAddress, outputLength] = [new BigUint64Array(1), new BigUint64Array(1)];

  return {
    encode({ width, height, data }, { quality, optimiseCoding = false }): Buffer {
      const length = Number(worstSize(width, height, SUBSAMPLING_420));
      if (output.length < length) {
        output = Buffer.allocUnsafeSlow(length);
        outputAddress[0] = BigInt(koffi.address(output));
      }
      outputLength[0] = BigInt(output.length);
      set(encoder, PARAMETER.quality, quality);
      set(encoder, PARAMETER.optimise, Number(optimiseCoding));
      if (compress(encoder, data, width, 0, height, PIXEL_FORMAT_RGBA, outputAddress, outputLength) !== 0)
        throw new Error(errorText(encoder));
      return output.subarray(0, Number(outputLength[0]));
    },
    decodeInto({ width, height, data }, jpeg): { width: number; height: number } {
      // So that a larger picture cannot write past the target.
      set(decoder, PARAMETER.maxPixels, width * height);
      if (decompress(decoder, jpeg, jpeg.length, data, 0, PIXEL_FORMAT_RGBA) !== 0)
        throw new Error(errorText(decoder));
      return { width: get(decoder, PARAMETER.width), height: get(decoder, PARAMETER.height) };
    },
  };
}
