// A PDF of one page with a map on it, placed on the earth as ISO 32000-2 says in clause 12.10.
import { buffer } from 'node:stream/consumers';
import PdfDocument from 'pdfkit';
import { isFinitePoint, type Point } from '../../geo/box.js';
import { epsgNumberOf } from '../../geo/crs-registry.js';
import { unshiftedCrs } from '../../geo/systems/build-crs.js';
import { describeEpsg } from '../../geo/systems/epsg.js';
import { wktOf } from '../../geo/systems/write-wkt.js';
import { pixelToCrs, type View } from '../../geo/view.js';
import type { Bitmap, PixelRect } from '../../raster/bitmap.js';
import { jpegCodec } from '../../raster/jpeg.js';
import type { PaintedStroke } from '../grid/layout.js';

export type Pdf = PDFKit.PDFDocument;

/** In points, from the page's top left. */
export type PageRect = PixelRect;

export const POINTS_PER_INCH = 72;
/** People zoom in on a PDF, and print it. */
const JPEG_QUALITY = 88;
/** Shares of the map to come in from its edges by, until four corners lie on the earth. */
const CORNER_INSETS = [0, 0.25, 0.45];

/** It has no date, so that the same map always has the same bytes. */
export function newPage([width, height]: Point, title: string, attribution: string): Pdf {
  const info = { Title: title, Subject: attribution, Creator: 'terrawms', CreationDate: new Date(0) };
  // For a later version, PDFKit would copy the title into XML without escaping it.
  const pdf = new PdfDocument({ size: [width, height], margin: 0, font: '', pdfVersion: '1.3', info });
  Object.defineProperty(pdf.info, 'CreationDate', { enumerable: false });
  return pdf;
}

export function bytesOf(pdf: Pdf): Promise<Buffer> {
  pdf.end();
  return buffer(pdf as unknown as NodeJS.ReadableStream);
}

/** PDFKit rounds numbers to six decimals, which in degrees is 10 cm. It writes other values as they print. */
function exactly(degrees: number): unknown {
  return { [Symbol.toStringTag]: 'Number', toString: () => degrees.toFixed(11) };
}

/** The standard wants latitudes and longitudes in the system's own datum. */
function measureOf(view: View): object | undefined {
  const { crs, width, height } = view;
  const code = epsgNumberOf(crs);
  const wkt = wktOf(crs);
  const description = wkt ? undefined : describeEpsg(code);
  const { toLonLat } = description ? unshiftedCrs(description) : crs;
  for (const inset of CORNER_INSETS) {
    const shares = [0, 1, 3, 2].map((corner) =>
      [corner >> 1, corner & 1].map((end) => Math.abs(end - inset)),
    );
    const lonLats = shares.map(([x, y]) => toLonLat(pixelToCrs(view, [x * width, (1 - y) * height])));
    if (!lonLats.every((lonLat) => isFinitePoint(lonLat) && (crs.isGeographic || Math.abs(lonLat[0]) <= 180)))
      continue;
    return {
      Type: 'Measure',
      Subtype: 'GEO',
      Bounds: [0, 0, 0, 1, 1, 1, 1, 0],
      LPTS: shares.flat(),
      GPTS: lonLats.flatMap(([longitude, latitude]) => [latitude, longitude]).map(exactly),
      // PDFKit takes a plain string for a name.
      GCS: { Type: crs.isGeographic ? 'GEOGCS' : 'PROJCS', EPSG: code, ...(wkt && { WKT: new String(wkt) }) },
    };
  }
  return undefined;
}

export async function addImagery(pdf: Pdf, frame: PageRect, bitmap: Bitmap, view: View): Promise<void> {
  const { left, top, width, height } = frame;
  pdf.image(await jpegCodec.encode(bitmap, { quality: JPEG_QUALITY }), left, top, { width, height });
  const Measure = measureOf(view);
  const BBox = [left, pdf.page.height - top - height, left + width, pdf.page.height - top];
  if (Measure) Object.assign(pdf.page.dictionary.data, { VP: [{ Type: 'Viewport', BBox, Measure }] });
}

/** While `draw` runs, the units are the view's pixels, and nothing shows outside the frame. */
export function inViewPixels(pdf: Pdf, frame: PageRect, view: View, draw: () => void): void {
  const { left, top, width, height } = frame;
  pdf.save().rect(left, top, width, height).clip();
  pdf
    .translate(left, top)
    .scale(width / view.width, height / view.height)
    .lineJoin('round');
  draw();
  pdf.restore();
}

export function addStrokes(pdf: Pdf, strokes: readonly PaintedStroke[]): void {
  for (const { path, widthPixels, colour, opacity } of strokes) {
    pdf.moveTo(...path[0]);
    for (const point of path.slice(1)) pdf.lineTo(...point);
    pdf
      .lineWidth(widthPixels)
      .strokeColor([...colour], opacity)
      .stroke();
  }
}
