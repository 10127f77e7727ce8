import type { Point } from '../geo/box.js';
import { type Bitmap, createBitmap, type Rgb } from '../raster/bitmap.js';
import { drawLine } from '../raster/draw-line.js';
import { paintEarlierPhoto } from './earlier-photo.js';
import { SIDE_METRES } from './landmarks.js';
import { ease, fractal } from './noise.js';
import { lightOn, paintGround, SUN } from './photo-ground.js';
import { paintTrees } from './photo-trees.js';
import type { Building } from './roads.js';
import type { Terrain } from './terrain.js';

const ROOFS: readonly Rgb[] = [
  [150, 84, 66],
  [128, 130, 134],
  [84, 112, 100],
  [196, 196, 192],
  [122, 98, 78],
];
const CARS: readonly Rgb[] = [
  [240, 240, 240],
  [176, 40, 36],
  [40, 66, 128],
];

function paintStreams(canvas: Bitmap, { streams, shore }: Terrain): void {
  // Gravel bars first, then the water; both swell and narrow along the way.
  for (const isWater of [false, true]) {
    for (const { points, widthMetres } of streams) {
      for (let index = 0; index < points.length - 2; index++) {
        const [x, y] = points[index];
        if (shore.at(x, y) < (isWater ? 0 : 8)) continue;
        const swell = 1 + 0.5 * fractal(x, y, isWater ? 41 : 29, 1);
        // A stream grows shallow, like the lake, at its mouth.
        const depth = swell * ease(-10, 50, shore.at(x, y));
        const colour: Rgb = isWater
          ? [104 - 46 * depth, 138 - 52 * depth, 122 - 34 * depth]
          : [150, 146, 122];
        drawLine(canvas, points.slice(index, index + 3), colour, widthMetres * swell * (isWater ? 1 : 1.6));
      }
    }
  }
}

function paintRoads(canvas: Bitmap, { highway, lane, trails }: Terrain): void {
  for (const { points, widthMetres } of trails) drawLine(canvas, points, [178, 162, 130], widthMetres);
  drawLine(canvas, highway.points, [176, 168, 148], highway.widthMetres + 4);
  drawLine(canvas, lane.points, [186, 174, 150], lane.widthMetres);
  drawLine(canvas, highway.points, [108, 108, 110], highway.widthMetres);
  drawLine(canvas, highway.points, [214, 190, 110], 0.4);
  for (let index = 0, car = 0; index < highway.points.length - 1; index += 40 + ((car++ * 53) % 90)) {
    const [[x, y], [nextX, nextY]] = highway.points.slice(index, index + 2);
    const side = car % 2 ? 0.5 : -0.5;
    const asideX = (y - nextY) * side;
    const asideY = (nextX - x) * side;
    const body: Point[] = [
      [x + asideX, y + asideY],
      [nextX + asideX, nextY + asideY],
    ];
    drawLine(canvas, body, CARS[car % CARS.length], 1.9);
  }
}

/** A shadow, then the two pitches of the roof. */
function paintBuilding(canvas: Bitmap, { centre, ridge, length, width }: Building, roof: Rgb): void {
  const strip = (east: number, south: number, colour: Rgb, stripWidth: number): void => {
    const end = (along: number): Point => [
      centre[0] + east + ridge[0] * along,
      centre[1] + south + ridge[1] * along,
    ];
    drawLine(canvas, [end(-length / 2), end(length / 2)], colour, stripWidth);
  };
  strip(-4 * SUN[0], -4 * SUN[1], [40, 48, 50], width);
  for (const side of [-1, 1]) {
    const east = -ridge[1] * side;
    const south = ridge[0] * side;
    const lit = 0.95 + 0.4 * (east * SUN[0] + south * SUN[1]);
    const colour: Rgb = [roof[0] * lit, roof[1] * lit, roof[2] * lit];
    strip((east * width) / 4, (south * width) / 4, colour, width / 2 + 0.5);
  }
}

/** The terrain as aerial photographs of two years. The later has one metre to the pixel. */
export function paintPhotos(terrain: Terrain): { earlier: Bitmap; later: Bitmap } {
  const canvas = createBitmap(SIDE_METRES, SIDE_METRES);
  const light = lightOn(terrain);
  const pixels = new Int32Array(canvas.data.buffer, canvas.data.byteOffset, SIDE_METRES ** 2);
  paintGround(pixels, terrain, light);
  paintStreams(canvas, terrain);
  paintRoads(canvas, terrain);
  paintTrees(pixels, terrain, light);
  const earlier = paintEarlierPhoto(canvas, terrain);
  for (const [index, building] of terrain.buildings.entries()) {
    paintBuilding(canvas, building, ROOFS[index % ROOFS.length]);
  }
  return { earlier, later: canvas };
}
