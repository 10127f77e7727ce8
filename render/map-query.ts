import type { Crs } from '../geo/crs.js';
import { nominalMetresPerPixel, type View } from '../geo/view.js';
import { type Bitmap, type Pause, packOpaque, type Rgb } from '../raster/bitmap.js';
import type { Planes } from '../raster/planes.js';
import type { Resampling } from '../raster/warp.js';
import type { Layer } from '../tilestore/catalog.js';
import type { GridStyle } from './grid/styles.js';

export const SCREEN_DPI = 96;

export interface Picture {
  readonly mimeType: string;
  readonly data: Buffer;
}

export interface MapFormat {
  /** The names that the capabilities list. */
  readonly names: readonly string[];
  /** Other names that clients send. */
  readonly aliases: readonly string[];
  /** Of a file or a tile's URL. */
  readonly extensions: readonly string[];
  readonly canBeTransparent: boolean;
  /** True when `encode` adds the grids itself, so that they are not to be drawn on the canvas. */
  readonly isVector?: boolean;
  /** Why the format cannot hold a map in the system, if it cannot. */
  objectionTo?(crs: Crs): string | undefined;
  /** A large picture calls `pause` as it goes. */
  encode(canvas: Bitmap, query: MapQuery, pause: Pause): Promise<Picture>;
  /** Set where the format is YCbCr itself, and the codec takes that. */
  readonly encodePlanes?: (planes: Planes) => Picture;
}

/** Every protocol's request for a picture becomes one of these. */
export interface MapQuery {
  readonly view: View;
  /** Bottom first. */
  readonly layers: readonly Layer[];
  readonly format: MapFormat;
  /** Drawn above all the layers. */
  readonly grids?: readonly GridStyle[];
  /** White if left out. */
  readonly background?: Rgb;
  /** Ignored by a format with no transparency. */
  readonly transparent?: boolean;
  /** Overrides each layer's own. */
  readonly resampling?: Resampling;
  /** How much larger than on a 96 dpi screen to draw lines and labels. */
  readonly symbolScale?: number;
  /** The picture is one tile of a larger map, so what is drawn must not depend on where its edges are. */
  readonly tiled?: boolean;
}

export function isTransparent({ transparent = false, format }: MapQuery): boolean {
  return transparent && format.canBeTransparent;
}

export function backgroundOf({ background = [255, 255, 255] }: MapQuery): Rgb {
  return background;
}

export function backgroundPixelOf(query: MapQuery): number {
  return isTransparent(query) ? 0 : packOpaque(backgroundOf(query));
}

export function gridOptionsOf({ symbolScale = 1, tiled = false }: MapQuery): {
  symbolScale: number;
  tiled: boolean;
} {
  return { symbolScale, tiled };
}

/** The layers of imagery to draw: each group gives way to those of its members that suit the view's scale. */
export function visibleLayers({
  layers,
  view,
  symbolScale = 1,
}: Pick<MapQuery, 'layers' | 'view' | 'symbolScale'>): Layer[] {
  return layers.flatMap((layer) => {
    if (layer.members.length === 0) return [layer];
    const metresPerPixel = nominalMetresPerPixel(view) * symbolScale;
    return layer.members
      .filter(
        (m) =>
          metresPerPixel >= (m.minMetresPerPixel ?? 0) && metresPerPixel < (m.maxMetresPerPixel ?? Infinity),
      )
      .map((member) => member.layer);
  });
}
