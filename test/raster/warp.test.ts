import fc from 'fast-check';
import t from 'tap';
import { createBitmap, premultiply } from '../../raster/bitmap.js';
import { borrowBitmap } from '../../raster/kernel.js';
import { warp } from '../../raster/warp.js';

const SIDE = 40;

function catmullRom(t) {
  return [((-t + 2) * t - 1) * t, (3 * t - 5) * t * t + 2, ((-3 * t + 4) * t + 1) * t, (t - 1) * t * t].map(
    (w) => w / 2,
  );
}

/** What the kernel should give one position, in plain floating point. Undefined where nothing is drawn. */
function referenceSample(image, { clip, reach, resampling }, position) {
  const [x, y] = [
    Math.min(Math.max(position[0], clip.minX), clip.maxX - 1e-7),
    Math.min(Math.max(position[1], clip.minY), clip.maxY - 1e-7),
  ];
  if (Math.max(Math.abs(x - position[0]), Math.abs(y - position[1])) > reach) return undefined;
  const at = (column, row) => {
    const pixel = column >= 0 &&
      row >= 0 &&
      column < SIDE &&
      row < SIDE && [...image.data.subarray((row * SIDE + column) * 4).subarray(0, 4)];
    return pixel?.[3] > 0 ? pixel : undefined;
  };
  const closest = at(Math.floor(x), Math.floor(y));
  if (!closest || resampling === 'nearest') return closest;

  const [u, v] = [x, y].map((coordinate) => Math.round((coordinate - 0.5) * 128) / 128);
  const [column, row] = [Math.floor(u), Math.floor(v)];
  const block = [-1, 0, 1, 2].flatMap((down) =>
    [-1, 0, 1, 2].map((across) => at(column + across, row + down)),
  );
  if (resampling === 'bicubic' && block.every((pixel) => pixel?.[3] === 255)) {
    const [across, down] = [catmullRom(u - column), catmullRom(v - row)];
    const sum = (channel) =>
      block.reduce((total, pixel, index) => total + pixel[channel] * across[index % 4] * down[index >> 2], 0);
    return [0, 1, 2, 3].map((channel) => Math.min(Math.max(sum(channel), 0), 255));
  }
  const mix = (a, b, fraction) =>
    a && b ? a.map((value, channel) => value + (b[channel] - value) * fraction) : (a ?? b);
  return mix(mix(block[5], block[6], u - column), mix(block[9], block[10], u - column), v - row);
}

function sourceImage(noise, holes) {
  const image = createBitmap(SIDE, SIDE);
  let state = noise;
  const byte = () => {
    state = (Math.imul(state, 1_103_515_245) + 12_345) >>> 0;
    return state >>> 24;
  };
  for (let offset = 0; offset < image.data.length; offset += 4) {
    image.data.set([byte(), byte(), byte(), byte() < holes ? [0, byte()][byte() & 1] : 255], offset);
  }
  premultiply(image.data);
  return image;
}

/** The image as two pieces, so that positions fall across their joint. */
function halvesOf({ data }) {
  const half = (index) => ({
    width: SIDE,
    height: SIDE / 2,
    data: data.subarray((index * data.length) / 2, ((index + 1) * data.length) / 2),
  });
  return [0, 1].map((index) => ({ pixels: half(index), left: 0, top: (index * SIDE) / 2 }));
}

// Positions are whole 512ths and clips lie between them, so that no case hangs on a rounding.
const fine = (min, max) => fc.integer({ min: min * 256, max: max * 256 }).map((steps) => steps / 256);
const point = (min, max) => fc.tuple(fine(min, max), fine(min, max));

const cases = fc.record({
  noise: fc.nat(),
  holes: fc.constantFrom(0, 0, 8, 128),
  width: fc.integer({ min: 1, max: 23 }),
  height: fc.integer({ min: 1, max: 9 }),
  origin: point(-5, SIDE),
  steps: fc.oneof(
    fc.tuple(point(-3, 3), point(-3, 3)),
    point(0, 2).map(([x, y]) => [
      [x, 0],
      [0, y],
    ]),
  ),
  clipFrom: point(0, 10),
  clipTo: point(25, SIDE - 1),
  reach: fc.constantFrom(0, 0.5),
  resampling: fc.constantFrom('nearest', 'bilinear', 'bilinear', 'bicubic'),
  isResident: fc.boolean(),
});

t.test(
  'every pixel is within rounding of a plain reference, and none outside the cell is touched',
  async (t) => {
    const ground = [10, 90, 40, 200];
    let drawn = 0;
    const property = fc.property(
      cases,
      ({ width, height, origin, steps: [across, down], clipFrom, clipTo, reach, resampling, ...rest }) => {
        const image = sourceImage(rest.noise, rest.holes);
        const [minX, minY, maxX, maxY] = [...clipFrom, ...clipTo].map((edge) => edge + 1 / 2048);
        const source = { pieces: halvesOf(image), clip: { minX, minY, maxX, maxY }, reach, resampling };
        const project = (column, row) =>
          origin.map((start, axis) => start + column * across[axis] + row * down[axis]);
        const target = rest.isResident ? borrowBitmap(30, 12) : createBitmap(30, 12);
        target.data.fill(Buffer.from(ground));
        const corners = [project(0, 0), project(width, 0), project(0, height), project(width, height)];
        warp(target, { left: 3, top: 2, width, height, corners }, source);

        for (let index = 0; index < 30 * 12; index++) {
          const [column, row] = [(index % 30) - 3, Math.floor(index / 30) - 2];
          const isInCell = column >= 0 && row >= 0 && column < width && row < height;
          const top = isInCell && referenceSample(image, source, project(column + 0.5, row + 0.5));
          const expected = top
            ? top.map((value, channel) => value + ground[channel] * (1 - top[3] / 255))
            : ground;
          const actual = [...target.data.subarray(index * 4, index * 4 + 4)];
          // Half a step for each rounding: of the colour and, where the ground shows through, of alpha and the blend.
          const tolerance = !top ? 0 : top[3] < 254.99 ? 1.5 : 0.6;
          if (actual.some((value, channel) => Math.abs(value - expected[channel]) > tolerance)) {
            throw new Error(`pixel ${column}, ${row} is ${actual}, not ${expected}`);
          }
          if (top) drawn++;
        }
        target.release?.();
      },
    );
    t.doesNotThrow(() => fc.assert(property, { seed: 200, numRuns: 1500, unbiased: true }));
    t.ok(drawn > 20_000, `${drawn} drawn pixels were compared`);
  },
);

t.test('a cell too large for the kernel is refused', async (t) => {
  const corners = [
    [0, 0],
    [900, 0],
    [0, 9],
    [900, 9],
  ];
  const source = { pieces: [], clip: { minX: 0, minY: 0, maxX: 9, maxY: 9 }, resampling: 'bilinear' };
  t.throws(
    () => warp(createBitmap(9, 9), { left: 0, top: 0, width: 9, height: 9, corners }, source),
    RangeError,
  );
});
