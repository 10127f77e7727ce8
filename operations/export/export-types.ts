// The library's users see these types, so they import nothing.

/** Each is an option of `terrawms export`. */
export interface ExportOptions {
  /** The layers to draw, bottom first. */
  readonly layers: readonly string[];
  /** A `.mbtiles`, `.pmtiles`, `.gpkg` or `.tif` file. It is replaced only when the new one is whole. */
  readonly output: string;
  /** The part to export, in degrees or in the units of `srs`. Default: all. */
  readonly bbox?: readonly [west: number, south: number, east: number, north: number] | undefined;
  /** The Web Mercator zooms. Default: from 0 to the full detail. */
  readonly zoom?: readonly [first: number, last: number] | undefined;
  /** Draws the layers as of a date, such as `'2018'`, or only a range, such as `'2016/2018'`. */
  readonly time?: string | undefined;
  /** Grids to draw, such as `['UtmGrid']`. */
  readonly styles?: readonly string[] | undefined;
  /** Of the tiles. Default: `jpg` for photos, and `png` for lossless layers. */
  readonly format?: 'jpg' | 'png' | 'webp' | undefined;
  /** The coordinate system of a `.tif`. Default: the imagery's own. */
  readonly srs?: string | undefined;
  /** The ground metres per pixel of a `.tif`. Default: the imagery's own. */
  readonly resolution?: number | undefined;
}

export interface ExportReport {
  readonly output: string;
  /** How many the file holds. */
  readonly tiles: number;
  /** The file's size. */
  readonly bytes: number;
  /** Sentences for a person. */
  readonly notes: readonly string[];
}
