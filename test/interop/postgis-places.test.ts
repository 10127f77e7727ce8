import t from 'tap';
import { userPlace } from '../../gazetteer/read/user-place.js';
import { placesOf } from '../../gazetteer/sql/sql-place-store.js';
import { terrawms } from '../support/cli.js';
import { newStore } from '../support/map-server.js';
import { PLACES, testPlaceStore } from '../support/place-store-contract.js';
import { scratchPath } from '../support/scratch.js';
import { startPostgres } from './support/postgres.js';

const postgres = await startPostgres();

testPlaceStore(t, postgres.newStoreUrl);

t.test('copy carries places to PostGIS and back', async (t) => {
  const locations = [scratchPath('first.db'), postgres.newStoreUrl(), scratchPath('last.db')];
  const first = await newStore(t, locations[0]);
  await placesOf(first).write((writer) => writer.add(PLACES));
  const answersOf = (places) =>
    Promise.all([
      places.search('Pa', 20),
      places.findNearest([10, 50]),
      places.findInBox({ minX: -120, minY: 0, maxX: 20, maxY: 60 }, ['town', 'lake'], 20),
    ]);
  for (const step of [1, 2]) {
    t.match(
      await terrawms(['copy', '--store', locations[step - 1], '--to', locations[step]]),
      `${PLACES.length} places`,
    );
  }
  for (const location of locations.slice(1)) {
    const copy = await newStore(t, location);
    t.strictSame(await answersOf(placesOf(copy)), await answersOf(placesOf(first)));
    const more = [...PLACES, userPlace({ name: 'New', lonLat: [1, 1] })];
    t.equal(
      await placesOf(copy).write((writer) => writer.add(more)),
      1,
      'the copy takes new places, and knows the old',
    );
  }
});
