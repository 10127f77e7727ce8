// The library's users see these types, so they import no others but theirs.
import type { ErrorKind } from '../../runtime/errors.js';
import type { SourceListing } from '../sources/source-listing.js';

/** Each is an option of `terrawms import`. */
export interface ImportOptions {
  /** Files, folders, archives, addresses or STAC items. At one resolution, later files lie on top. */
  readonly paths: readonly string[];
  /** The layer to add to. Default: each file's or folder's name. */
  readonly layer?: string | undefined;
  /** The layer's title. */
  readonly title?: string | undefined;
  /** Shows the layer only to clients that have a key. */
  readonly private?: boolean | undefined;
  /** Groups the layer's files by capture date, so that clients can ask for a time. */
  readonly time?: 'year' | 'month' | 'day' | 'none' | undefined;
  /** Each file replaces the layer's file of the same name, in its place in the stack. */
  readonly update?: boolean | undefined;
  /** These files replace all of the layer's imagery, in one step. */
  readonly replace?: boolean | undefined;

  /** The coordinate system, such as `EPSG:26915`, in place of what the files say. */
  readonly srs?: string | undefined;
  /** The path of an NTv2 or GeoTIFF grid that shifts the datum to WGS 84. */
  readonly datumGrid?: string | undefined;
  /** The bands to show, counted from 1: grey, or red, green and blue, and optionally alpha. */
  readonly bands?: readonly number[] | undefined;
  /** The transparent value: one for all bands, or one for each. */
  readonly nodata?: readonly number[] | 'none' | undefined;
  /** How much a pixel may differ from that value, and still be transparent. */
  readonly nodataTolerance?: number | undefined;
  /** What to keep: `'west,south,east,north'` in the sheet's datum, or the path of a GeoJSON polygon. */
  readonly clip?: string | undefined;
  /** The colour of a blank border to remove. Default: `auto`. */
  readonly collar?: 'auto' | 'white' | 'black' | 'none' | undefined;
  /** The values that become black and white, for files of over 8 bits. */
  readonly stretch?: { readonly low: number; readonly high: number } | undefined;
  /** Turns an elevation model into shaded relief. */
  readonly hillshade?: boolean | undefined;
  /** Leaves tiled TIFFs with overviews where they are, and reads them from there. */
  readonly link?: boolean | undefined;
  /** Stores PNG tiles, not JPEG. */
  readonly lossless?: boolean | undefined;
  /** The capture date, as YYYY-MM-DD, YYYY-MM or YYYY. */
  readonly date?: string | undefined;
}

export interface FileReport {
  /** With no password and no query. A file in an archive is `a.zip/b.tif`. */
  readonly path: string;
  readonly layer: string;
  /**
   * `skipped`: the layer had it already. `resumed`: an unfinished replacement had imported it.
   * `empty`: every pixel is transparent, so it was left out.
   */
  readonly status: 'imported' | 'skipped' | 'resumed' | 'empty' | 'failed';
  /** The layer's file, as `terrawms sources --json` lists it. Null if it is empty or has failed. */
  readonly source: SourceListing | null;
  /** A sentence for each guess that the importer made. */
  readonly notes: readonly string[];
  /** Null unless it has failed. */
  readonly error: { readonly kind: ErrorKind; readonly message: string } | null;
}

export interface ImportReport {
  /** In the order of their import. */
  readonly files: readonly FileReport[];
  /** Sentences about the layers, and about files that were passed over or are hidden. */
  readonly notes: readonly string[];
}
