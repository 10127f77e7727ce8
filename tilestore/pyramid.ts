import type { Affine } from '../geo/affine.js';
import type { Box } from '../geo/box.js';
import type { Crs } from '../geo/crs.js';
import type { ImageLevel, ImageSize, TileAddress } from '../geo/tile-grid.js';

export interface StoredLink {
  readonly address: string;
  /** All of it, as JSON. Only sources/link/ knows the rest. */
  readonly text: string;
}

/** Levels of tiles. A source has one, and so has a mosaic. */
export interface Pyramid {
  readonly id: number;
  /** The store's revision when it last changed. A source's never does. */
  readonly revision: number;
  /** For messages, as in "layer DOQ, file a.tif". */
  readonly label: string;
  readonly crs: Crs;
  /** To the pixels of level 0, whether or not that level is stored. */
  readonly crsToPixel: Affine;
  /** In the same pixels. Nothing outside it is drawn. */
  readonly pixelBox: Box;
  /** From fine to coarse. */
  readonly levels: readonly ImageLevel[];
  /** Set where the last tiles are cut to an image. */
  readonly imageSize?: ImageSize;
  /** Set where the tiles stay in a file. */
  readonly link?: StoredLink;
  /** Its extent in the units of its mosaic's scene. */
  readonly box: Box;
  readonly lonLatBox: Box;
}

export interface SourcePyramid extends Pyramid {
  readonly imageSize: ImageSize;
  /** Its extent in the units of its own system. */
  readonly crsBox: Box;
  /** Among sources of one rank, the higher lies on top. */
  readonly position: number;
}

export interface PyramidTile {
  readonly pyramid: Pyramid;
  readonly address: TileAddress;
}

export function byPosition(a: SourcePyramid, b: SourcePyramid): number {
  return a.position - b.position || a.id - b.id;
}
