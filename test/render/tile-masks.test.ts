import t from 'tap';
import { seededRandom } from '../../demo/noise.js';
import { TileMasks } from '../../render/tile-masks.js';
import { painted } from '../support/pictures.js';

const [LEFT, TOP] = [-400, 600];
const hasData = (column, row) => (column * 7 + row * 13) % 211 === 0;
/** A tile of 200 px in two strips. */
const pieces = [0, 100].map((first) => ({
  pixels: painted(200, 100, (column, row) => [0, 0, 0, hasData(column, first + row) ? 1 : 0]),
  left: LEFT,
  top: TOP + first,
}));

t.test('a mask has data in a box exactly where the tile has', async (t) => {
  const mask = new TileMasks().learn('tile', pieces);
  const random = seededRandom(3);
  const below = (limit) => Math.floor(random() * limit);
  const wrong = [];
  for (let round = 0; round < 3000; round++) {
    const left = below(260) - 40;
    const top = below(210) - 5;
    const right = left + below(70);
    const bottom = top + below(4);
    let expected = false;
    for (let row = Math.max(top, 0); row <= Math.min(bottom, 199); row++) {
      for (let column = Math.max(left, 0); column <= Math.min(right, 199); column++)
        expected ||= hasData(column, row);
    }
    if (mask.hasDataIn(LEFT + left, TOP + top, LEFT + right, TOP + bottom) !== expected)
      wrong.push({ left, top, right, bottom });
  }
  t.same(wrong, []);
});

t.test('a tile that is not there has no data', async (t) => {
  t.notOk(new TileMasks().learn('absent', []).hasDataIn(-1000, -1000, 1000, 1000));
});

t.test('masks stay within their capacity', async (t) => {
  const capacityBytes = 20_000;
  const masks = new TileMasks(capacityBytes);
  for (let tile = 0; tile < 20; tile++) masks.learn(`tile ${tile}`, pieces);
  t.ok(masks.bytes <= capacityBytes);
  t.notOk(masks.get('tile 0'));
  t.ok(masks.get('tile 19'));
});
