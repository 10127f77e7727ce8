import fc from 'fast-check';
import t from 'tap';
import { findCrs } from '../../geo/crs-registry.js';
import { addFiles, addLayer, boxAbout, newStore, removeFile, serveStore } from '../support/map-server.js';
import { difference, waves, writeRaster } from '../support/pictures.js';

/** On the edge between zones 14 and 15. */
const CENTRE = [-96, 45];

/** They overlap, in three systems, two ranks, two sizes and both encodings. */
const KINDS = [
  { srs: 'EPSG:26914', pixel: 4, width: 151 },
  { srs: 'EPSG:26915', pixel: 4, width: 163 },
  { srs: 'EPSG:26915', pixel: 4.5, width: 90, turn: 0.5, hasHole: true },
  { srs: 'EPSG:26851', pixel: 14, width: 131, lossless: false },
  { srs: 'EPSG:26915', pixel: 4, width: 701, lossless: false },
  { srs: 'EPSG:26914', pixel: 17, width: 60 },
];

let made = 0;
async function makeFile(name, { kind, east, north }) {
  const { srs, pixel, width, turn = 0, hasHole, lossless = true } = KINDS[kind];
  const [x, y] = findCrs(srs).fromLonLat(CENTRE);
  const [along, across] = [pixel * Math.cos(turn), pixel * Math.sin(turn)];
  const phase = 37 * made++;
  const paint = (column, row) => [
    ...waves(column + phase, row),
    hasHole && Math.abs(column - row) < 9 ? 0 : 255,
  ];
  const path = await writeRaster({
    name,
    affine: [x + east, along, across, y + north, across, -along],
    width,
    paint,
  });
  return { name: `${name}.png`, path, options: { srs, lossless } };
}

const VIEWS = [
  ['EPSG:26915', 500, 160],
  ['EPSG:3857', 3000, 200],
  ['EPSG:26914', 7000, 110],
  ['EPSG:4326', 40_000, 60],
].map(([SRS, metres, side]) => ({
  LAYERS: 'DOQ',
  SRS,
  BBOX: boxAbout(SRS, CENTRE, metres),
  WIDTH: side,
  HEIGHT: side,
}));

const step = fc.record({
  action: fc.constantFrom('import', 'import', 'update', 'remove'),
  choice: fc.nat(9),
  kind: fc.nat(KINDS.length - 1),
  east: fc.integer({ min: -900, max: 300 }),
  north: fc.integer({ min: -300, max: 900 }),
});

t.test(
  'any imports, updates and removals draw what a fresh import of the remaining files draws',
  async (t) => {
    const property = fc.asyncProperty(fc.array(step, { minLength: 5, maxLength: 8 }), async (steps) => {
      const [store, fresh] = [await newStore(t), await newStore(t)];
      const files = [];
      for (const [index, { action, choice, ...shape }] of steps.entries()) {
        const at = files.length > 1 && action !== 'import' ? choice % files.length : files.length;
        if (action === 'remove' && at < files.length) {
          await removeFile(store, 'DOQ', files.splice(at, 1)[0].name);
        } else {
          files[at] = await makeFile(files[at]?.name.slice(0, -4) ?? `file${index}`, shape);
          await addFiles(store, 'DOQ', [files[at].path], {
            ...files[at].options,
            update: action === 'update',
          });
        }
      }
      for (const { path, options } of files) await addFiles(fresh, 'DOQ', [path], options);
      const [edited, expected] = [await serveStore(t, store), await serveStore(t, fresh)];
      for (const view of VIEWS)
        if (difference(await edited.map(view), await expected.map(view)).max > 0) return false;
      const sizes = await Promise.all(
        [store, fresh].map(async (each) => each.measureLayer(await each.readLayer({ name: 'DOQ' }))),
      );
      return JSON.stringify(sizes[0]) === JSON.stringify(sizes[1]);
    });
    await t.resolves(fc.assert(property, { seed: 3, numRuns: 6, endOnFailure: true }));
  },
);

t.test('a removed file leaves no trace in the overview tile that it nearly touched', async (t) => {
  // An overview tile begins at -93, the middle of zone 15. A reprojected file is drawn a little past its edge, so
  // one that ends 4 cm short of that tile still colours its first column.
  const east = -93 - 0.0000005;
  const squareAt = (name, maxX, minY) => ({
    name,
    box: [maxX - 0.0013, minY, maxX, minY + 0.0009],
    width: 100,
    paint: () => [200, 0, 0],
  });
  const removed = squareAt('removed', east, 45.155);
  // They keep the mosaic's box around the removed file.
  const staying = [squareAt('south', -93.001, 45.1537), squareAt('north', -92.998, 45.156)];
  const srs = 'EPSG:4269';
  const edited = await newStore(t);
  await addLayer(edited, 'DOQ', [removed, ...staying], { srs });
  await removeFile(edited, 'DOQ', 'removed.png');
  const fresh = await newStore(t);
  await addLayer(fresh, 'DOQ', staying, { srs });

  const view = { LAYERS: 'DOQ', SRS: 'EPSG:26915', BBOX: [499_800, 5_000_000, 500_200, 5_000_400] };
  const mapOf = async (store) => (await serveStore(t, store)).map(view);
  t.equal(difference(await mapOf(edited), await mapOf(fresh)).max, 0);
});
