import t from 'tap';
import { applyAffine } from '../../geo/affine.js';
import { contains, latticeOf } from '../../geo/box.js';
import { unshiftedCrs } from '../../geo/systems/build-crs.js';
import { describeCode } from '../../geo/systems/describe-crs.js';
import { readSource, worstDifference, writeFiles, writeGeoTiff } from '../support/sources.js';
import { placedAt } from '../support/tiff-writer.js';

const square = (west, south, east, north) => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
  [west, south],
];
const geoJson = (value) => writeFiles({ 'clip.geojson': JSON.stringify(value) })[0];
const inDegrees = (west) => writeGeoTiff({ ...placedAt(4326, west, 30, 1), pixel: (x, y) => x + y });

t.test("a box in the sheet's own datum keeps exactly the pixels that it touches", async (t) => {
  const box = { minX: -95.75, minY: 47.375, maxX: -95.625, maxY: 47.5 };
  const path = writeGeoTiff({ ...placedAt(26715, 290_000, 5_267_000, 100), width: 150, height: 200 });
  const source = await readSource(path, { clip: '-95.75, 47.375, -95.625, 47.5' });
  t.ok(source.width < 105 && source.height < 148, 'cropped');
  const plane = unshiftedCrs(describeCode(26715));
  const touches = (x, y, margin) =>
    latticeOf({ minX: x - margin, minY: y - margin, maxX: x + 1 + margin, maxY: y + 1 + margin }, 1).some(
      (pixel) => contains(box, plane.toLonLat(applyAffine(source.pixelToCrs, pixel))),
    );
  const wrong = [];
  for (let y = 0; y < source.height; y++) {
    for (let x = 0; x < source.width; x++) {
      if (source.at(x, y)[3] ? !touches(x, y, 0.1) : touches(x, y, -0.01)) wrong.push([x, y]);
    }
  }
  t.same(wrong, []);
});

t.test('a box along pixel borders takes no pixel beyond them', async (t) => {
  const source = await readSource(inDegrees(0), { clip: '5,10,15,28' });
  t.same([source.width, source.height, source.pixelToCrs], [10, 18, [5, 1, 0, 28, 0, -1]]);
  t.equal(
    worstDifference(source, (x, y) => [...Array(3).fill(x + 5 + y + 2), 255]),
    0,
  );
});

t.test('a box across 180 degrees, and one far larger than the image', async (t) => {
  const across = await readSource(inDegrees(160), { clip: '175,0,-175,30' });
  t.same([across.pixelToCrs[0], across.width], [175, 10]);
  for (const path of [writeGeoTiff({}), writeGeoTiff(placedAt(3031, -20_000, 15_000, 1000))]) {
    const whole = await readSource(path, { clip: '-180,-90,180,90' });
    t.same([whole.width, whole.height, worstDifference(whole, () => [9, 9, 9, 255])], [40, 30, 0]);
  }
});

t.test('GeoJSON: holes stay empty, and features that overlap add up', async (t) => {
  const feature = (type, coordinates) => ({ type: 'Feature', geometry: { type, coordinates } });
  const features = [
    feature('Polygon', [square(0, 0, 20, 30), square(2, 20, 6, 28)]),
    feature('MultiPolygon', [[square(10, 0, 40, 10)]]),
    feature('Point', [30, 25]),
  ];
  const source = await readSource(inDegrees(0), { clip: geoJson({ type: 'FeatureCollection', features }) });
  const isKept = (x, y) => (x < 20 || y >= 20) && !(x >= 2 && x < 6 && y >= 2 && y < 10);
  t.equal(
    worstDifference(source, (x, y) => (isKept(x, y) ? [x + y, x + y, x + y, 255] : [0, 0, 0, 0])),
    0,
  );
});

t.test('GeoJSON in a system that it names', async (t) => {
  const polygon = { type: 'Polygon', coordinates: [square(500_011, 4_999_951, 500_029, 4_999_989)] };
  const crs = { type: 'name', properties: { name: 'urn:ogc:def:crs:EPSG::26915' } };
  const source = await readSource(writeGeoTiff({}), { clip: geoJson({ ...polygon, crs }) });
  t.same([source.width, source.height], [10, 20]);
  await t.rejects(
    readSource(writeGeoTiff({}), { clip: geoJson(polygon) }),
    /\[500011,4999951\] is not a longitude and latitude/,
  );
});

t.test('a clip that cannot be meant', async (t) => {
  const clip = (option) => readSource(inDegrees(0), { clip: option });
  await t.rejects(clip('50,0,60,10'), /--clip 50,0,60,10 cannot be used: it leaves nothing.* longitude 20/);
  for (const box of ['1,2,3', '15,10,5,28', '5,28,15,10', '5,10,15,99'])
    await t.rejects(clip(box), /west,south,east,north/);
  await t.rejects(clip('none.geojson'), /no such file/);
  await t.rejects(clip(geoJson({ type: 'Point', coordinates: [1, 2] })), /no GeoJSON polygon/);
});
