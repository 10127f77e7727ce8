// A GeoPackage 1.2 with one table of tiles.
import { edgesOf } from '../../geo/box.js';
import { LON_LAT_WKT, WEB_MERCATOR_WKT } from '../../geo/systems/write-wkt.js';
import { mercatorMetresPerPixel } from '../../geo/web-tiles.js';
import { tileCounts } from '../level.js';
import { alongHilbertCurve } from '../tile-order.js';
import type { ArchiveKind, ArchiveWriter } from './archive.js';
import { createSqliteArchive } from './sqlite-archive.js';

const SRS_ID = 3857;
const WEBP_EXTENSION = ['gpkg_webp', 'http://www.geopackage.org/spec120/#extension_tiles_webp', 'read-write'];

/** The standard fixes these columns, in its annex C. */
function schemaOf(table: string): string {
  const contents = 'REFERENCES gpkg_contents (table_name)';
  const system = 'REFERENCES gpkg_spatial_ref_sys (srs_id)';
  const required = (type: string, ...names: string[]): string =>
    names.map((name) => `${name} ${type} NOT NULL`).join(', ');
  return `
    PRAGMA application_id = 0x47504b47;
    PRAGMA user_version = 10200;
    CREATE TABLE gpkg_spatial_ref_sys (
      srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
      organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
    CREATE TABLE gpkg_contents (
      table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
      last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
      min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER ${system});
    CREATE TABLE gpkg_tile_matrix_set (
      table_name TEXT NOT NULL PRIMARY KEY ${contents}, srs_id INTEGER NOT NULL ${system},
      ${required('DOUBLE', 'min_x', 'min_y', 'max_x', 'max_y')});
    CREATE TABLE gpkg_tile_matrix (
      table_name TEXT NOT NULL ${contents},
      ${required('INTEGER', 'zoom_level', 'matrix_width', 'matrix_height', 'tile_width', 'tile_height')},
      ${required('DOUBLE', 'pixel_x_size', 'pixel_y_size')}, PRIMARY KEY (table_name, zoom_level));
    CREATE TABLE gpkg_extensions (
      table_name TEXT, column_name TEXT, ${required('TEXT', 'extension_name', 'definition', 'scope')},
      UNIQUE (table_name, column_name, extension_name));
    CREATE TABLE "${table}" (
      id INTEGER PRIMARY KEY AUTOINCREMENT, ${required('INTEGER', 'zoom_level', 'tile_column', 'tile_row')},
      tile_data BLOB NOT NULL, UNIQUE (zoom_level, tile_column, tile_row));`;
}

/** Many readers put the name into SQL with no quotes. */
function tableNameOf(layerName: string): string {
  return layerName.replace(/\W/g, '_').replace(/^(?=[\d_]|gpkg|sqlite_)/i, 'tiles_');
}

export const GEOPACKAGE: ArchiveKind = {
  extensions: ['gpkg'],
  encodings: { photo: 'jpegOrPng', jpg: 'jpeg', png: 'png', webp: 'webp' },
  order: alongHilbertCurve,
  create(path, { layerName, title, abstract, attribution, levels, box, encoding }): ArchiveWriter {
    const table = tableNameOf(layerName);
    const description = [abstract, attribution].filter(Boolean).join('\n');
    return createSqliteArchive(path, {
      schema: schemaOf(table),
      rowsByTable: {
        gpkg_spatial_ref_sys: [
          ['Undefined Cartesian', -1, 'NONE', -1, 'undefined', ''],
          ['Undefined geographic', 0, 'NONE', 0, 'undefined', ''],
          ['WGS 84', 4326, 'EPSG', 4326, LON_LAT_WKT, ''],
          ['WGS 84 / Pseudo-Mercator', SRS_ID, 'EPSG', SRS_ID, WEB_MERCATOR_WKT, ''],
        ],
        gpkg_contents: [
          [table, 'tiles', title, description, new Date().toISOString(), ...edgesOf(box), SRS_ID],
        ],
        gpkg_tile_matrix_set: [[table, SRS_ID, ...edgesOf(levels[0].view.box)]],
        gpkg_tile_matrix: levels.map((level) => {
          const pixels = level.tilePixels;
          const metres = mercatorMetresPerPixel(level.number);
          return [table, level.number, ...tileCounts(level), pixels, pixels, metres, metres];
        }),
        gpkg_extensions: encoding === 'webp' ? [[table, 'tile_data', ...WEBP_EXTENSION]] : [],
      },
      tileTable: table,
      rowNumberOf: ({ index: [, row] }) => row,
    });
  },
};
