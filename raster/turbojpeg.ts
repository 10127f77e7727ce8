// libturbojpeg, called directly. The JPEG binding ships it on Linux, but fixes its options at the fast, inexact DCT.
// Through koffi we get planes and the accurate DCT, and need no compiler.
import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';
import type { Bitmap } from './bitmap.js';
import { type Planes, repeatLastPixels } from './planes.js';

export interface JpegOptions {
  readonly quality: number;
  /** Fitted Huffman tables save 7% of a tile, and double the time to encode it. The binding cannot make them. */
  readonly optimiseCoding?: boolean;
}

export interface PlanarJpegCodec {
  encode(planes: Planes, options: JpegOptions): Buffer;
  /** False unless the picture is a sound 4:2:0 JPEG of the target's size. */
  decodeInto(target: Planes, jpeg: Buffer): boolean;
}

export interface TurboJpeg {
  readonly planes: PlanarJpegCodec;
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
/** The alignment of a plane's rows. */
const UNPADDED = 1;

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
  const compressPlanes = library.func(
    'int tj3CompressFromYUV8(void *, void *, int, int, int, void *, void *)',
  );
  const readHeader = library.func('int tj3DecompressHeader(void *, void *, size_t)');
  const decompressPlanes = library.func('int tj3DecompressToYUV8(void *, void *, size_t, void *, int)');

  const encoder = init(INIT.compress);
  const decoder = init(INIT.decompress);
  set(encoder, PARAMETER.noRealloc, 1);
  set(encoder, PARAMETER.subsampling, SUBSAMPLING_420);
  let output = Buffer.alloc(0);
  const outputAddress = new BigUint64Array(1);
  const outputLength = new BigUint64Array(1);

  const encoded = (width: number, height: number, options: JpegOptions, run: () => number): Buffer => {
    const length = Number(worstSize(width, height, SUBSAMPLING_420));
    if (output.length < length) {
      output = Buffer.allocUnsafeSlow(length);
      outputAddress[0] = BigInt(koffi.address(output));
    }
    outputLength[0] = BigInt(output.length);
    set(encoder, PARAMETER.quality, options.quality);
    set(encoder, PARAMETER.optimise, options.optimiseCoding ? 1 : 0);
    if (run() !== 0) throw new Error(errorText(encoder));
    return Buffer.from(output.subarray(0, Number(outputLength[0])));
  };

  return {
    encode: ({ width, height, data }, options) =>
      encoded(width, height, options, () =>
        compress(encoder, data, width, 0, height, PIXEL_FORMAT_RGBA, outputAddress, outputLength),
      ),
    decodeInto({ width, height, data }, jpeg): { width: number; height: number } {
      // So that a larger picture cannot write past the target.
      set(decoder, PARAMETER.maxPixels, width * height);
      if (decompress(decoder, jpeg, jpeg.length, data, 0, PIXEL_FORMAT_RGBA) !== 0)
        throw new Error(errorText(decoder));
      return { width: get(decoder, PARAMETER.width), height: get(decoder, PARAMETER.height) };
    },
    planes: {
      encode(planes, options): Buffer {
        const { width, height, data } = planes;
        repeatLastPixels(planes);
        return encoded(width, height, options, () =>
          compressPlanes(encoder, data, width, UNPADDED, height, outputAddress, outputLength),
        );
      },
      decodeInto: ({ width, height, data }, jpeg) =>
        set(decoder, PARAMETER.maxPixels, width * height) === 0 &&
        readHeader(decoder, jpeg, jpeg.length) === 0 &&
        get(decoder, PARAMETER.width) === width &&
        get(decoder, PARAMETER.height) === height &&
        get(decoder, PARAMETER.subsampling) === SUBSAMPLING_420 &&
        decompressPlanes(decoder, jpeg, jpeg.length, data, UNPADDED) === 0,
    },
  };
}
