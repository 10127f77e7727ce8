import t from 'tap';
import { createBitmap } from '../../raster/bitmap.js';
import { drawMessage } from '../../render/message.js';

function inkOf(width, height, text) {
  const canvas = createBitmap(width, height);
  drawMessage(canvas, text);
  const pixels = [];
  for (let index = 0; index < width * height; index++) {
    const [red, , , alpha] = canvas.data.subarray(index * 4, index * 4 + 4);
    if (alpha === 255) pixels.push({ x: index % width, y: Math.floor(index / width), red });
  }
  return pixels;
}

t.test('a message wraps inside the canvas, also within a long word', async (t) => {
  for (const text of ['The layer "DOQQ" is not defined. Try DOQ or DRG.', 'W'.repeat(40)]) {
    const pixels = inkOf(120, 200, text);
    t.ok(pixels.every(({ x }) => x > 1 && x < 118));
    t.ok(pixels.some(({ y }) => y > 45));
  }
});

t.test('a message is dark on a light strip, so it reads on any ground', async (t) => {
  const pixels = inkOf(200, 30, 'LayerNotDefined');
  t.ok(pixels.filter(({ red }) => red < 60).length > 100);
  t.ok(pixels.filter(({ red }) => red > 240).length > 100);
});

t.test('a message that is too long ends on a whole line', async (t) => {
  const pixels = inkOf(100, 50, 'many words, gjpq '.repeat(10_000));
  t.ok(pixels.length > 500);
  t.ok(pixels.every(({ y, red }) => y < 49 || red === 255));
});

t.test('any text goes on any canvas', async (t) => {
  for (const text of ['', '\n\n', '地図 🌍\t\0\ud800', 'x'.repeat(100_000)]) {
    for (const [width, height] of [
      [1, 1],
      [3, 500],
      [2000, 2],
    ])
      t.doesNotThrow(() => inkOf(width, height, text));
  }
});
