// Stage 3 for a linked file: from a tile of any level to its pixels, through the importer's own reader.
import type { Crs } from '../../geo/crs.js';
import type { TileAddress } from '../../geo/tile-grid.js';
import { type Bitmap, createBitmap, type PixelRect } from '../../raster/bitmap.js';
import { halveInto } from '../../raster/halve.js';
import { readTiffImages, type TiffImage } from '../formats/tiff/open-tiff.js';
import { PixelReader } from '../pixel-reader.js';
import type { Patience } from '../remote/patience.js';
import { ChangedFileError } from '../remote/remote-file.js';
import { decompressBlock } from '../samples/decompress.js';
import { standaloneJpeg } from '../samples/image-blocks.js';
import { blocksAcross, bytesPerRow } from '../samples/sample-grid.js';
import { FetchedBytes, type LinkBytes } from './fetched-bytes.js';
import { headerChecksumOf, type Link, readLink } from './link.js';

/** A tile's place in the pixels of its level, and a way to get its pixels. */
export interface LinkedTile extends PixelRect {
  /** Set where the block is an opaque YCbCr JPEG that needs no colouring. It may be larger than the tile. */
  readonly jpeg?: Buffer;
  decode(): Promise<Bitmap>;
}

/** A linked file whose header has been read. */
export class LinkedFile {
  private constructor(
    readonly link: Link,
    private readonly images: readonly TiffImage[],
  ) {}

  /** One round trip. It throws if the file is not the one that was linked. */
  static async open(link: Link, fetched: LinkBytes, signal?: AbortSignal): Promise<LinkedFile> {
    const { ranges, checksum } = link.header;
    await fetched.fetch(ranges, signal);
    if (headerChecksumOf(fetched, ranges) !== checksum) throw new ChangedFileError();
    return new LinkedFile(link, readTiffImages(fetched));
  }

  /** About what it holds in memory: the header as it came, and its tables of blocks. */
  get bytes(): number {
    let bytes = 4096;
    for (const { length } of this.link.header.ranges) bytes += length;
    for (const { grid, mask } of this.images) {
      bytes += grid.offsets.byteLength + grid.byteCounts.byteLength;
      if (mask) bytes += mask.offsets.byteLength + mask.byteCounts.byteLength;
    }
    return bytes;
  }

  /** One round trip, for all of them. */
  async readTiles(
    addresses: readonly TileAddress[],
    crs: Crs,
    fetched: LinkBytes,
    signal?: AbortSignal,
  ): Promise<LinkedTile[]> {
    const parts = addresses.map((address) => ({
      address,
      reader: this.readerOf(address, crs, fetched),
      window: this.windowOf(address),
    }));
    await fetched.fetch(
      parts.flatMap(({ reader, window }) => reader.rangesUnder(window)),
      signal,
    );
    return Promise.all(
      parts.map(async ({ address, reader, window }) => {
        const { halvings } = this.link.levels[address.level];
        const left = Math.ceil(window.left / 2 ** halvings);
        const top = Math.ceil(window.top / 2 ** halvings);
        const width = Math.ceil(window.width / 2 ** halvings);
        const height = Math.ceil(window.height / 2 ** halvings);
        const jpeg = halvings === 0 ? await plainJpegOf(reader, window, fetched) : undefined;
        return {
          left,
          top,
          width,
          height,
          jpeg,
          decode: async () => halved(await reader.read(window), halvings),
        };
      }),
    );
  }

  /** In the pixels of the level's image. */
  private windowOf({ level, x, y }: TileAddress): PixelRect {
    const { image, halvings, tileWidth, tileHeight } = this.link.levels[level];
    const { grid } = this.images[image];
    const across = tileWidth << halvings;
    const down = tileHeight << halvings;
    const left = x * across;
    const top = (-y - 1) * down;
    return {
      left,
      top,
      width: Math.min(across, grid.width - left),
      height: Math.min(down, grid.height - top),
    };
  }

  private readerOf({ level }: TileAddress, crs: Crs, descriptor: LinkBytes): PixelReader {
    const { levels, look, fill } = this.link;
    const { grid, mask } = this.images[levels[level].image];
    const full = this.images[0].grid;
    const image = {
      width: grid.width,
      height: grid.height,
      grid: { ...grid, descriptor, fill },
      mask: mask && { ...mask, descriptor },
      look,
    };
    if (!('relief' in look)) return new PixelReader(image, crs);
    const [x, a, b, y, c, d] = look.relief.pixelToCrs;
    const across = full.width / grid.width;
    const down = full.height / grid.height;
    const pixelToCrs = [x, a * across, b * down, y, c * across, d * down] as const;
    return new PixelReader({ ...image, look: { relief: { ...look.relief, pixelToCrs } } }, crs);
  }
}

/** Throws unless the file is there, and is the one that was linked. */
export async function verifyLink(linkText: string, patience: Patience): Promise<void> {
  const link = readLink(linkText);
  await LinkedFile.open(link, new FetchedBytes(link.address, link.identity, patience));
}

function halved(bitmap: Bitmap, times: number): Bitmap {
  if (times === 0) return bitmap;
  const half = createBitmap(Math.ceil(bitmap.width / 2), Math.ceil(bitmap.height / 2));
  halveInto(half, 0, 0, bitmap);
  return halved(half, times - 1);
}

async function plainJpegOf(
  { image: { grid, mask, look } }: PixelReader,
  window: PixelRect,
  fetched: LinkBytes,
): Promise<Buffer | undefined> {
  if (!grid.jpeg?.isYCbCr || !('colouring' in look)) return undefined;
  const { bands, alpha, ranges, nodata } = look.colouring;
  const block = (window.top / grid.blockHeight) * blocksAcross(grid) + window.left / grid.blockWidth;
  if (bands.join() !== '0,1,2' || alpha || ranges || nodata || grid.byteCounts[block] === 0) return undefined;
  if (mask) {
    const isAlike = mask.blockWidth === grid.blockWidth && mask.blockHeight === grid.blockHeight;
    if (!isAlike || mask.byteCounts[block] === 0) return undefined;
    const rows = await decompressBlock(mask, block);
    if (!Buffer.alloc(bytesPerRow(mask) * window.height, 0xff).equals(rows)) return undefined;
  }
  return standaloneJpeg(
    fetched.read({ start: grid.offsets[block], length: grid.byteCounts[block] }),
    grid.jpeg,
  );
}
