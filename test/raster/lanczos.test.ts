import fc from 'fast-check';
import t from 'tap';
import { createBitmap } from '../../raster/bitmap.js';
import { halve } from '../../raster/lanczos-halve.js';
import { warp } from '../../raster/warp.js';
import { addLayer, newStore, serveStore } from '../support/map-server.js';
import { coloursOf, difference, painted } from '../support/pictures.js';

const SOURCE_SIDE = 100;
const TARGET_SIDE = 25;

const grey = (value) => [...new Array(3).fill(Math.round(value)), 255];
const scrambled = (column, row) =>
  (Math.imul(column * 7919 + row * row * 31 + 1, 2_654_435_761) >>> 16) % 256;
const piecesOf = (pixels) => [{ pixels, left: 0, top: 0 }];

const placements = fc.record({
  radians: fc.integer({ min: 0, max: 359 }).map((degrees) => (degrees * Math.PI) / 180),
  step: fc.integer({ min: 10, max: 190 }).map((hundredths) => hundredths / 100),
  isMirrored: fc.boolean(),
});

/** From a position in the target to one in the source. The two centres nearly meet. */
function projectionOf({ radians, step, isMirrored }) {
  return (column, row) => {
    const across = (column - TARGET_SIDE / 2) * step * (isMirrored ? -1 : 1);
    const down = (row - TARGET_SIDE / 2) * step;
    const x = 50.3 + across * Math.cos(radians) - down * Math.sin(radians);
    const y = 50.1 + across * Math.sin(radians) + down * Math.cos(radians);
    return [x, y];
  };
}

function warped(image, placement, resampling) {
  const project = projectionOf(placement);
  const corners = [
    project(0, 0),
    project(TARGET_SIDE, 0),
    project(0, TARGET_SIDE),
    project(TARGET_SIDE, TARGET_SIDE),
  ];
  const target = createBitmap(TARGET_SIDE, TARGET_SIDE);
  const clip = { minX: 0, minY: 0, maxX: SOURCE_SIDE, maxY: SOURCE_SIDE };
  const cell = { left: 0, top: 0, width: TARGET_SIDE, height: TARGET_SIDE, corners };
  warp(target, cell, { pieces: piecesOf(image), clip, resampling });
  return target;
}

/** How far a warp of the sampled function lies from the function itself. */
function errorOf(valueAt, placement, resampling) {
  const image = painted(SOURCE_SIDE, SOURCE_SIDE, (column, row) => grey(valueAt(column + 0.5, row + 0.5)));
  const project = projectionOf(placement);
  const truth = painted(TARGET_SIDE, TARGET_SIDE, (column, row) =>
    grey(valueAt(...project(column + 0.5, row + 0.5))),
  );
  return difference(warped(image, placement, resampling), truth);
}

function holdsEverywhere(t, check) {
  t.doesNotThrow(() => fc.assert(fc.property(placements, check), { seed: 3, numRuns: 200, unbiased: true }));
}

t.test('a slope keeps its place at any angle and scale', async (t) => {
  const slope = (x, y) => 128 + 2 * (x - 50) + (y - 50);
  holdsEverywhere(t, (placement) => errorOf(slope, placement, 'lanczos').max <= 1);
});

t.test('fine waves keep more than half of what bilinear loses', async (t) => {
  holdsEverywhere(t, (placement) => {
    const step = Math.min(placement.step, 1);
    const ripples = (x, y) => 128 + 50 * Math.sin(0.8 * x) + 50 * Math.sin(0.8 * y);
    const [lanczos, bilinear] = ['lanczos', 'bilinear'].map((name) =>
      errorOf(ripples, { ...placement, step }, name),
    );
    return lanczos.mean < bilinear.mean / 2;
  });
});

t.test('stripes too fine for the map turn grey', async (t) => {
  const stripes = painted(SOURCE_SIDE, SOURCE_SIDE, (column) => grey(column % 2 ? 200 : 56));
  const even = painted(TARGET_SIDE, TARGET_SIDE, () => grey(128));
  const placement = { radians: 0, step: 1.7, isMirrored: false };
  t.ok(difference(warped(stripes, placement, 'lanczos'), even).max <= 3);
  t.ok(difference(warped(stripes, placement, 'bilinear'), even).max > 50, 'where bilinear aliases');
});

t.test('empty pixels neither darken a colour nor move its edge', async (t) => {
  const holed = painted(SOURCE_SIDE, SOURCE_SIDE, (column, row) =>
    scrambled(column >> 1, row >> 1) < 70 ? [0, 0, 0, 0] : [40, 160, 220, 255],
  );
  holdsEverywhere(t, (placement) => {
    return difference(warped(holed, placement, 'lanczos'), warped(holed, placement, 'nearest')).max === 0;
  });
  const halved = halve(piecesOf(holed), { left: 0, top: 0, width: 50, height: 50 });
  t.same(coloursOf(halved), ['0,0,0,0', '40,160,220,255']);
});

t.test('translucent pixels just outside a cell leave no hole in it', async (t) => {
  const placement = { radians: 0, step: 0.4, isMirrored: false };
  for (const firstVeiled of [56, 57, 58]) {
    const feathered = painted(SOURCE_SIDE, SOURCE_SIDE, (column) =>
      column < firstVeiled ? grey(200) : [100, 100, 100, 128],
    );
    t.same(
      coloursOf(warped(feathered, placement, 'lanczos')),
      ['200,200,200,255'],
      `from column ${firstVeiled}`,
    );
  }
});

t.test('halving keeps waves that a box would weaken', async (t) => {
  const ripples = (x, y) => 128 + 50 * Math.sin(0.7 * x) + 50 * Math.sin(0.7 * y);
  const image = painted(SOURCE_SIDE, SOURCE_SIDE, (column, row) => grey(ripples(column + 0.5, row + 0.5)));
  const halved = halve(piecesOf(image), { left: 5, top: 5, width: 40, height: 40 });
  const truth = painted(40, 40, (column, row) => grey(ripples(2 * column + 11, 2 * row + 11)));
  const boxed = painted(40, 40, (column, row) =>
    grey(128 + Math.cos(0.35) * (ripples(2 * column + 11, 2 * row + 11) - 128)),
  );
  const [lanczos, box] = [halved, boxed].map((picture) => difference(picture, truth).mean);
  t.ok(lanczos < box / 2, `${lanczos} steps off, and a box ${box}`);
});

t.test('the levels of an import have no seam between its tiles or its blocks', async (t) => {
  const [width, height] = [1760, 416];
  const paint = (column, row) => grey(scrambled(column, row));
  const box = [500_000, 5_000_000, 500_000 + width / 4, 5_000_000 + height / 4];
  const store = await newStore(t);
  await addLayer(store, 'noise', { box, width, height, paint }, { srs: 'EPSG:26915' });
  const { map } = await serveStore(t, store);
  let level = painted(width, height, paint);
  for (const factor of [2, 4]) {
    const size = { width: width / factor, height: height / factor };
    level = halve(piecesOf(level), { left: 0, top: 0, ...size });
    const picture = await map({
      LAYERS: 'noise',
      SRS: 'EPSG:26915',
      BBOX: box,
      WIDTH: size.width,
      HEIGHT: size.height,
    });
    t.equal(difference(picture, level).max, 0, `1/${factor}`);
  }
});
