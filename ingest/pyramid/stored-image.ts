// The pixels that a source's pyramid is cut from: its own, unless no system and affine describe where they lie.
import { type Affine, applyAffine, invertAffine } from '../../geo/affine.js';
import {
  boxAround,
  boxOfSize,
  centreOf,
  grow,
  intersection,
  isFinitePoint,
  outlineOf,
  type Point,
} from '../../geo/box.js';
import type { Crs } from '../../geo/crs.js';
import { meshSteps, splitCell } from '../../geo/mesh.js';
import { buildCrs } from '../../geo/systems/build-crs.js';
import type { ImageSize } from '../../geo/tile-grid.js';
import { type Bitmap, createBitmap, type PixelRect } from '../../raster/bitmap.js';
import { MAX_CELL_PIXELS, WINDOW_MARGIN_PIXELS, warp } from '../../raster/warp.js';
import { buildSourceCrs } from '../../sources/georeference/source-crs.js';
import { PixelReader } from '../../sources/pixel-reader.js';
import type { SourceImage } from '../../sources/source-image.js';

export interface StoredImage extends ImageSize {
  readonly crs: Crs;
  readonly pixelToCrs: Affine;
  /** The window lies within the image. */
  read(window: PixelRect): Promise<Bitmap>;
  /** True only for a window with no imagery. It reads next to nothing, and so cannot always tell. */
  isBlank(window: PixelRect): Promise<boolean>;
}

const OUTLINE_STEPS = 32;
/** Every pixel that the file touches is drawn, so that two resampled files that abut leave no gap. */
const REACH_PIXELS = 0.5;

async function resample(
  reader: PixelReader,
  window: PixelRect,
  toFilePixel: (pixel: Point) => Point,
): Promise<Bitmap> {
  const clip = boxOfSize(reader.image);
  const target = createBitmap(window.width, window.height);
  const project = ([column, row]: Point): Point => toFilePixel([window.left + column, window.top + row]);
  const mesh = meshSteps({ ...window, left: 0, top: 0 }, { project, box: grow(clip, 1), unitsPerPixel: 1 });
  for (const cell of [...mesh].flat().flatMap((whole) => splitCell(whole, MAX_CELL_PIXELS))) {
    const needed = intersection(grow(boxAround(cell.corners), WINDOW_MARGIN_PIXELS + 1), clip);
    if (!needed) continue;
    const [left, top] = [Math.floor(needed.minX), Math.floor(needed.minY)];
    const pixels = await reader.read({
      left,
      top,
      width: Math.ceil(needed.maxX) - left,
      height: Math.ceil(needed.maxY) - top,
    });
    // Lanczos, because every map is resampled once more, and two bilinear passes blur.
    warp(target, cell, {
      pieces: [{ pixels, left, top }],
      clip,
      reach: REACH_PIXELS,
      resampling: 'lanczos',
    });
  }
  return target;
}

/** A store keeps neither datum grids nor bends. The file is resampled into its plain system, at its own pixel size. */
function resampled(
  { width, height, pixelToCrs, sourceCrs }: SourceImage,
  fileCrs: Crs,
  reader: PixelReader,
): StoredImage {
  const crs = buildCrs(sourceCrs.description);
  const crsToPixel = invertAffine(pixelToCrs);
  const moved = (pixel: Point): Point =>
    applyAffine(crsToPixel, crs.fromLonLat(fileCrs.toLonLat(applyAffine(pixelToCrs, pixel))));
  const whole = boxOfSize({ width, height });
  const bounds = boxAround(outlineOf(whole, OUTLINE_STEPS).map(moved).filter(isFinitePoint));
  // The new pixels line up with the old at the centre, where they are then as good as copied.
  const [centre, movedCentre] = [centreOf(whole), moved(centreOf(whole))];
  const [left, top] = [bounds.minX, bounds.minY].map((edge, axis) => {
    const shift = movedCentre[axis] - centre[axis];
    return shift + Math.floor(edge - shift);
  });
  const [x, y] = applyAffine(pixelToCrs, [left, top]);
  const [, a, b, , c, d] = pixelToCrs;
  const storedToCrs: Affine = [x, a, b, y, c, d];
  const toFilePixel = (pixel: Point): Point =>
    applyAffine(crsToPixel, fileCrs.fromLonLat(crs.toLonLat(applyAffine(storedToCrs, pixel))));
  return {
    width: Math.ceil(bounds.maxX - left),
    height: Math.ceil(bounds.maxY - top),
    crs,
    pixelToCrs: storedToCrs,
    read: (window) => resample(reader, window, toFilePixel),
    isBlank: async () => false,
  };
}

/** For use in one thread. */
export function storedImageOf(image: SourceImage): StoredImage {
  const crs = buildSourceCrs(image.sourceCrs);
  const reader = new PixelReader(image, crs);
  if (image.sourceCrs.datumGrid || image.sourceCrs.bend) return resampled(image, crs, reader);
  const { width, height, pixelToCrs } = image;
  return {
    ...{ width, height, pixelToCrs, crs },
    read: (window) => reader.read(window),
    isBlank: (window) => reader.isBlank(window),
  };
}
