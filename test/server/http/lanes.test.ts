import t from 'tap';
import { createLanes } from '../../../server/http/lanes.js';

/** Queues maps that never end, as on a host that has stopped answering. */
function stall(lane, layerCount) {
  const turns = [];
  for (let layer = 0; layer < layerCount; layer++) {
    for (let map = 0; map < 12; map++) turns.push(lane.enter(`dead ${layer}`));
  }
  return turns.filter(({ begun }) => !begun);
}

t.test('three layers on a dead host leave room for the tiles and screens of another', async (t) => {
  const [tiles, screens] = createLanes(128);
  for (const lane of [tiles, screens]) {
    stall(lane, 3);
    t.equal(lane.enter('healthy').begun, undefined, 'it begins at once');
  }
});

t.test('when all slots are taken, the next free one goes to the layer that has had none', async (t) => {
  for (const lane of createLanes(512)) {
    const drawing = stall(lane, 30);
    t.equal(drawing.length, lane.limits.linkedSlots, 'the memory stays bounded');
  }
  const [, screens] = createLanes(128);
  const [first] = stall(screens, screens.limits.linkedSlots);
  let hasBegun = false;
  screens.enter('healthy').begun.then(() => (hasBegun = true));
  first.leave();
  await new Promise(setImmediate);
  t.ok(hasBegun);
});

t.test(
  'a layer that falls idle takes a reserved slot, though the freed one goes to a dead host',
  async (t) => {
    const [tiles] = createLanes(512);
    const { linkedSlots, reservedSlots } = tiles.limits;
    for (let map = 0; map < linkedSlots - reservedSlots - 1; map++) tiles.enter(`dead ${map}`);
    const drawing = tiles.enter('healthy');
    const waiting = [tiles.enter('dead 0'), tiles.enter('healthy')];
    t.equal(tiles.waiters.size, waiting.length);
    drawing.leave();
    t.equal(tiles.waiters.size, 0);
  },
);
