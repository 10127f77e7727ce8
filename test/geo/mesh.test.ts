import t from 'tap';
import { LON_LAT, WEB_MERCATOR } from '../../geo/crs.js';
import { meshSteps, splitCell } from '../../geo/mesh.js';
import { utmCrs } from '../../geo/utm.js';
import { crsToPixel, pixelToCrs } from '../../geo/view.js';

const EVERYWHERE = { minX: -1e9, minY: -1e9, maxX: 1e9, maxY: 1e9 };
const buildMesh = (rect, project, unitsPerPixel) =>
  [...meshSteps(rect, { project, box: EVERYWHERE, unitsPerPixel })].flat();
const boxOf = (minX, minY, maxX, maxY) => ({ minX, minY, maxX, maxY });

const VIEWS = {
  'a zone in lon/lat': [LON_LAT, boxOf(-99, 40, -87, 50), utmCrs(15)],
  'Mercator, even about the equator': [WEB_MERCATOR, boxOf(-2e7, -2e7, 2e7, 2e7), LON_LAT],
  'the next zone, with long, thin pixels': [utmCrs(14), boxOf(0, 4e6, 2e6, 4.01e6), utmCrs(15)],
};

for (const [name, [crs, box, source]] of Object.entries(VIEWS)) {
  t.test(name, async (t) => {
    const view = { crs, box, width: 700, height: 500 };
    let calls = 0;
    const project = (pixel) => {
      calls++;
      return source.fromLonLat(crs.toLonLat(pixelToCrs(view, pixel)));
    };
    const cells = buildMesh({ left: 0, top: 0, ...view }, project, 1 / source.metresPerUnit);
    t.equal(
      cells.reduce((area, cell) => area + cell.width * cell.height, 0),
      700 * 500,
      'the cells cover the view once',
    );
    t.ok(calls < (700 * 500) / 20, `${calls} projections, not one per pixel`);
    const errors = cells.flatMap(({ left, top, width, height, corners: [nw, ne, sw, se] }) =>
      [
        [0.3, 0.8],
        [0.7, 0.4],
        [0.9, 0.1],
      ].map(([u, v]) => {
        const mixed = [0, 1].map(
          (i) => (nw[i] * (1 - u) + ne[i] * u) * (1 - v) + (sw[i] * (1 - u) + se[i] * u) * v,
        );
        const [column, row] = crsToPixel(view, crs.fromLonLat(source.toLonLat(mixed)));
        return Math.hypot(column - (left + u * width), row - (top + v * height));
      }),
    );
    t.ok(Math.max(...errors) <= 1 / 8, `off by ${Math.max(...errors)} px at most`);
  });
}

t.test('no cell spans a tear', async (t) => {
  const torn = ([column, row]) => [column < 100.3 ? column : column - 360, row];
  const cells = buildMesh({ left: 0, top: 0, width: 200, height: 50 }, torn, 1);
  t.same(
    cells.filter(({ corners, width }) => Math.abs(corners[1][0] - corners[0][0] - width) > 1e-6),
    [],
  );
});

t.test('a pixel larger than the limit is sampled at its centre', async (t) => {
  const cell = {
    left: 0,
    top: 0,
    width: 1,
    height: 1,
    corners: [
      [0, 0],
      [9000, 0],
      [0, 50],
      [9000, 50],
    ],
  };
  t.same(splitCell(cell, 400)[0].corners, new Array(4).fill([4500, 25]));
});

t.test('a box so thin that rounding spans many pixels is still one cell', async (t) => {
  const view = {
    crs: LON_LAT,
    box: boxOf(-92.999, 47.406, -92.9989, 47.40600000001),
    width: 1000,
    height: 1000,
  };
  const project = (pixel) => utmCrs(15).fromLonLat(pixelToCrs(view, pixel));
  t.equal(buildMesh({ left: 0, top: 0, ...view }, project, 1).length, 1);
});
