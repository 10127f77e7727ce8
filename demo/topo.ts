import type { Point } from '../geo/box.js';
import { type Bitmap, createBitmap, packedPixels, packOpaque, type Rgb } from '../raster/bitmap.js';
import { blend } from '../raster/blend.js';
import { drawLine } from '../raster/draw-line.js';
import { SIDE_METRES, SUMMITS } from './landmarks.js';
import { inscribe, spaceFor } from './lettering.js';
import { level } from './ramp.js';
import type { ScalarGrid } from './scalar-grid.js';
import type { Terrain } from './terrain.js';
import {
  BLACK,
  BLUE,
  BROWN,
  INDEX_CONTOUR_METRES,
  inscriptionsOf,
  onSheet,
  TOPO_METRES_PER_PIXEL,
  topNear,
} from './topo-names.js';

const CONTOUR_METRES = 10;
const PAPER: Rgb = [255, 254, 250];
const WOODLAND: Rgb = [206, 232, 172];
const WATER: Rgb = [176, 220, 244];
const RED: Rgb = [214, 44, 40];
/** The share of the ground under trees from which it is tinted. */
const WOODED = 0.27;

/** A field along one row of the sheet, with how many pixels each lies from any value's isoline. */
class Scanline {
  private above: Float32Array;
  values: Float32Array;

  constructor(
    private readonly field: ScalarGrid,
    width: number,
  ) {
    this.above = new Float32Array(width);
    this.values = new Float32Array(width);
    field.readRow(0, this.values);
  }

  moveTo(row: number): void {
    [this.above, this.values] = [this.values, this.above];
    this.field.readRow((row + 0.5) * TOPO_METRES_PER_PIXEL, this.values);
  }

  /** Positive where the field is greater than `isoline`. */
  pixelsFrom(isoline: number, column: number): number {
    const value = this.values[column];
    const east = value - this.values[column === 0 ? 1 : column - 1];
    const south = value - this.above[column];
    return (value - isoline) / Math.sqrt(east * east + south * south + 1e-9);
  }
}

/** Woodland, contours and lakes. */
function paintAreas(sheet: Bitmap, terrain: Terrain, elevation: ScalarGrid, lettered: Uint8Array): void {
  const pixels = packedPixels(sheet);
  const paper = packOpaque(PAPER) | 0;
  const woodland = packOpaque(WOODLAND) | 0;
  const brown = packOpaque(BROWN) | 0;
  const water = packOpaque(WATER) | 0;
  const blue = packOpaque(BLUE) | 0;
  const lines = [elevation, terrain.forest.blurred(), terrain.shore].map(
    (field) => new Scanline(field, sheet.width),
  );
  const [heights, woods, shores] = lines;
  const paintRow = (start: number): void => {
    for (let column = 0; column < sheet.width; column++) {
      const excess = woods.values[column] - WOODED;
      let colour = excess > 0 ? woodland : paper;
      if (Math.abs(excess) < 0.03)
        colour = blend(paper, woodland, level(0.5 + woods.pixelsFrom(WOODED, column)));
      if (lettered[start + column] === 0) {
        const contour = ((heights.values[column] / CONTOUR_METRES + 0.5) | 0) * CONTOUR_METRES;
        const reach = contour % INDEX_CONTOUR_METRES === 0 ? 1.4 : 0.85;
        const ink = reach - Math.abs(heights.pixelsFrom(contour, column));
        if (ink > 0) colour = blend(colour, brown, level(ink));
      }
      if (shores.values[column] < 10) {
        const ashore = shores.pixelsFrom(0, column);
        colour = blend(blend(colour, water, level(0.5 - ashore)), blue, level(1.2 - Math.abs(ashore)));
      }
      pixels[start + column] = colour;
    }
  };
  for (let row = 0; row < sheet.height; row++) {
    for (const line of lines) line.moveTo(row);
    paintRow(row * sheet.width);
  }
}

/** `drawn` points of every `period`. */
function dashes(points: readonly Point[], drawn: number, period: number): Point[][] {
  return points.flatMap((_, index) => (index % period === 0 ? [points.slice(index, index + drawn + 1)] : []));
}

function drawRoutes(sheet: Bitmap, { streams, trails, highway, lane, buildings, shore }: Terrain): void {
  const draw = (points: readonly Point[], ink: Rgb, widthPixels: number): void =>
    drawLine(
      sheet,
      points.map((point) => onSheet(point)),
      ink,
      widthPixels,
    );
  for (const { points, widthMetres } of streams) {
    draw(
      points.filter(([x, y]) => shore.at(x, y) > -2),
      BLUE,
      1 + widthMetres / 5,
    );
  }
  for (const { points } of trails) for (const dash of dashes(points, 3, 5)) draw(dash, BLACK, 1.2);
  draw(lane.points, BLACK, 4.5);
  draw(lane.points, PAPER, 2.5);
  draw(highway.points, BLACK, 6);
  draw(highway.points, PAPER, 4);
  for (const dash of dashes(highway.points, 14, 24)) draw(dash, RED, 4);
  for (const { centre, ridge, length, width } of buildings) {
    const end = (along: number): Point => [centre[0] + ridge[0] * along, centre[1] + ridge[1] * along];
    draw([end(-length / 2), end(length / 2)], BLACK, width / TOPO_METRES_PER_PIXEL);
  }
}

/** Strokes of a symbol, each as x, y, x, y in pixels from its centre. */
const MARSH = [
  [-6, 0, 6, 0],
  [0, 0, 0, -5],
  [-2, 0, -3.5, -4],
  [2, 0, 3.5, -4],
];
const SPOT_HEIGHT = [
  [-3, -3, 3, 3],
  [-3, 3, 3, -3],
];

function drawSymbol(sheet: Bitmap, strokes: readonly number[][], position: Point, ink: Rgb): void {
  const [x, y] = onSheet(position).map((pixels) => Math.floor(pixels) + 0.5);
  for (const [fromX, fromY, toX, toY] of strokes) {
    drawLine(
      sheet,
      [
        [x + fromX, y + fromY],
        [x + toX, y + toY],
      ],
      ink,
      1,
    );
  }
}

function drawMarshes(sheet: Bitmap, { meadow, bank, clearing, shore }: Terrain, lettered: Uint8Array): void {
  for (let y = 30, row = 0; y < SIDE_METRES; y += 26, row++) {
    for (let x = 30 + (row % 2) * 24; x < SIDE_METRES; x += 48) {
      const isWet = meadow.at(x, y) > 0.98 && bank.at(x, y) > 14 && bank.at(x, y) < 47;
      const [column, line] = onSheet([x, y]);
      const isClear = clearing.at(x, y) > 40 && shore.at(x, y) > 16 && !lettered[line * sheet.width + column];
      if (isWet && isClear) drawSymbol(sheet, MARSH, [x, y], BLUE);
    }
  }
}

/** The terrain as a topographic sheet in the manner of the USGS. */
export function drawTopo(terrain: Terrain): Bitmap {
  const sheet = createBitmap(SIDE_METRES / TOPO_METRES_PER_PIXEL, SIDE_METRES / TOPO_METRES_PER_PIXEL);
  const elevation = terrain.elevation.blurred();
  const inscriptions = inscriptionsOf(terrain, elevation);
  const lettered = spaceFor(sheet, inscriptions);
  paintAreas(sheet, terrain, elevation, lettered);
  drawMarshes(sheet, terrain, lettered);
  drawRoutes(sheet, terrain);
  for (const { centre } of SUMMITS) drawSymbol(sheet, SPOT_HEIGHT, topNear(elevation, centre), BLACK);
  for (const inscription of inscriptions) inscribe(sheet, inscription);
  return sheet;
}
