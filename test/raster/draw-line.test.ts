import t from 'tap';
import { createBitmap } from '../../raster/bitmap.js';
import { drawLine } from '../../raster/draw-line.js';

const RED = [255, 0, 0] as const;
const alphas = ({ data }) => [...data].filter((_, index) => index % 4 === 3);
const ink = (bitmap) => alphas(bitmap).reduce((sum, alpha) => sum + alpha / 255, 0);

t.test('a line shares its width between the pixels that it covers', async (t) => {
  const canvas = createBitmap(4, 1);
  drawLine(
    canvas,
    [
      [1.75, -5],
      [1.75, 5],
    ],
    RED,
    1,
  );
  t.same([...canvas.data], [0, 0, 0, 0, 191, 0, 0, 191, 64, 0, 0, 64, 0, 0, 0, 0], 'premultiplied');
});

t.test('the ink of a line is its length times its width, at any angle', async (t) => {
  for (const width of [0.3, 1.25, 9]) {
    for (let angle = 0.1; angle < 2 * Math.PI; angle += 0.37) {
      const canvas = createBitmap(140, 140);
      drawLine(
        canvas,
        [
          [70, 70],
          [70 + 60 * Math.cos(angle), 70 + 60 * Math.sin(angle)],
        ],
        RED,
        width,
      );
      t.ok(Math.abs(ink(canvas) / (60 * width) - 1) < 0.03, `width ${width}, angle ${angle.toFixed(2)}`);
    }
  }
});

t.test('joints leave no gap and no blot', async (t) => {
  const canvas = createBitmap(100, 100);
  const arc = Array.from({ length: 101 }, (_, step): [number, number] => [
    50 + 35 * Math.cos((step * Math.PI) / 60),
    50 + 35 * Math.sin((step * Math.PI) / 60),
  ]);
  drawLine(canvas, arc, RED, 8);
  const errors = alphas(canvas).map((alpha, index) => {
    // The arc's two ends are in the upper right quarter.
    if (index % 100 > 60 && index < 5500) return 0;
    const radius = Math.hypot((index % 100) - 49.5, Math.floor(index / 100) - 49.5);
    return Math.abs(alpha - 255 * Math.max(0, Math.min(1, 4.5 - Math.abs(radius - 35))));
  });
  t.ok(Math.max(...errors) < 8);
});

t.test('lines with no length, or beside the canvas, draw nothing', async (t) => {
  const canvas = createBitmap(8, 8);
  drawLine(canvas, [], RED, 2);
  drawLine(
    canvas,
    [
      [3, 3],
      [3, 3],
    ],
    RED,
    2,
  );
  drawLine(
    canvas,
    [
      [11, -4],
      [11, 20],
    ],
    RED,
    2,
  );
  t.equal(ink(canvas), 0);
});
