import type { Affine } from '../geo/affine.js';
import type { Point } from '../geo/box.js';
import type { ControlPoint } from './control-points/control-points.js';
import type { BandFacts, BandRole } from './gdal-metadata.js';
import type { SampleGrid } from './samples/sample-grid.js';
import type { AuxXml } from './sidecars/aux-xml.js';
import type { SidecarPaths } from './sidecars/find-sidecars.js';

/** GeoTIFF's keys by number. */
export type GeoKeys = ReadonlyMap<number, string | readonly number[]>;

/** What a file and its sidecars state, whatever the format. No option or guess has changed it yet. */
export interface RasterFile extends FileContents {
  readonly path: string;
  readonly sidecars: SidecarPaths;
  readonly aux?: AuxXml;
  /** One line for each thing that the user should know about how it was opened. */
  readonly notes: readonly string[];
  /** Open until `closeRasterFile`. Temporary files last as long. */
  readonly descriptors: ReadonlySet<number>;
}

/** The part that the reader of a format supplies. */
export interface FileContents {
  readonly grid: SampleGrid;
  /** Zero where the image is transparent. */
  readonly mask?: SampleGrid;
  readonly roles: readonly BandRole[];
  /** Opaque colours, packed as in a bitmap. */
  readonly palette?: Uint32Array;
  /** The palette of a file whose decoder has already turned its entries into colours. */
  readonly appliedPalette?: Uint32Array;
  readonly isLineArt: boolean;
  /** Compressed in a way that leaves flat colours only nearly flat. */
  readonly isLossy?: boolean;
  readonly isMinWhite?: boolean;
  readonly isPremultiplied?: boolean;
  /** TIFF writers often tag any fourth band as alpha; PNG's alpha is always meant. */
  readonly mayMistagAlpha?: boolean;
  /** One value, or one for each band. */
  readonly nodata?: readonly number[];
  /** By band, counted from 0. */
  readonly bandFacts?: ReadonlyMap<number, BandFacts>;
  readonly pixelToCrs?: Affine;
  readonly controlPoints?: readonly ControlPoint[];
  readonly pixelsPerInch?: Point;
  readonly geoKeys?: GeoKeys;
  /** Named items, as GDAL writes them. */
  readonly metadata?: ReadonlyMap<string, string>;
}

/** Thrown for a file that may be sound, but that only GDAL can read. The message says what it is. */
export class ForeignFormatError extends Error {}

/** The largest real mosaics in one file are around 100 gigapixels. */
const MAX_SIDE_PIXELS = 2_000_000;
const MAX_PIXELS = 500e9;
const MAX_BANDS = 1000;

export function checkClaimedSize(width: number, height: number, bandCount: number): void {
  if (![width, height, bandCount].every((count) => Number.isInteger(count) && count > 0)) {
    throw new Error('its header is corrupt: it gives the image no size.');
  }
  if (Math.max(width, height) > MAX_SIDE_PIXELS || width * height > MAX_PIXELS || bandCount > MAX_BANDS) {
    throw new Error(
      `its header claims ${width} x ${height} pixels in ${bandCount} band${bandCount > 1 ? 's' : ''}, over the limit of ` +
        `${MAX_SIDE_PIXELS} pixels a side, ${MAX_PIXELS / 1e9} gigapixels and ${MAX_BANDS} bands. ` +
        'If that size is right, split the file.',
    );
  }
}

/** The roles of the bands of an ordinary picture. */
export function usualRoles(bandCount: number): BandRole[] {
  const colours: BandRole[] = bandCount < 3 ? ['grey'] : ['red', 'green', 'blue'];
  return bandCount > colours.length ? [...colours, 'alpha'] : colours;
}
