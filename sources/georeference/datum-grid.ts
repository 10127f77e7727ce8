import { closeSync, openSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { applyAffine } from '../../geo/affine.js';
import { boxAround } from '../../geo/box.js';
import { EARTH_RADIUS_METRES } from '../../geo/crs.js';
import { describeEpsg } from '../../geo/systems/epsg.js';
import type { OffsetGrid } from '../../geo/systems/grid-shift.js';
import { readBytes } from '../file-bytes.js';
import { isTiff, readDirectories, type TiffDirectory } from '../formats/tiff/directory.js';
import { readGeoTags } from '../formats/tiff/geotiff-tags.js';
import { gridOfDirectory } from '../formats/tiff/tiff-grid.js';
import { parseGdalMetadata } from '../gdal-metadata.js';
import { SampleReader } from '../samples/sample-reader.js';
import { describeGeoKeys } from './geo-keys.js';

export interface DatumGrid {
  readonly grids: readonly OffsetGrid[];
  /** The major axis of the ellipsoid that it shifts from, where it says. */
  readonly fromMajorAxis?: number;
}

const SECONDS_PER_DEGREE = 3600;
const NOT_TO_WGS84 = 'it shifts to a datum other than WGS 84, NAD83, ETRS89 or their like';

/** In shared memory, since every thread gets the grid. */
function emptyOffsets(columns: number, rows: number): Float32Array {
  if (!(columns >= 2 && rows >= 2)) throw new Error('it is corrupt: a grid has too few nodes');
  return new Float32Array(new SharedArrayBuffer(columns * rows * 2 * Float32Array.BYTES_PER_ELEMENT));
}

/** NTv2 is made of 16-byte records: in a header an 8-byte label and a value, and then one for each node. */
const NTV2 = { recordBytes: 16, headerRecords: 11 } as const;

function parseNtv2(bytes: Buffer): DatumGrid {
  const headerBytes = NTV2.headerRecords * NTV2.recordBytes;
  if (bytes.length < headerBytes || bytes.toString('latin1', 0, 8) !== 'NUM_OREC')
    throw new Error('it is neither an NTv2 (.gsb) nor a GeoTIFF grid');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isLittleEndian = view.getInt32(8, true) === NTV2.headerRecords;
  const valueAt = (header: number, record: number): number => header + record * NTV2.recordBytes + 8;
  const real = (header: number, record: number): number =>
    view.getFloat64(valueAt(header, record), isLittleEndian);
  if (!bytes.toString('latin1', valueAt(0, 3), valueAt(0, 4)).startsWith('SECONDS'))
    throw new Error('its offsets are not in seconds');
  if (Math.abs(real(0, 9) - EARTH_RADIUS_METRES) > 1) throw new Error(NOT_TO_WGS84);

  const grids: OffsetGrid[] = [];
  for (let header = headerBytes; grids.length < view.getInt32(valueAt(0, 2), isLittleEndian); ) {
    const nodesAt = header + headerBytes;
    if (nodesAt > bytes.length) throw new Error('it is cut short');
    // Longitudes count westward, and each row runs from east to west.
    const [south, north, east, west, rowStep, columnStep] = [4, 5, 6, 7, 8, 9].map(
      (record) => real(header, record) / SECONDS_PER_DEGREE,
    );
    const columns = Math.round((west - east) / columnStep) + 1;
    const rows = Math.round((north - south) / rowStep) + 1;
    header = nodesAt + columns * rows * NTV2.recordBytes;
    if (header > bytes.length) throw new Error('it is cut short');
    const offsets = emptyOffsets(columns, rows);
    for (let node = 0; node < columns * rows; node++) {
      const to = 2 * (node + columns - 1 - 2 * (node % columns));
      offsets[to] =
        -view.getFloat32(nodesAt + node * NTV2.recordBytes + 4, isLittleEndian) / SECONDS_PER_DEGREE;
      offsets[to + 1] =
        view.getFloat32(nodesAt + node * NTV2.recordBytes, isLittleEndian) / SECONDS_PER_DEGREE;
    }
    grids.push({ area: { minX: -west, minY: south, maxX: -east, maxY: north }, columns, rows, offsets });
  }
  if (grids.length === 0) throw new Error('it holds no grid');
  return { grids, fromMajorAxis: real(0, 7) };
}

async function readTiffGrid(directory: TiffDirectory, eastward: number): Promise<OffsetGrid> {
  const grid = gridOfDirectory(directory);
  const { pixelToCrs } = readGeoTags(directory);
  const { width: columns, height: rows } = grid;
  if (!pixelToCrs || grid.bandCount < 2 || grid.kind !== 'float')
    throw new Error('it has no bands of latitude and longitude offsets');
  const { values, stride, bandOffsets } = await new SampleReader(grid).read(
    { left: 0, top: 0, width: columns, height: rows },
    [0, 1],
  );
  const offsets = emptyOffsets(columns, rows);
  for (let node = 0; node < columns * rows; node++) {
    const row = Math.floor(node / columns);
    const to = 2 * ((pixelToCrs[5] < 0 ? rows - 1 - row : row) * columns + (node % columns));
    offsets[to] = (eastward * values[node * stride + bandOffsets[1]]) / SECONDS_PER_DEGREE;
    offsets[to + 1] = values[node * stride + bandOffsets[0]] / SECONDS_PER_DEGREE;
  }
  const area = boxAround([
    applyAffine(pixelToCrs, [0.5, 0.5]),
    applyAffine(pixelToCrs, [columns - 0.5, rows - 0.5]),
  ]);
  return { area, columns, rows, offsets };
}

/** PROJ's Geodetic TIFF Grids: an image for each grid, with latitude and longitude offsets in seconds. */
async function readTiffGrids(descriptor: number): Promise<DatumGrid> {
  const losses: string[] = [];
  const directories = readDirectories(descriptor, losses).filter(
    (directory) => !directory.number('NewSubfileType'),
  );
  if (losses.length > 0) throw new Error('it is cut short, so some of its grids are missing');
  const { items } = await parseGdalMetadata(directories[0]?.text('GdalMetadata'));
  if (items.get('TYPE') !== 'HORIZONTAL_OFFSET')
    throw new Error('it is a TIFF, but not a grid of type HORIZONTAL_OFFSET');
  if (describeEpsg(Number(items.get('TARGET_CRS_EPSG_CODE')))?.datum.isWgs84 === false)
    throw new Error(NOT_TO_WGS84);
  const grids: OffsetGrid[] = [];
  for (const directory of directories)
    grids.push(await readTiffGrid(directory, items.get('POSITIVE_VALUE') === 'west' ? -1 : 1));
  const from = describeGeoKeys(readGeoTags(directories[0]).geoKeys ?? new Map());
  return { grids, fromMajorAxis: from && Number(from.plane.a) };
}

export async function readDatumGrid(path: string): Promise<DatumGrid> {
  const descriptor = openSync(path, 'r');
  try {
    return isTiff(readBytes(descriptor, 0, 4))
      ? await readTiffGrids(descriptor)
      : parseNtv2(await readFile(path));
  } finally {
    closeSync(descriptor);
  }
}
