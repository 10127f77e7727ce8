import t from 'tap';
import { createBitmap } from '../../raster/bitmap.js';
import { drawText } from '../../raster/draw-text.js';
import { textAsSvgPath, textWidth } from '../../raster/font.js';
import { sharp } from '../../raster/sharp.js';

function drawn(text, left = 4, halo = undefined) {
  const canvas = createBitmap(400, 40);
  drawText(canvas, { text, left, baseline: 28, fontPixels: 24 }, [0, 0, 0], halo);
  return canvas.data;
}

t.test("glyphs match librsvg's rendering of the same outlines", async (t) => {
  const text = '0123456789°′″ NSEW km Zone @&';
  const path = textAsSvgPath({ text, left: 4, baseline: 28, fontPixels: 24 });
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="400" height="40"><path d="${path}"/></svg>`;
  const expected = await sharp(Buffer.from(svg)).raw().toBuffer();
  const actual = drawn(text);
  t.ok(expected.filter((alpha) => alpha === 255).length > 800);
  // A glyph's position is rounded to a quarter of a pixel.
  t.equal(actual.filter((value, index) => Math.abs(value - expected[index]) > 64).length, 0);
});

t.test('a halo surrounds the ink', async (t) => {
  const [plain, haloed] = [drawn('48°N'), drawn('48°N', 4, [255, 255, 255])];
  const inked = [...plain.keys()].filter((index) => plain[index] === 255);
  t.ok(inked.length > 100);
  t.ok(inked.every((index) => [-12, 12, -4800, 4800].every((step) => haloed[index + step] === 255)));
});

t.test('a character that the font lacks becomes one question mark', async (t) => {
  t.same(drawn('a地🌍\0b'), drawn('a???b'));
  t.equal(textWidth('🌍', 10), textWidth('?', 10));
});

t.test("text past the canvas's edge does not wrap round", async (t) => {
  const data = drawn('WWW', 390);
  t.ok(data.some((value) => value > 0));
  t.ok(data.every((value, index) => value === 0 || (index >> 2) % 400 >= 390));
});
