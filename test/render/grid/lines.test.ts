import t from 'tap';
import { contains, grow, isFinitePoint } from '../../../geo/box.js';
import { centralMeridian, utmCrs, zoneOf } from '../../../geo/utm.js';
import { crsToPixel, pixelToCrs } from '../../../geo/view.js';
import { ALBERS, draw, FEET, layOut, POLAR, viewAround } from './views.js';

const pixelOf = (view, lonLat) => crsToPixel(view, view.crs.fromLonLat(lonLat));
const lonLatOf = (view, pixel) => view.crs.toLonLat(pixelToCrs(view, pixel));
const nearest = (value, interval) => Math.round(value / interval) * interval;
const turnOf = (longitude, like) => longitude + nearest(like - longitude, 360);

/** Points of every drawn segment, not only its ends. */
function pointsOn([{ strokes }]) {
  return strokes.flatMap(({ path }) =>
    path
      .slice(1)
      .flatMap(([x, y], index) =>
        [0.01, 0.3, 0.5, 0.99].map((share) => [
          x + (path[index][0] - x) * share,
          y + (path[index][1] - y) * share,
        ]),
      ),
  );
}

/** For a place: the nearest points of the true lines. */
const onGraticule =
  ([lonStep, latStep]) =>
  ([lon, lat]) => [
    [nearest(lon, lonStep), lat],
    [lon, nearest(lat, latStep)],
  ];
const onUtmGrid =
  (step) =>
  ([lon, lat]) => {
    const plane = utmCrs(zoneOf([lon, lat]));
    const [easting, northing] = plane.fromLonLat([lon, lat]);
    const onLines = [
      [nearest(easting, step), northing],
      [easting, nearest(northing, step)],
    ].map(plane.toLonLat);
    return [
      ...onLines.map(([x, y]) => [turnOf(x, lon), y]),
      [nearest(lon, 6), lat],
      ...[-80, 0, 84].map((limit) => [lon, limit]),
    ];
  };

const CASES = [
  ['200 m, native', viewAround(26911, [-119.46, 37.83], 200), 'UtmGrid', onUtmGrid(20)],
  ['2,000 km, native', viewAround(26911, [-119.46, 37.83], 2e6), 'UtmGrid', onUtmGrid(200_000)],
  ['a zone edge at 20 m', viewAround(3857, [-120, 37.83], 20), 'UtmGrid', onUtmGrid(2)],
  ['a zone edge in degrees', viewAround(4326, [-120, 37.83], 0.2), 'UtmGrid', onUtmGrid(5000)],
  ['180 degrees and the equator', viewAround(3857, [180, 0], 9e5), 'UtmGrid', onUtmGrid(100_000)],
  ['180 degrees from zone 60', viewAround(32760, [180, -40], 3e5), 'UtmGrid', onUtmGrid(50_000)],
  ["UTM's northern end", viewAround(POLAR, [11, 84], 2e5), 'UtmGrid', onUtmGrid(20_000)],
  ['feet', viewAround(FEET, [-110, 33], 30_000), 'UtmGrid', onUtmGrid(1000)],
  ['20 km', viewAround(26911, [-119.46, 37.83], 2e4), 'GeoGrid', onGraticule([2 / 60, 1 / 60])],
  ['Albers', viewAround(ALBERS, [-96, 39], 5e6), 'GeoGrid', onGraticule([5, 5])],
  ['the pole', viewAround(POLAR, [0, 90], 6e6), 'GeoGrid', onGraticule([15, 5])],
  ['beyond 180 degrees', viewAround(4326, [180, 0], 700), 'GeoGrid', onGraticule([45, 45])],
];

for (const [name, view, style, truth] of CASES) {
  t.test(`${style} lies on true lines and never jumps: ${name}`, async (t) => {
    const errors = pointsOn(layOut(view, style)).flatMap((pixel) => {
      const lonLat = lonLatOf(view, pixel);
      if (!isFinitePoint(lonLat)) return [];
      const distances = truth(lonLat)
        .map((point) => pixelOf(view, point))
        .filter(isFinitePoint)
        .map(([x, y]) => Math.hypot(x - pixel[0], y - pixel[1]));
      return [Math.min(...distances)];
    });
    t.ok(errors.length > 50);
    t.ok(Math.max(...errors) < 0.15, `worst ${Math.max(...errors)} px`);
  });
}

t.test('every crossing of every zone in view is inked', async (t) => {
  const view = viewAround(3857, [179, 1], 9e5);
  const { data } = draw(view, 'UtmGrid');
  const [{ labels }] = layOut(view, 'UtmGrid');
  const inked = [];
  for (const zone of [60, 1, -60, -1]) {
    for (let index = 0; index < 80; index++) {
      const northing = (Math.floor(index / 10) + 1) * 1e5;
      const [lon, lat] = utmCrs(zone).toLonLat([(index % 10) * 1e5, zone > 0 ? northing : 1e7 - northing]);
      const pixel = pixelOf(view, [turnOf(lon, 180), lat]);
      const isShown = contains({ minX: 0, minY: 0, maxX: 799, maxY: 599 }, pixel);
      if (!isShown || Math.abs(lon - centralMeridian(zone)) > 3) continue;
      if (labels.some(({ box }) => contains(grow(box, 1), pixel))) continue;
      inked.push(data[(Math.floor(pixel[1]) * 800 + Math.floor(pixel[0])) * 4 + 3] > 200);
    }
  }
  t.ok(inked.length > 30);
  t.ok(inked.every(Boolean));
});

t.test('a line is centred on its easting', async (t) => {
  const view = {
    ...viewAround(26911, [-119, 37], 1),
    box: { minX: 282_949.7, minY: 4_189_030, maxX: 283_749.7, maxY: 4_189_630 },
  };
  const { data } = draw(view, 'UtmGrid_White');
  const row = (channel) =>
    [247, 248, 249, 250, 251, 252].map((column) => data[(280 * 800 + column) * 4 + channel]);
  t.same(
    row(0).map((red) => Math.round(red / 25.5) / 10),
    // The last tenth is the casing's own dark grey.
    [0, 0, 0.4, 0.9, 0.1, 0],
    '283,000 m is at 250.3 px, so the line covers 249.675 to 250.925',
  );
  t.same(row(3), [0, 12, 186, 247, 104, 0], 'and its casing, which is 60% opaque, covers 248.925 to 251.675');
});

t.test('no grid is drawn off the earth', async (t) => {
  const view = viewAround(26911, [-119, 37], 1000);
  const tooHigh = { ...view.box, minY: view.box.minY + 4e7, maxY: view.box.maxY + 4e7 };
  t.same(layOut({ ...view, box: tooHigh }, 'UtmGrid,GeoGrid'), []);
  t.same(
    layOut({ ...viewAround(4326, [0, 0], 1), box: { minX: 0, minY: 95, maxX: 9, maxY: 99 } }, 'GeoGrid'),
    [],
  );
});
