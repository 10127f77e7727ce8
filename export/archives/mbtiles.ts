// MBTiles 1.3.
import { alongHilbertCurve } from '../tile-order.js';
import type { ArchiveKind, ArchiveWriter } from './archive.js';
import { createSqliteArchive } from './sqlite-archive.js';
import { webMetadataOf } from './web-metadata.js';

const SCHEMA = `
  PRAGMA application_id = 0x4d504258;
  CREATE TABLE metadata (name text, value text);
  CREATE UNIQUE INDEX metadata_name ON metadata (name);
  CREATE TABLE tiles (zoom_level integer, tile_column integer, tile_row integer, tile_data blob);
  CREATE UNIQUE INDEX tile_index ON tiles (zoom_level, tile_column, tile_row);`;

export const MBTILES: ArchiveKind = {
  extensions: ['mbtiles'],
  // The metadata names one format, but readers go by each tile's own bytes.
  encodings: { photo: 'jpegOrPng', jpg: 'jpeg', png: 'png', webp: 'webp' },
  order: alongHilbertCurve,
  create(path, contents): ArchiveWriter {
    const metadata = Object.entries({ ...webMetadataOf(contents), type: 'overlay', version: 1 });
    return createSqliteArchive(path, {
      schema: SCHEMA,
      rowsByTable: { metadata: metadata.map(([name, value]) => [name, String(value)]) },
      tileTable: 'tiles',
      // Its rows count from the south.
      rowNumberOf: ({ level, index: [, row] }) => 2 ** level.number - 1 - row,
    });
  },
};
