import fc from 'fast-check';
import t from 'tap';
import { contains, intersection } from '../../geo/box.js';
import { baseScaleFor, metresPerPixel } from '../../geo/scene.js';
import { childrenOf, parentOf, tileAt, tileBox, tileKey, tilesIn } from '../../geo/tile-grid.js';

const seeded = { seed: 1998, numRuns: 500 };
const scene = fc.integer({ min: -60, max: 60 });
const scale = fc.integer({ min: 1, max: 30 });
const index = fc.integer({ min: -100_000, max: 100_000 });
const address = fc.record({ level: scale, x: index, y: index });
const coordinate = fc.integer({ min: -1e10, max: 1e10 }).map((millimetres) => millimetres / 1000);

t.test("TerraServer's tile of the Statue of Liberty", async (t) => {
  const tile = tileAt(18, 10, [580_736, 4_504_700]);
  t.same(tile, { level: 10, x: 2903, y: 22_523 });
  t.same(tileBox(18, tile), { minX: 580_600, minY: 4_504_600, maxX: 580_800, maxY: 4_504_800 });
});

t.test('a point lies in its tile', async (t) => {
  const property = fc.property(scene, scale, coordinate, coordinate, (scene, scale, x, y) =>
    contains(tileBox(scene, tileAt(scene, scale, [x, y])), [x, y]),
  );
  t.doesNotThrow(() => fc.assert(property, seeded));
});

t.test("a tile's box holds that tile alone, and exactly its four children", async (t) => {
  const keys = (tiles) => tiles.map(tileKey).join();
  const property = fc.property(scene, address, (scene, tile) => {
    const box = tileBox(scene, tile);
    return (
      keys(tilesIn(scene, tile.level, box)) === keys([tile]) &&
      keys(tilesIn(scene, tile.level - 1, box)) === keys(childrenOf(tile)) &&
      childrenOf(tile).every((child) => tileKey(parentOf(child)) === tileKey(tile))
    );
  });
  t.doesNotThrow(() => fc.assert(property, seeded));
});

t.test('the tiles in a box cover it, and each has a share in it', async (t) => {
  const side = fc.integer({ min: 1, max: 3000 });
  const property = fc.property(index, index, side, side, (minX, minY, width, height) => {
    const box = { minX, minY, maxX: minX + width, maxY: minY + height };
    const shares = tilesIn(15, 11, box).map((tile) => intersection(tileBox(15, tile), box));
    return shares.reduce((area, s) => area + (s.maxX - s.minX) * (s.maxY - s.minY), 0) === width * height;
  });
  t.doesNotThrow(() => fc.assert(property, seeded));
});

t.test('the base scale is the step at or finer than the pixel, with some tolerance', async (t) => {
  const stored = (metres) => metresPerPixel(15, baseScaleFor(15, metres));
  t.same([1, 1.02, 0.95, 0.6, 0.3, 50.8].map(stored), [1, 1, 1, 0.5, 0.25, 32]);
});
