import fc from 'fast-check';
import t from 'tap';
import { contains, grow, intersection, isFinitePoint } from '../../../geo/box.js';
import { ALBERS, FEET, layOut, POLAR, viewAround } from './views.js';

const textsOf = (...request) =>
  layOut(...request).flatMap(({ labels }) => labels.map(({ text }) => text.replaceAll('\u2009', ' ')));
const missing = (texts, expected) => expected.filter((text) => !texts.includes(text));

t.test('labels give the units that the interval needs', async (t) => {
  const place = [-119.46, 37.83];
  t.same(
    missing(textsOf(viewAround(26911, place, 2e4), 'UtmGrid'), [
      '284 000 mE',
      '4 190 000 mN',
      'UTM zone 11N',
    ]),
    [],
  );
  t.same(
    missing(textsOf(viewAround(26911, place, 2e6), 'UtmGrid'), ['400 km E', '4200 km N', 'Zone 10N']),
    [],
  );
  t.same(missing(textsOf(viewAround(26911, place, 2e4), 'GeoGrid'), ['119°28′W', '37°50′N']), []);
  t.same(missing(textsOf(viewAround(26911, place, 200), 'GeoGrid'), ['119°27′36″W', '37°49′48″N']), []);
  t.same(
    missing(textsOf(viewAround(4326, [151, -34], 0.0002), 'GeoGrid'), ['150°59′59.9″E', '34°00′00.0″S']),
    [],
  );
  t.same(
    missing(textsOf(viewAround(4326, [180, 0], 100), 'GeoGrid'), ['170°E', '180°', '170°W', '0°', '10°S']),
    [],
  );
});

t.test('both hemispheres and both sides of 180 degrees have their own zones', async (t) => {
  const texts = textsOf(viewAround(3857, [180, 0], 2e4), 'UtmGrid');
  t.same(missing(texts, ['Zone 60N', 'Zone 1N', 'Zone 60S', 'Zone 1S', '2 000 mN', '9 998 000 mN']), []);
});

t.test("a view keeps its own zone's grid within the zone's overlap, and no further", async (t) => {
  t.ok(textsOf(viewAround(26911, [-120, 38], 2e4), 'UtmGrid').includes('UTM zone 11N'));
  t.same(missing(textsOf(viewAround(26911, [-120, 38], 2e5), 'UtmGrid'), ['Zone 10N', 'Zone 11N']), []);
  t.ok(textsOf(viewAround(26911, [-123, 38], 2e4), 'UtmGrid').includes('UTM zone 10N'));
});

t.test('twice the resolution gives the same map at twice the size', async (t) => {
  const view = viewAround(26911, [-119.46, 37.83], 2e4);
  const large = { ...view, width: 1600, height: 1200 };
  t.same(textsOf(large, 'UtmGrid', { symbolScale: 2 }), textsOf(view, 'UtmGrid'));
  const [{ labels, strokes }] = layOut(large, 'UtmGrid', { symbolScale: 2 });
  t.same([labels[0].fontPixels, strokes[0].widthPixels], [22, 2.5]);
});

t.test('a print has a label for each line', async (t) => {
  const view = viewAround(26911, [-119.46, 37.83], 2e4, 4961, 3508);
  const texts = textsOf(view, 'UtmGrid', { symbolScale: 3.125 });
  t.same(
    [/mE$/, /mN$/].map((unit) => texts.filter((text) => unit.test(text)).length),
    [20, 14],
  );
});

t.test('in any view, the layout is finite and bounded, and labels are whole and apart', async (t) => {
  const power = (least, most) =>
    fc.integer({ min: least * 20, max: most * 20 }).map((step) => 10 ** (step / 20));
  const request = fc.record({
    system: fc.constantFrom(4326, 3857, 26911, 32760, POLAR, ALBERS, FEET),
    lonLat: fc.tuple(fc.integer({ min: -180, max: 180 }), fc.integer({ min: -90, max: 90 })),
    metres: fc.oneof(power(-3, 12), power(4, 8)),
    size: fc.constantFrom([1, 1], [60, 30], [256, 256], [800, 600], [4000, 3], [1200, 900]),
    stretch: fc.constantFrom(1, 1, 1, 3, 1e-5, 1e5),
    symbolScale: fc.constantFrom(0.25, 1, 1, 3.125, 12),
    tiled: fc.boolean(),
  });
  const property = fc.property(request, ({ system, lonLat, metres, size, stretch, symbolScale, tiled }) => {
    const view = viewAround(system, lonLat, system === 4326 ? metres / 111_000 : metres, ...size);
    view.box.maxY = view.box.minY + (view.box.maxY - view.box.minY) * stretch;
    fc.pre(view.box.maxY > view.box.minY);
    const layouts = layOut(view, 'UtmGrid,GeoGrid', { symbolScale, tiled });
    const points = layouts.flatMap(({ strokes }) => strokes.flatMap(({ path }) => path));
    const boxes = layouts.flatMap(({ labels }) => labels.map(({ box }) => box));
    const isWhole = (box) => box.minX >= 0 && box.minY >= 0 && box.maxX <= size[0] && box.maxY <= size[1];
    return (
      points.length < 300_000 &&
      points.every(isFinitePoint) &&
      (tiled || boxes.every(isWhole)) &&
      boxes.every((box, index) => !boxes.slice(0, index).some((other) => intersection(box, other)))
    );
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 1998, numRuns: 200 }));
});

t.test("any of a phone's windows on tiles holds a whole label for each axis", async (t) => {
  const AXES = { UtmGrid: [/E$/, /N$/], GeoGrid: [/[EW]$/, /[NS]$/] };
  const corners = Array.from({ length: 25 * 25 }, (_, at) => [(at % 25) * 16, Math.floor(at / 25) * 16]);
  const lacking = [];
  for (const [style, axes] of Object.entries(AXES)) {
    for (const latitude of [2, 38, -41, 53, 60, 70]) {
      for (let zoom = 9; zoom <= 20; zoom++) {
        const view = viewAround(3857, [-116.6, latitude], (768 * 156_543.03392804097) / 2 ** zoom, 768, 768);
        const [{ labels }] = layOut(view, style, { tiled: true });
        const holds = ([x, y], axis) =>
          labels.some(
            ({ text, box }) =>
              axis.test(text) && box.minX >= x && box.maxX <= x + 360 && box.minY >= y && box.maxY <= y + 360,
          );
        if (!corners.every((corner) => axes.every((axis) => holds(corner, axis))))
          lacking.push(`${style} at ${latitude}, zoom ${zoom}`);
      }
    }
  }
  t.same(lacking, []);
});

t.test("beside a zone's edge, each easting names its zone", async (t) => {
  const box = { minX: -10_696_671, minY: 6_008_072, maxX: -10_676_671, maxY: 6_040_072 };
  const texts = textsOf({ ...viewAround(3857, [0, 0], 1, 320, 512), box }, 'UtmGrid');
  const eastings = texts.filter((text) => text.endsWith('mE'));
  t.same([...new Set(eastings.map((text) => text.slice(0, 5)))], ['14N 7', '15N 2']);
});

t.test("an easting's label lies across no other line that runs north", async (t) => {
  for (const tiled of [false, true]) {
    const [{ labels, strokes }] = layOut(viewAround(3857, [-117, 45], 2e6), 'UtmGrid', { tiled });
    const eastings = labels.filter(({ text }) => text.endsWith('E'));
    const upright = strokes.filter(
      ({ path }) => Math.abs(path[0][1] - path.at(-1)[1]) > 3 * Math.abs(path[0][0] - path.at(-1)[0]),
    );
    // A line stops at a label that lies across it.
    const stopsAt = ({ box }) =>
      upright.flatMap(({ path }) => [path[0], path.at(-1)]).filter((end) => contains(grow(box, 0.01), end));
    t.ok(eastings.length >= 3);
    t.same(
      eastings.filter((label) => stopsAt(label).length > 2),
      [],
    );
  }
});
