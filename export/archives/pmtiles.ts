// PMTiles 3. The header and the root come first, then the tiles, the leaf directories and the metadata.
// The `pmtiles` package only reads.
import { gzipSync } from 'node:zlib';
import { alongHilbertCurve, hilbertIndex } from '../tile-order.js';
import type { DrawnTile } from '../tile-threads.js';
import type { ArchiveContents, ArchiveKind, ArchiveWriter } from './archive.js';
import { BinaryFile } from './binary-file.js';
import { type WebMetadata, webMetadataOf } from './web-metadata.js';

const HEADER_BYTES = 127;
/** The header and the root directory must lie within these. */
const FIRST_BYTES = 16_384;
/** So many fit there even if gzip gains nothing: an entry takes at most 8 + 1 + 4 + 1 bytes. */
const ROOT_ENTRIES = 1100;
const LEAF_ENTRIES = 4096;
const COMPRESSION = { none: 1, gzip: 2 };
const TILE_TYPES = { png: 2, jpg: 3, webp: 4 };

/** For a tile, or for a leaf from that tile on. */
interface Entry {
  readonly tileId: number;
  readonly offset: number;
  readonly length: number;
}

function varint(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...varint(Math.floor(value / 128))];
}

/** What the entries point at lies end to end, so only the first needs an offset. */
function directoryOf(entries: readonly Entry[], pointsAt: 'tiles' | 'leaves'): Buffer {
  const numbers = [
    entries.length,
    ...entries.map(({ tileId }, at) => tileId - (entries[at - 1]?.tileId ?? 0)),
    ...entries.map(() => (pointsAt === 'tiles' ? 1 : 0)),
    ...entries.map(({ length }) => length),
    ...entries.map(({ offset }, at) => (at === 0 ? offset + 1 : 0)),
  ];
  return gzipSync(Buffer.from(numbers.flatMap(varint)));
}

/** `sections` has the offset and the length of the root, the metadata, the leaves and the tiles. */
function headerOf(sections: readonly number[], tileCount: number, metadata: WebMetadata): Buffer {
  const { format, minzoom, maxzoom, bounds, center } = metadata;
  const degrees = (values: readonly number[]): Buffer =>
    Buffer.from(Int32Array.from(values, (value) => Math.round(value * 1e7)).buffer);
  const isClustered = 1;
  return Buffer.concat([
    Buffer.from('PMTiles\x03'),
    Buffer.from(BigUint64Array.from([...sections, tileCount, tileCount, tileCount], BigInt).buffer),
    Buffer.from([isClustered, COMPRESSION.gzip, COMPRESSION.none, TILE_TYPES[format], minzoom, maxzoom]),
    degrees(bounds),
    Buffer.from([center[2]]),
    degrees(center.slice(0, 2)),
  ]);
}

class PmtilesWriter implements ArchiveWriter {
  private readonly file: BinaryFile;
  private readonly entriesPerLeaf: number;
  private readonly entries: Entry[] = [];
  /** About 2 bytes for each tile. */
  private readonly leaves: { readonly tileId: number; readonly bytes: Buffer }[] = [];
  private tileCount = 0;

  constructor(
    path: string,
    private readonly contents: ArchiveContents,
  ) {
    this.file = new BinaryFile(path, FIRST_BYTES);
    this.entriesPerLeaf = Math.max(LEAF_ENTRIES, Math.ceil(contents.mostTiles / ROOT_ENTRIES));
  }

  add({ level: { number: zoom }, index, parts: [data] }: DrawnTile): void {
    const tileId = (4 ** zoom - 1) / 3 + hilbertIndex(zoom, index);
    this.entries.push({ tileId, offset: this.file.append(data) - FIRST_BYTES, length: data.length });
    this.tileCount++;
    if (this.entries.length === this.entriesPerLeaf) this.endLeaf();
  }

  finish(): void {
    const { file } = this;
    const leavesAt = file.end;
    const fitsInRoot = this.tileCount <= ROOT_ENTRIES;
    if (!fitsInRoot && this.entries.length > 0) this.endLeaf();
    const leafEntries = this.leaves.map(({ tileId, bytes }) => ({
      tileId,
      offset: file.append(bytes) - leavesAt,
      length: bytes.length,
    }));
    const root = fitsInRoot ? directoryOf(this.entries, 'tiles') : directoryOf(leafEntries, 'leaves');
    const metadata = webMetadataOf(this.contents);
    const { name, description, attribution } = metadata;
    const metadataAt = file.append(
      gzipSync(JSON.stringify({ name, description, attribution, type: 'overlay' })),
    );
    const sections = [
      [HEADER_BYTES, root.length],
      [metadataAt, file.end - metadataAt],
      [leavesAt, metadataAt - leavesAt],
      [FIRST_BYTES, leavesAt - FIRST_BYTES],
    ];
    file.writeAt(0, Buffer.concat([headerOf(sections.flat(), this.tileCount, metadata), root]));
  }

  async close(): Promise<void> {
    this.file.close();
  }

  private endLeaf(): void {
    const entries = this.entries.splice(0);
    this.leaves.push({ tileId: entries[0].tileId, bytes: directoryOf(entries, 'tiles') });
  }
}

export const PMTILES: ArchiveKind = {
  extensions: ['pmtiles'],
  // Its header gives one type for all tiles, which servers pass on as their Content-Type.
  encodings: { photo: 'jpeg', jpg: 'jpeg', png: 'png', webp: 'webp' },
  order: alongHilbertCurve,
  create: (path, contents) => new PmtilesWriter(path, contents),
};
