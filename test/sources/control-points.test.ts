import t from 'tap';
import { applyAffine } from '../../geo/affine.js';
import { esriAuxXml, sidecarsOf } from '../support/control-point-files.js';
import { metresBetween, readSource, UNPLACED, writeGeoTiff } from '../support/sources.js';

const turned = (column, row) => [-93 + 1e-4 * column + 2e-5 * row, 45 + 1e-5 * column - 1e-4 * row];
const CORNERS = [
  [0, 0],
  [40, 0],
  [40, 30],
  [0, 30],
];
const pointsOf = (pixels, groundOf) => pixels.map((pixel) => [...pixel, ...groundOf(...pixel)]);
const missAt = ({ crs, pixelToCrs }, pixel, groundOf) =>
  metresBetween(crs.toLonLat(applyAffine(pixelToCrs, pixel)), groundOf(...pixel));
const tagged = (points, more) =>
  readSource(
    writeGeoTiff({
      ...UNPLACED,
      geoKeys: { 1024: 2, 2048: 4269 },
      tiepoints: points.flatMap(([column, row, x, y]) => [column, row, 0, x, y, 0]),
      ...more,
    }),
  );

t.test("every program's control points give one place, however the text is saved", async (t) => {
  const savings = [
    (text) => text,
    (text) => Buffer.from(`\ufeff${text.replace(/\r?\n/g, '\r\n')}`, 'utf16le'),
    (text) => `\ufeff${text.replace(/\r?\n/g, '\r')}\r\r\x1a`,
  ];
  for (const [program, sidecars] of Object.entries(sidecarsOf(pointsOf(CORNERS, turned)))) {
    const [[name, text]] = Object.entries(sidecars);
    for (const save of savings) {
      const source = await readSource(writeGeoTiff(UNPLACED, { [name]: save(text) }));
      t.ok(missAt(source, [13, 7], turned) < 0.001, program);
      t.match(source.notes, [/Placed by 4 control points, with an affine.* 0.00 px/]);
    }
  }
  t.ok(missAt(await tagged(pointsOf(CORNERS, turned)), [13, 7], turned) < 0.001, 'GeoTIFF');
});

t.test("ArcGIS's points move an image that has a position already, and other sidecars do not", async (t) => {
  const links = pointsOf(CORNERS, turned).map(([column, row, ...ground]) => [
    500_000 + 2 * column,
    5e6 - 2 * row,
    ...ground,
  ]);
  const moved = await readSource(writeGeoTiff({}, { 'image.tif.aux.xml': esriAuxXml(links) }));
  t.ok(missAt(moved, [13, 7], turned) < 0.001);
  const { MapInfo, QGIS } = sidecarsOf(pointsOf(CORNERS, turned));
  t.same(
    (await readSource(writeGeoTiff({}, { ...MapInfo, ...QGIS }))).pixelToCrs,
    [500_000, 2, 0, 5e6, 0, -2],
  );
});

t.test('the simplest transformation that fits is taken', async (t) => {
  const size = { width: 400, height: 300 };
  const lattice = [0, 100, 200, 300].flatMap((row) => [0, 100, 200, 300, 400].map((column) => [column, row]));
  const bowed = (column, row) => turned(column, row + 1e-4 * (column - 200) ** 2);
  const waved = (column, row) => turned(column, row + 1e-6 * (column - 200) ** 3);
  const dented = (column, row) => turned(column + (column === 200 && row === 100 ? 6 : 0), row);
  for (const [groundOf, method] of [
    [bowed, /order 2/],
    [waved, /order 3/],
    [dented, /thin-plate spline.*at point 8/],
  ]) {
    const source = await tagged(pointsOf(lattice, groundOf), size);
    t.match(source.notes, [method]);
    t.ok(missAt(source, [200, 100], groundOf) < 2, 'within a fifth of a pixel');
  }
});

t.test('control points that cannot be right are refused', async (t) => {
  await t.rejects(
    tagged(
      pointsOf(
        [
          [0, 0],
          [10, 10],
          [20, 20],
        ],
        turned,
      ),
    ),
    /do not lie on one line/,
  );
  await t.rejects(tagged(pointsOf([...CORNERS, [900, 900]], turned)), /point 5 is at pixel 900, 900/);
  await t.rejects(tagged([...pointsOf(CORNERS, turned), [20, 15, -92, 45]]), /contradict each other/);
  const refused = (sidecars, message) => t.rejects(readSource(writeGeoTiff(UNPLACED, sidecars)), message);
  await refused(
    { 'image.points': 'mapX,mapY,pixelX,pixelY,enable\n1,5,2,5,0,0,1' },
    /image.points.*line 2.*decimal point/,
  );
  await refused({ 'image.tab': 'Type "RASTER"\n(1,5,2,5) (0,0)' }, /image.tab.*line 2/);
  await refused({ 'image.map': 'MAP\nEND' }, /image.map.*OziExplorer/);
});
