import type { Affine } from '../../geo/affine.js';
import type { Crs } from '../../geo/crs.js';
import type { Bitmap, PixelRect } from '../../raster/bitmap.js';

/** The sample values that become black and white. A layer keeps its first file's, so later files match. */
export interface Stretch {
  readonly low: number;
  readonly high: number;
}

/** How to read a file. Each field but `stretch` is a command-line option of the same name. */
export interface SourceOptions {
  readonly srs?: string;
  readonly datumGrid?: string;
  /** Counted from 1: grey; grey and alpha; red, green and blue; or those and alpha. */
  readonly bands?: readonly number[];
  /** One value for every band, one per band, or none at all whatever the file says. */
  readonly nodata?: readonly number[] | 'none';
  readonly nodataTolerance?: number;
  readonly hillshade?: boolean;
  /** "west,south,east,north" in the file's own datum, or the path of a GeoJSON file. */
  readonly clip?: string;
  readonly stretch?: Stretch;
}

/** An opened file: where it lies, and how any thread can read its pixels. */
export interface RasterSource<Recipe> {
  readonly width: number;
  readonly height: number;
  readonly pixelToCrs: Affine;
  /** A UTM plane on NAD83, ETRS89 or WGS 84 has the definition of `utmCrs`, however the file spells it. */
  readonly crs: Crs;
  /** The code that a client could request the file's own system by, if it has one. */
  readonly srsCode?: string;
  /** True for palette and bilevel files, whose line work JPEG would smear. */
  readonly isLineArt: boolean;
  /** The stretch in use, where the samples are not 8-bit. */
  readonly stretch?: Stretch;
  /** YYYY-MM-DD, where the file or its name gives the day that it was taken. */
  readonly captureDate?: string;
  /** One line for each guess. */
  readonly notes: readonly string[];
  /** Survives `postMessage`; `openReader` takes it. */
  readonly recipe: Recipe;
  /** Frees temporary files. Readers must be closed first. */
  close(): Promise<void>;
}

export interface SourceReader {
  /** The same system as the source's, rebuilt in this thread. */
  readonly crs: Crs;
  /** The window lies within the image. Time and memory are in proportion to the window alone. */
  read(window: PixelRect): Promise<Bitmap>;
  close(): Promise<void>;
}
