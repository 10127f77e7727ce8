import t from 'tap';
import { findCrs } from '../../geo/crs-registry.js';
import { buildCrs, hasKnownShift, unshiftedCrs } from '../../geo/systems/build-crs.js';
import { describeCrs } from '../../geo/systems/describe-crs.js';
import { describeEpsg } from '../../geo/systems/epsg.js';
import { metresBetween } from '../support/sources.js';
import { PYTHON, run } from './support/environment.js';

const SPELLED_EVERY = 7;
const systems = JSON.parse(
  run(PYTHON, ['test/interop/support/epsg-truth.py', SPELLED_EVERY], { maxBuffer: 2 ** 28 }),
);
const known = systems
  .map((system) => ({ ...system, description: describeEpsg(system.code) }))
  .filter(({ description }) => description);

/** Robinson's projection is a table, which proj4 and PROJ interpolate differently. */
const toleranceMetres = ({ plane }) => (plane.proj === 'robin' ? 1 : 0.05);

/** Projects GDAL's points both ways, on the system's own datum. No points at all is no proof. */
function agrees(description, points) {
  const crs = unshiftedCrs(description);
  const { degreesPerUnit: unit = 1 } = description;
  return (
    points.length > 0 &&
    points.every(([longitude, latitude, x, y]) => {
      const [ours, theirs] = [crs.fromLonLat([longitude, latitude]), [x * unit, y * unit]];
      const forward = crs.isGeographic
        ? metresBetween(ours, theirs)
        : Math.hypot(ours[0] - x, ours[1] - y) * crs.metresPerUnit;
      return (
        Math.max(forward, metresBetween(crs.toLonLat(theirs), [longitude, latitude])) <
        toleranceMetres(description)
      );
    })
  );
}

const codesOf = (list) => list.map(({ code }) => code);

t.test('every code is either refused or projected as GDAL projects it', async (t) => {
  t.same(codesOf(known.filter(({ description, points }) => !agrees(description, points))), []);
  t.ok(known.length > systems.length * 0.95, `${known.length} of ${systems.length} are known`);
});

t.test('every code has its own axis order', async (t) => {
  const served = known.filter(({ code }) => findCrs(`EPSG:${code}`));
  t.same(
    codesOf(
      served.filter(({ code, northingFirst }) => findCrs(`EPSG:${code}`).northingFirst !== northingFirst),
    ),
    [],
  );
  t.ok(served.length > 6000, `${served.length} can be served`);
});

for (const dialect of ['WKT1_GDAL', 'WKT1_ESRI', 'WKT2_2019', 'PROJ']) {
  t.test(`${dialect} is either refused or means what the code means`, async (t) => {
    // A proj string cannot say that its angles are grads.
    const spelled = known.filter(
      ({ spellings, description }) =>
        spellings[dialect] && !(dialect === 'PROJ' && description.degreesPerUnit),
    );
    const accepted = spelled.flatMap((system) => {
      try {
        return [{ ...system, read: describeCrs(system.spellings[dialect]) }];
      } catch {
        return [];
      }
    });
    t.same(codesOf(accepted.filter(({ read, points }) => !agrees(read, points))), []);
    t.ok(accepted.length > spelled.length * 0.97, `${accepted.length} of ${spelled.length} are read`);
    if (dialect === 'PROJ') return;
    const onAnotherDatum = accepted.filter(({ read, description, points: [[, , x, y]] }) => {
      if (!hasKnownShift(read) || !hasKnownShift(description) || description.degreesPerUnit) return false;
      return !(metresBetween(buildCrs(read).toLonLat([x, y]), buildCrs(description).toLonLat([x, y])) < 10);
    });
    t.same(codesOf(onAnotherDatum), []);
  });
}

t.test('the common datums are shifted to within 10 m of where GDAL shifts them', async (t) => {
  const places = {
    4267: [
      [-110, 33],
      [-80, 35],
      [-93, 47],
      [-122, 47.6],
      [-150, 61],
      [-99, 19.4],
    ],
    4277: [
      [-0.1, 51.5],
      [-4, 57],
    ],
    4149: [[8, 47]],
    4150: [[8, 47]],
    4230: [
      [-3.7, 40.4],
      [2.3, 48.8],
      [12.5, 42],
      [10, 56],
      [33, 39],
    ],
    4314: [
      [7, 51],
      [11.5, 48],
      [13.4, 52.5],
    ],
    4275: [[2.3, 48.8]],
    4289: [[5, 52]],
    4313: [[4.4, 50.8]],
    4312: [[16.4, 48.2]],
    4265: [
      [12.5, 42],
      [14, 37.5],
    ],
    4299: [[-7, 53]],
    4124: [[18, 59]],
    4123: [[25, 62]],
    4156: [[14.4, 50]],
    4284: [[37.6, 55.7]],
    4301: [[139.7, 35.7]],
    4202: [[149, -35]],
    4203: [[116, -32]],
    4272: [[175, -41]],
    4618: [[-47, -15]],
    4222: [[28, -26]],
    4135: [[-157.9, 21.3]],
    4139: [[-66.1, 18.4]],
  };
  for (const [code, points] of Object.entries(places)) {
    const input = points.map((point) => point.join(' ')).join('\n');
    const lines = run('gdaltransform', ['-s_srs', `EPSG:${code}`, '-t_srs', 'EPSG:4326'], { input })
      .trim()
      .split('\n');
    for (const [index, point] of points.entries()) {
      const metres = metresBetween(
        findCrs(`EPSG:${code}`).toLonLat(point),
        lines[index].split(' ').map(Number),
      );
      t.ok(metres < 10, `EPSG:${code} at ${point}: ${metres.toFixed(1)} m`);
    }
  }
});
