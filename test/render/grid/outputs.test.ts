import t from 'tap';
import { pixelToCrs } from '../../../geo/view.js';
import { createBitmap, premultiply } from '../../../raster/bitmap.js';
import { sharp } from '../../../raster/sharp.js';
import { gridsAsSvg } from '../../../render/grid/grids-as-svg.js';
import { drawLegend } from '../../../render/grid/legend.js';
import { findGridStyle, GRID_STYLES } from '../../../render/grid/styles.js';
import { draw, layOut, stylesOf, viewAround } from './views.js';

const BOTH = 'UtmGrid,GeoGrid_Blue';

t.test('there are nine colours of each grid, found in any letter case', async (t) => {
  t.equal(new Set(GRID_STYLES.map(({ name }) => name)).size, 18);
  t.match(findGridStyle('utmGRID'), { name: 'UtmGrid', kind: 'utm', colour: [218, 165, 32] });
  t.match(findGridStyle('geogrid_cyan'), { kind: 'geographic', colour: [0, 255, 255] });
  t.equal(findGridStyle('constructor'), undefined);
});

t.test('of two styles of one grid, the last is drawn', async (t) => {
  const view = viewAround(26911, [-119, 37], 1000, 200, 200);
  t.ok(draw(view, 'UtmGrid,UtmGrid_Red').data.equals(draw(view, 'UtmGrid_Red').data));
});

const MOSAICS = [
  ['in one zone', viewAround(26911, [-119.46, 37.83], 3000, 768, 768), 1],
  ['across a zone edge', viewAround(3857, [-120, 37.83], 3e4, 768, 768), 1],
  ['far north, at twice the resolution', viewAround(3857, [18, 62], 1e6, 1024, 1024), 2],
  ['across 180 degrees and the equator', viewAround(4326, [180, 0], 12, 768, 768), 1],
  ['of the world', viewAround(3857, [0, 0], 40_075_016.686, 1024, 1024), 1],
];

for (const [name, view, symbolScale] of MOSAICS) {
  t.test(`tiles join into one map ${name}`, async (t) => {
    const options = { tiled: true, symbolScale };
    const whole = draw(view, BOTH, options).data;
    t.ok(layOut(view, BOTH, options).every(({ labels }) => labels.length >= 3));
    // Where a line grazes a label's box, a hundredth of a pixel across moves the line's end much further along.
    const ends = layOut(view, BOTH, options).flatMap(({ strokes }) =>
      strokes.flatMap(({ path }) => [path[0], path.at(-1)]),
    );
    const isLineEnd = (pixel) =>
      ends.some(
        ([x, y]) => Math.hypot(x - 0.5 - (pixel % view.width), y - 0.5 - Math.floor(pixel / view.width)) < 1,
      );
    let worst = 0;
    for (let top = 0; top < view.height; top += 256) {
      for (let left = 0; left < view.width; left += 256) {
        const [minX, maxY] = pixelToCrs(view, [left, top]);
        const [maxX, minY] = pixelToCrs(view, [left + 256, top + 256]);
        const tile = { crs: view.crs, box: { minX, minY, maxX, maxY }, width: 256, height: 256 };
        draw(tile, BOTH, options).data.forEach((value, index) => {
          const at = ((top + (index >> 10)) * view.width + left) * 4 + (index & 1023);
          const difference = Math.abs(value - whole[at]);
          if (difference > worst && !isLineEnd(at >> 2)) worst = difference;
        });
      }
    }
    // Each tile cuts a curve into its own chords, to a tenth of a pixel.
    t.ok(worst < 40, `worst difference ${worst}`);
  });
}

t.test('the SVG shows what the bitmap shows, with no font', async (t) => {
  const view = viewAround(26911, [-119.46, 37.83], 2e5);
  const group = gridsAsSvg(view, stylesOf(BOTH), { symbolScale: 1.5, tiled: false });
  t.notMatch(group, /<text|font/);
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="800" height="600">${group}</svg>`;
  const expected = await sharp(Buffer.from(svg)).raw().toBuffer();
  premultiply(expected);
  const { data } = draw(view, BOTH, { symbolScale: 1.5 });
  const inked = data.filter((value) => value > 100).length;
  t.ok(inked > 20_000);
  t.ok(data.filter((value, index) => Math.abs(value - expected[index]) > 100).length < inked / 500);
});

t.test("a legend has lines of the style's colour over the ground", async (t) => {
  for (const size of [20, 300]) {
    for (const style of GRID_STYLES) {
      const canvas = createBitmap(size, size);
      drawLegend(canvas, style);
      const isColour = (at) =>
        [...style.colour, 255].every((value, part) => Math.abs(canvas.data[at * 4 + part] - value) < 40);
      const count = Array.from({ length: size * size }).filter((_, at) => isColour(at)).length;
      t.ok(count > size && count < (size * size) / 3 && canvas.data[3] === 0, `${style.name} at ${size} px`);
    }
  }
});

t.test('a line stands out even on ground of its own colour', async (t) => {
  const view = viewAround(26911, [-119.46, 37.83], 3000, 200, 200);
  for (const { name, colour } of GRID_STYLES.filter(({ kind }) => kind === 'utm')) {
    const { data } = draw(view, name);
    const luma = ([red, green, blue]) => 0.299 * red + 0.587 * green + 0.114 * blue;
    const overGround = (at) =>
      colour.map((value, channel) => data[at + channel] + value * (1 - data[at + 3] / 255));
    const contrasts = Array.from({ length: 100 }, (_, index) =>
      Math.abs(luma(overGround(4 * (150 * 200 + 100 + index))) - luma(colour)),
    );
    t.ok(Math.max(...contrasts) > 30, `${name}: ${Math.max(...contrasts).toFixed()} of 255`);
  }
});
