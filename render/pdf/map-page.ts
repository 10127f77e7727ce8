// GetMap's PDF: a page that is the map and nothing else, with its grids as vectors.
import type { Bitmap } from '../../raster/bitmap.js';
import { textAsSvgPath } from '../../raster/font.js';
import { HALO_EMS } from '../../raster/glyph-mask.js';
import { attributionOf, titleOf } from '../../tilestore/catalog.js';
import { layOutGrids, paintedStrokes } from '../grid/layout.js';
import { gridOptionsOf, type MapQuery, SCREEN_DPI } from '../map-query.js';
import {
  addImagery,
  addStrokes,
  bytesOf,
  inViewPixels,
  newPage,
  POINTS_PER_INCH,
} from './geospatial-page.js';

/** Acrobat's limits. */
const SIDE_POINTS = { least: 3, most: 14_400 };

export async function encodePdf(canvas: Bitmap, query: MapQuery): Promise<Buffer> {
  const { view, layers, grids = [] } = query;
  const options = gridOptionsOf(query);
  const pointsPerPixel = Math.min(
    POINTS_PER_INCH / SCREEN_DPI / options.symbolScale,
    SIDE_POINTS.most / Math.max(view.width, view.height),
  );
  const width = Math.max(view.width * pointsPerPixel, SIDE_POINTS.least);
  const height = Math.max(view.height * pointsPerPixel, SIDE_POINTS.least);
  const pdf = newPage([width, height], titleOf(layers), attributionOf(...layers));
  const frame = { left: 0, top: 0, width, height };
  await addImagery(pdf, frame, canvas, view);
  const layouts = layOutGrids(view, grids, options);
  inViewPixels(pdf, frame, view, () => {
    addStrokes(pdf, paintedStrokes(layouts, options));
    for (const { style, labels } of layouts) {
      for (const label of labels) {
        const outlines = textAsSvgPath(label);
        pdf
          .path(outlines)
          .lineWidth(2 * HALO_EMS * label.fontPixels)
          .stroke([...style.halo]);
        pdf.path(outlines).fill([...style.ink]);
      }
    }
  });
  return bytesOf(pdf);
}
