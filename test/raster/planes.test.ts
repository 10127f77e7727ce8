import fc from 'fast-check';
import t from 'tap';
import { jpegCodec } from '../../raster/jpeg.js';
import { borrowBitmap, fillBitmap, reserveBytes } from '../../raster/kernel.js';
import { bytesOfPlanes, copyAsRgba, planesIn } from '../../raster/planes.js';
import { suitsPlanes, warpPlanes } from '../../raster/warp-planes.js';
import { decode, difference, painted, waves } from '../support/pictures.js';

const newPlanes = (width, height) => planesIn(reserveBytes(bytesOfPlanes(width, height)), width, height);

t.test('Linux has the planar codec', async (t) => {
  t.equal(Boolean(jpegCodec.planes), process.platform === 'linux');
});

t.test(
  'any rectangle of planes becomes the pixels that libjpeg gives',
  { skip: !jpegCodec.planes },
  async (t) => {
    const busy = (column, row) => waves(5 * column, 3 * row);
    for (const [width, height] of [
      [200, 200],
      [57, 133],
    ]) {
      const jpeg = await jpegCodec.encode(painted(width, height, busy), { quality: 85 });
      const [planes, truth] = [newPlanes(width, height), await decode(jpeg)];
      t.same(
        [
          jpegCodec.planes.decodeInto(newPlanes(height, width + 1), jpeg),
          jpegCodec.planes.decodeInto(planes, jpeg),
        ],
        [false, true],
      );
      for (const [left, top, wide] of [
        [0, 0, width],
        [1, 3, 17],
        [width - 1, 0, 1],
        [6, 7, 32],
      ]) {
        const target = borrowBitmap(wide + 2, height - top);
        fillBitmap(target, 0);
        copyAsRgba(planes, { left, top, width: wide, height: height - top }, target, { left: 1, top: 0 });
        const expected = painted(wide + 2, height - top, (column, row) =>
          column < 1 || column > wide ? [0, 0, 0, 0] : truth.at(left + column - 1, top + row),
        );
        t.ok(difference(target, expected).max <= 2);
      }
    }
  },
);

t.test(
  'the planar warp is bilinear in each plane, and draws only within the cell and the clip',
  async (t) => {
    const SIDE = 121;
    const sampleOf = (plane, x, y) => (x * 37 + y * y * 11 + plane * 90) % 256;
    // Two pieces, so that positions fall across their joint.
    const pieces = [
      [0, 60],
      [60, 61],
    ].map(([left, width]) => {
      const pixels = newPlanes(width, SIDE);
      const { chromaWidth, chromaHeight, data } = pixels;
      let at = 0;
      for (const [plane, factor] of [2, 1, 1].entries()) {
        for (let y = 0; y < factor * chromaHeight; y++)
          for (let x = 0; x < factor * chromaWidth; x++)
            data[at++] = sampleOf(plane, x + (left * factor) / 2, y);
      }
      return { pixels, left, top: 0 };
    });
    const interpolated = (plane, x, y) => {
      const last = plane === 0 ? SIDE - 1 : (SIDE - 1) / 2;
      const [column, row] = [x, y].map((position) => Math.min(Math.max(position - 0.5, 0), last));
      const [west, north] = [column, row].map(Math.floor);
      const along = (at) =>
        sampleOf(plane, west, at) * (1 - column + west) + sampleOf(plane, west + 1, at) * (column - west);
      return along(north) * (1 - row + north) + along(north + 1) * (row - north);
    };
    const target = newPlanes(90, 70);
    const real = (min, max) =>
      fc.integer({ min: min * 997, max: max * 997 }).map((value) => value / 997 + 1e-4);
    const shapes = fc.tuple(
      real(-30, 100),
      real(-30, 100),
      real(0, 2),
      real(-1, 1),
      real(-1, 1),
      real(-3, 3),
      fc.nat(9),
      fc.nat(9),
      fc.nat(70),
      fc.nat(50),
    );
    const property = fc.property(
      shapes,
      ([x0, y0, alongX, tilt, downX, downY, left, top, extraWidth, extraHeight]) => {
        const [width, height] = [1 + extraWidth, 1 + extraHeight];
        const positionOf = (column, row) => [
          x0 + column * alongX + row * downX,
          y0 + (column * tilt) / 7.2 + row * downY,
        ];
        const cell = {
          left,
          top,
          width,
          height,
          corners: [positionOf(0, 0), positionOf(width, 0), positionOf(0, height), positionOf(width, height)],
        };
        fc.pre(suitsPlanes(cell));
        target.data.fill(7);
        warpPlanes(target, cell, pieces, { clip: { minX: 0, minY: 0, maxX: SIDE, maxY: SIDE } });
        for (let row = -top; row < 70 - top; row++) {
          for (let column = -left; column < 90 - left; column++) {
            const centre = positionOf(column + 0.5, row + 0.5);
            const isDrawn =
              column >= 0 &&
              column < width &&
              row >= 0 &&
              row < height &&
              centre.every((position) => position >= 0 && position < SIDE);
            const [x, y] = [left + column, top + row];
            // Weights have 7 bits, and neighbours differ by up to 255.
            const isNear = (at, expected) =>
              Math.abs(target.data[at] - (isDrawn ? expected : 7)) <= (isDrawn ? 2 : 0);
            if (!isNear(y * 90 + x, interpolated(0, ...centre))) return false;
            if (x % 2 || y % 2) continue;
            const amid = positionOf(column + 1, row + 1).map((position) => position / 2);
            if (
              ![1, 2].every((plane) =>
                isNear((3 + plane) * 45 * 35 + (y / 2) * 45 + x / 2, interpolated(plane, ...amid)),
              )
            )
              return false;
          }
        }
        return true;
      },
    );
    t.doesNotThrow(() => fc.assert(property, { seed: 11, numRuns: 300 }));
  },
);
