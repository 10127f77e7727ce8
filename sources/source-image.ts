import type { Affine } from '../geo/affine.js';
import type { Clip } from './clip/clip-outline.js';
import type { Collar } from './collar/collar.js';
import type { Relief } from './colour/hillshade.js';
import type { Colouring } from './colour/paint.js';
import type { SourceCrs } from './georeference/source-crs.js';
import type { SampleGrid } from './samples/sample-grid.js';
import type { Stretch } from './source-options.js';

/**
 * An image with every choice made: where it lies, and how its samples become colours. It is plain data, so
 * any thread can be sent it, and can read its pixels for as long as its RasterFile is open.
 */
export interface SourceImage {
  /** Of the part that the clip keeps, like `pixelToCrs`. */
  readonly width: number;
  readonly height: number;
  readonly pixelToCrs: Affine;
  readonly sourceCrs: SourceCrs;
  /** The code that a client could request the file's own system by, if it has one. */
  readonly srsCode?: string;
  /** True for palette and bilevel files, whose line work JPEG would smear. */
  readonly isLineArt: boolean;
  /** The stretch in use, where the samples are not 8-bit. */
  readonly stretch?: Stretch;
  /** One line for each guess. */
  readonly notes: readonly string[];
  readonly grid: SampleGrid;
  readonly mask?: SampleGrid;
  readonly look: { readonly colouring: Colouring } | { readonly relief: Relief };
  readonly clip?: Clip;
  readonly collar?: Collar;
}
