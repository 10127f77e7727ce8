// However little of the lower ranks is read, a map must be what drawing every rank, from the bottom up, gives.
import t from 'tap';
import { seededRandom } from '../../demo/noise.js';
import { shiftBox } from '../../geo/box.js';
import { findCrs } from '../../geo/crs-registry.js';
import { NO_PAUSE, packedPixels } from '../../raster/bitmap.js';
import { borrowBytes } from '../../raster/kernel.js';
import { bytesOfPlanes, fillPlanes, planesIn } from '../../raster/planes.js';
import { Canvas } from '../../render/canvas.js';
import { drawSteps } from '../../render/draw-steps.js';
import { JPEG, PNG } from '../../render/formats.js';
import { backgroundPixelOf } from '../../render/map-query.js';
import { planRank, ranksOf } from '../../render/plan.js';
import { Renderer } from '../../render/renderer.js';
import { SourceCache } from '../../render/source-cache.js';
import { LiveCatalog } from '../../tilestore/live-catalog.js';
import { addLayer, boxAbout, newStore } from '../support/map-server.js';

const srs = 'EPSG:26915';
const [WEST, NORTH] = [500_000, 5_000_500];
const SIDE = 500;
const BACKGROUND = [0, 0, 255];
const CACHE_BYTES = 2 ** 26;
/** A part of a cell rounds its weights in its own way, and so does blending from the top down. */
const ROUNDING_LEVELS = 4;
/** The kernel's positions are fixed-point, so a centre this near an edge can fall on either side of it. */
const TIE_PIXELS = 0.0005;
const NUDGES = [
  [0, 0],
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
];

const random = seededRandom(24);
const between = (low, high) => low + random() * (high - low);
const oneOf = (choices) => choices[Math.floor(random() * choices.length)];

const ALPHAS = {
  solid: () => 255,
  round: (column, row) => (Math.hypot(column - 250, row - 250) < 230 ? 255 : 0),
  holed: (column, row) => (Math.hypot((column % 170) - 80, (row % 130) - 60) < 25 ? 0 : 255),
  veiled: (column, row) => (column < 200 ? 255 : row < 300 ? 128 : 0),
  specks: (column, row) => (column % 37 === 0 && row % 29 === 0 ? 255 : 0),
  pinholes: (column, row) => (column % 31 === 0 && row % 23 === 0 ? 0 : 255),
};

/** Each year has its own blue, far from that of the years beside it, so a pixel from the wrong one cannot pass for rounding. */
function rasterOf(year, { alphaAt, east = 0, north = 0, radians = 0 }) {
  const [cos, sin] = [Math.cos(radians), Math.sin(radians)];
  return {
    affine: [WEST + east, cos, sin, NORTH + north, sin, -cos],
    width: SIDE,
    paint: (column, row) => [60 + column / 4, 60 + row / 4, 40 + 50 * year, alphaAt(column, row)],
  };
}

const nearby = () => ({ east: between(-12, 12), north: between(-12, 12) });
const YEARS_BY_LAYER = {
  same: () => ({ alphaAt: ALPHAS.round, radians: 0.03 }),
  shifted: () => ({ alphaAt: ALPHAS.solid, ...nearby() }),
  turned: () => ({ alphaAt: ALPHAS.holed, ...nearby(), radians: between(-0.5, 0.5) }),
  aligned: (year) => ({ alphaAt: [ALPHAS.round, ALPHAS.specks, ALPHAS.holed, ALPHAS.veiled][year] }),
  // Only the first year differs, so it shows below years that are hidden and have its box.
  grown: (year) => ({ alphaAt: year === 0 ? ALPHAS.holed : ALPHAS.round }),
  pierced: (year) => ({
    alphaAt: [ALPHAS.solid, ALPHAS.veiled, ALPHAS.specks, ALPHAS.pinholes][year],
    ...nearby(),
  }),
};

const store = await newStore(t);
for (const [name, yearOf] of Object.entries(YEARS_BY_LAYER)) {
  for (let year = 0; year < 4; year++) {
    const options = { srs, date: String(2020 + year), timeUnit: 'year', lossless: name === 'pierced' };
    await addLayer(store, name, rasterOf(year, yearOf(year)), options);
  }
}
const { layers } = await new LiveCatalog(store).use((catalog) => catalog);

function randomView() {
  const code = oneOf([srs, srs, 'EPSG:3857', 'EPSG:26914']);
  const centre = findCrs(srs).toLonLat([WEST + between(0, SIDE), NORTH - between(0, SIDE)]);
  const width = Math.round(between(60, 450));
  const height = Math.round(width * between(0.8, 1.2));
  const [minX, minY, maxX, maxY] = boxAbout(code, centre, width * 2 ** between(-1.5, 2.5));
  return { crs: findCrs(code), box: { minX, minY, maxX, maxY }, width, height };
}

/** Copies, since canvases are pooled. */
function resultOf(canvas) {
  const isInPlanes = Boolean(canvas.planes);
  return { isInPlanes, data: Buffer.from(canvas.toBitmap().data) };
}

function drawStacked(renderer, query) {
  return renderer.draw(query, async (canvas) => resultOf(canvas));
}

const plainTools = { cache: new Renderer(store, CACHE_BYTES).cache, pause: NO_PAUSE };
const plainBitmapBytes = borrowBytes(4 * 600 * 600);
const plainPlanesBytes = borrowBytes(bytesOfPlanes(600, 600));

async function drawPlainly(query, isInPlanes) {
  const { view } = query;
  const { width, height } = view;
  const bitmap = { width, height, data: plainBitmapBytes.subarray(0, 4 * width * height) };
  packedPixels(bitmap).fill(backgroundPixelOf(query));
  const planes = isInPlanes ? planesIn(plainPlanesBytes, width, height) : undefined;
  if (planes) fillPlanes(planes, BACKGROUND);
  const canvas = new Canvas(bitmap, planes);
  for (const layer of query.layers) {
    for (const mosaics of ranksOf(layer.mosaics)) {
      const resampling = query.resampling ?? layer.resampling;
      const steps = await planRank(view, mosaics, resampling, new SourceCache(store), NO_PAUSE);
      await drawSteps(canvas, steps, { ...plainTools, resampling });
    }
  }
  return resultOf(canvas);
}

function levelsBetween(a, b, pixel) {
  let most = 0;
  for (let at = 4 * pixel; at < 4 * pixel + 4; at++) most = Math.max(most, Math.abs(a.data[at] - b.data[at]));
  return most;
}

/** Pixels that the plain way does not give, even where it may round their centres to the other side of an edge. */
async function countWrongPixels(stacked, query, isInPlanes) {
  const { view } = query;
  const nudge = (TIE_PIXELS * (view.box.maxX - view.box.minX)) / view.width;
  let wrong = Array.from({ length: view.width * view.height }, (_, pixel) => pixel);
  for (const [east, north] of NUDGES) {
    if (wrong.length === 0) break;
    const box = shiftBox(view.box, east * nudge, north * nudge);
    const plain = await drawPlainly({ ...query, view: { ...view, box } }, isInPlanes);
    wrong = wrong.filter((pixel) => levelsBetween(stacked, plain, pixel) > ROUNDING_LEVELS);
  }
  return wrong.length;
}

t.test('a stack is every rank drawn in turn, whichever masks are known', async (t) => {
  const seasoned = new Renderer(store, CACHE_BYTES);
  const names = Object.keys(YEARS_BY_LAYER);
  for (let round = 0; round < 80; round++) {
    const chosen = random() < 0.8 ? [oneOf(names)] : [oneOf(names), oneOf(names)];
    const query = {
      view: randomView(),
      layers: chosen.map((name) => layers.get(name)),
      format: PNG,
      background: BACKGROUND,
      transparent: random() < 0.5,
      resampling: oneOf([undefined, undefined, 'nearest', 'bicubic']),
    };
    const title = `${round}: ${chosen} in ${query.view.crs.code}`;
    const fresh = new Renderer(store, 0);
    const first = await drawStacked(fresh, query);
    t.equal(await countWrongPixels(first, query, false), 0, title);
    t.ok(first.data.equals((await drawStacked(fresh, query)).data), `${title} has the same bytes again`);
    t.ok(first.data.equals((await drawStacked(seasoned, query)).data), `${title} has them after other maps`);
  }
});

t.test('years that show past the edge of the latest keep a JPEG map in planes', async (t) => {
  const renderer = new Renderer(store, CACHE_BYTES);
  for (let round = 0; round < 30; round++) {
    const width = Math.round(between(300, 500));
    const height = Math.round(between(300, 500));
    const minX = WEST + oneOf([-100, SIDE - 100]) + random();
    const minY = NORTH - oneOf([100, SIDE + 100]) + random();
    const box = { minX, minY, maxX: minX + 0.7 * width, maxY: minY + 0.7 * height };
    const view = { crs: findCrs(srs), box, width, height };
    const query = { view, layers: [layers.get('shifted')], format: JPEG, background: BACKGROUND };
    const stacked = await drawStacked(renderer, query);
    t.ok(stacked.isInPlanes, `${round} is in planes`);
    t.equal(await countWrongPixels(stacked, query, true), 0, `${round} has the right pixels`);
  }
});

t.test('years that are empty where the latest is are read only once', async (t) => {
  const layer = layers.get('same');
  const latest = { ...layer, mosaics: ranksOf(layer.mosaics).at(-1) };
  const renderer = new Renderer(store, 0);
  const tilesRead = async (view, drawn) => {
    const before = renderer.cache.counts.misses;
    await drawStacked(renderer, { view, layers: [drawn], format: PNG });
    return renderer.cache.counts.misses - before;
  };
  for (let round = 0; round < 20; round++) {
    const view = randomView();
    await tilesRead(view, layer);
    t.equal(await tilesRead(view, layer), await tilesRead(view, latest), `${round}: ${view.crs.code}`);
  }
});
