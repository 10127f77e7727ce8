import type { Bitmap } from '../raster/bitmap.js';

/** Something that is drawn over a finished map, such as an error's text. */
export interface Overlay {
  /** Overlays with the same identity draw the same pixels. It is part of the picture's ETag. */
  readonly identity: string;
  draw(canvas: Bitmap): void;
}
