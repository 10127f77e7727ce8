import type { Sharp } from 'sharp';
import { packOpaque } from '../../raster/bitmap.js';
import { readBytes } from '../file-bytes.js';
import { checkClaimedSize, type FileContents, usualRoles } from '../raster-file.js';
import { openTemporaryFile } from '../temporary-file.js';

/** libvips' own format is this header, then plain rows. */
const VIPS_HEADER = { length: 64, bandsAt: 12 } as const;

/** In libjpeg's words. */
const HARMLESS_WARNING =
  /\d+ extraneous bytes before marker 0x\w\w|Invalid SOS parameters for sequential JPEG|unknown JFIF revision number/;

export function isPicture(head: Buffer): boolean {
  const signature = head.toString('latin1');
  return (
    signature.startsWith('\xff\xd8\xff') ||
    signature.startsWith('\x89PNG') ||
    signature.startsWith('GIF8') ||
    /^RIFF.{4}WEBP/s.test(signature)
  );
}

const PNG = { signatureBytes: 8, chunkHeadBytes: 8, checksumBytes: 4 } as const;

/** For a PNG that libvips has read. Its palette, if it has one, comes before its pixels. */
export function readPngPalette(descriptor: number): Uint32Array | undefined {
  for (let position: number = PNG.signatureBytes; ; ) {
    const head = readBytes(descriptor, position, PNG.chunkHeadBytes);
    const length = head.readUInt32BE();
    const type = head.toString('latin1', 4);
    if (type === 'IDAT') return undefined;
    if (type === 'PLTE') {
      const rgb = readBytes(descriptor, position + PNG.chunkHeadBytes, length);
      return new Uint32Array(length / 3).map((_, entry) =>
        packOpaque([rgb[3 * entry], rgb[3 * entry + 1], rgb[3 * entry + 2]]),
      );
    }
    position += PNG.chunkHeadBytes + length + PNG.checksumBytes;
  }
}

/** GDAL keeps a JPEG's mask after the picture's end marker, and closes the file with where that is. */
export function hasJpegMask(descriptor: number, size: number): boolean {
  const end = readBytes(descriptor, size - 4, 4).readUInt32LE();
  return end >= size / 2 && end < size - 4 && readBytes(descriptor, end - 2, 2).readUInt16BE() === 0xffd9;
}

function explainFailure(error: Error): never {
  const cause = error.message.trim().split('\n')[0];
  if (/No space left|write (error|failed)|unable to write/i.test(error.message)) {
    throw new Error(`it could not be unpacked (${cause}). Set TMPDIR to a folder with more room.`);
  }
  throw new Error(`it is corrupt or cut short (${cause}). Copy or download it again.`);
}

/**
 * Streams a file that can only be decoded from its start into a temporary one that any thread can read
 * anywhere. As in GDAL, colour profiles and EXIF orientation are ignored.
 */
export async function unpackPicture(path: string, notes: string[]): Promise<FileContents> {
  const { sharp } = await import('../../raster/sharp.js');
  /** Any warning may mean damaged pixels, so only the harmless ones get a second try. */
  const decode = <Result>(use: (image: Sharp) => Promise<Result>): Promise<Result> => {
    const open = (failOn: 'warning' | 'error'): Sharp =>
      sharp(path, { limitInputPixels: false, ignoreIcc: true, unlimited: true, failOn });
    return use(open('warning'))
      .catch((error: Error) => {
        const warning = HARMLESS_WARNING.exec(error.message)?.[0];
        if (!warning) throw error;
        const note = `The file was read, but the decoder gave the warning "${warning}". Look at the result.`;
        if (!notes.includes(note)) notes.push(note);
        return use(open('error'));
      })
      .catch(explainFailure);
  };
  const { width, height, channels, depth, isPalette, bitsPerSample, format, density } = await decode(
    (image) => image.metadata(),
  );
  checkClaimedSize(width, height, channels);
  const bits = depth === 'ushort' ? 16 : 8;
  const [grey, colour] = bits === 16 ? ['grey16', 'rgb16'] : ['b-w', 'srgb'];
  const descriptor = await openTemporaryFile('pixels.v', (target) =>
    decode((image) => image.toColourspace(channels < 3 ? grey : colour).toFile(target)),
  );
  const bandCount = readBytes(descriptor, 0, VIPS_HEADER.length).readUInt32LE(VIPS_HEADER.bandsAt);
  return {
    grid: {
      descriptor,
      width,
      height,
      bandCount,
      bits,
      kind: 'unsigned',
      isLittleEndian: true,
      isPlanar: false,
      blockWidth: width,
      blockHeight: height,
      offsets: Float64Array.of(VIPS_HEADER.length),
      byteCounts: Float64Array.of((width * height * bandCount * bits) / 8),
      fill: 0,
      compression: 'none',
      predictor: 1,
    },
    roles: usualRoles(bandCount),
    isLossy: format === 'jpeg' || format === 'webp',
    pixelsPerInch: density ? [density, density] : undefined,
    isLineArt: isPalette || bitsPerSample === 1,
  };
}
