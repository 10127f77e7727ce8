// A map on paper, at a true scale, with a margin that lets one navigate by it.
import { type Box, boxAround, grow, type Point } from '../../geo/box.js';
import type { Crs } from '../../geo/crs.js';
import type { View } from '../../geo/view.js';
import { PDF } from '../../render/formats.js';
import { buildGrids, paintedStrokes, strokesOf } from '../../render/grid/layout.js';
import type { GridStyle } from '../../render/grid/styles.js';
import { type MapQuery, SCREEN_DPI } from '../../render/map-query.js';
import {
  addImagery,
  addStrokes,
  bytesOf,
  inViewPixels,
  newPage,
  type PageRect,
  type Pdf,
  POINTS_PER_INCH,
} from '../../render/pdf/geospatial-page.js';
import type { Renderer } from '../../render/renderer.js';
import {
  attributionOf,
  finestSourceMetresPerPixel,
  type Layer,
  mosaicsOf,
  titleOf,
} from '../../tilestore/catalog.js';
import { CAPTION_LINES, captionsOf } from './captions.js';
import { Lettering } from './lettering.js';
import { addMarginLabels } from './margin-labels.js';
import { addNorthDiagram, NORTH_DIAGRAM_WIDTH } from './north-diagram.js';
import { MILLIMETRES_PER_INCH, MM } from './paper.js';
import { addScaleBar } from './scale-bar.js';

/** What office printers leave blank, and some more. */
const BLANK_EDGE = 9 * MM;
/** Around the map, for the grids' labels. */
const GUTTER = 5 * MM;
const TITLE = { points: 14, leading: 19, mostLines: 3 };
const CAPTION = { points: 7, leading: 9, mostCredits: 8 };
const SCALE_HEIGHT = 14 * MM;
/** Coarse imagery is still enlarged to the least, since readers of PDF enlarge it crudely. */
const DPI = { least: 150, most: 300 };
/** Ink is sharper than a screen, so lines can be finer. */
const LINE_OPTIONS = { symbolScale: 0.6, tiled: false };

export interface SheetMap {
  readonly crs: Crs;
  readonly centre: Point;
  /** 24,000 for 1:24,000. */
  readonly scale: number;
  readonly grids: readonly GridStyle[];
}

function atMost(count: number, lines: readonly string[]): string[] {
  return lines
    .slice(0, count)
    .map((line, index) => (index === count - 1 && lines.length > count ? `${line}…` : line));
}

export class Sheet {
  private readonly pdf: Pdf;
  private readonly lettering: Lettering;
  private readonly titleLines: readonly string[];
  private readonly creditLines: readonly string[];
  private readonly frame: PageRect;

  constructor(
    millimetres: Point,
    private readonly layers: readonly Layer[],
  ) {
    const title = titleOf(layers);
    const attribution = attributionOf(...layers);
    // In whole points, as other programs have them: A4 is 595 x 842.
    const [paperWidth, paperHeight] = millimetres.map((side) => Math.round(side * MM));
    this.pdf = newPage([paperWidth, paperHeight], title, attribution);
    this.lettering = new Lettering(this.pdf);
    const left = BLANK_EDGE + GUTTER;
    const width = paperWidth - 2 * left;
    this.titleLines = atMost(TITLE.mostLines, this.lettering.wrap(title, TITLE.points, width));
    this.creditLines = atMost(CAPTION.mostCredits, this.lettering.wrap(attribution, CAPTION.points, width));
    const top = BLANK_EDGE + this.titleLines.length * TITLE.leading + GUTTER;
    const footer = SCALE_HEIGHT + (CAPTION_LINES + this.creditLines.length) * CAPTION.leading;
    this.frame = { left, top, width, height: paperHeight - BLANK_EDGE - footer - GUTTER - top };
  }

  /** The width and the height of the map, in metres of paper. */
  get paperMetres(): Point {
    return [this.frame.width / MM / 1000, this.frame.height / MM / 1000];
  }

  get missingCharacters(): string[] {
    return [...this.lettering.missing];
  }

  /** The ground that the map covers. */
  boxOf({ crs, centre, scale }: Omit<SheetMap, 'grids'>): Box {
    const [across, down] = this.paperMetres.map((metres) => (metres * scale) / crs.metresPerUnit);
    return grow(boxAround([centre]), across / 2, down / 2);
  }

  /** Call it once. */
  async draw(
    renderer: Renderer,
    map: SheetMap,
    signal?: AbortSignal,
  ): Promise<{ data: Buffer; query: MapQuery; dpi: number }> {
    const { pdf, frame, layers } = this;
    const ownDpi =
      (map.scale * MILLIMETRES_PER_INCH) / 1000 / finestSourceMetresPerPixel(layers.flatMap(mosaicsOf));
    const dpi = Math.min(Math.max(Math.ceil(ownDpi), DPI.least), DPI.most);
    const exact = this.viewOf(map, dpi);
    const view = { ...exact, width: Math.floor(exact.width), height: Math.floor(exact.height) };
    const query = { view, layers, format: PDF, symbolScale: dpi / SCREEN_DPI };
    await renderer.draw(query, (canvas) => addImagery(pdf, frame, canvas.toBitmap(), view), signal);

    const gridView = this.viewOf(map, SCREEN_DPI);
    const grids = buildGrids(gridView, map.grids, { symbolScale: 1, tiled: false, isSheet: true });
    const layouts = grids.map(({ style, lines }) => ({ style, strokes: strokesOf(lines, LINE_OPTIONS) }));
    inViewPixels(pdf, frame, gridView, () => addStrokes(pdf, paintedStrokes(layouts, LINE_OPTIONS)));
    pdf.lineWidth(0.5).rect(frame.left, frame.top, frame.width, frame.height).stroke();
    addMarginLabels(pdf, this.lettering, frame, gridView, grids);
    this.addMargin(map.scale, view, await captionsOf(renderer, query, grids));
    return { data: await bytesOf(pdf), query, dpi };
  }

  private viewOf(map: SheetMap, dpi: number): View {
    const width = (this.frame.width * dpi) / POINTS_PER_INCH;
    const height = (this.frame.height * dpi) / POINTS_PER_INCH;
    return { crs: map.crs, box: this.boxOf(map), width, height };
  }

  private addMargin(scale: number, view: View, captions: readonly string[]): void {
    const { pdf, lettering } = this;
    const { left, top, width, height } = this.frame;
    for (const [index, line] of this.titleLines.entries())
      lettering.write(line, [left, BLANK_EDGE + TITLE.points + index * TITLE.leading], TITLE.points);
    const footer = top + height + GUTTER;
    lettering.write(`Scale 1:${scale.toLocaleString('en-US')}`, [left, footer + 3.2 * MM], 9);
    const reminder = 'Print at actual size (100%).';
    lettering.write(
      reminder,
      [Math.min(left + 75 * MM, left + width - NORTH_DIAGRAM_WIDTH), footer + 3.2 * MM],
      CAPTION.points,
      1,
    );
    addScaleBar(pdf, lettering, [left + MM, footer + 8.6 * MM], scale);
    addNorthDiagram(pdf, lettering, [left + width, footer], view);
    for (const [index, line] of [...captions, ...this.creditLines].entries())
      lettering.write(line, [left, footer + SCALE_HEIGHT + (index + 1) * CAPTION.leading], CAPTION.points);
  }
}
