import { readFileSync } from 'node:fs';
import { DatabaseSync } from '@photostructure/sqlite';
import t from 'tap';
import { PLACE_TYPES, rankOf } from '../../gazetteer/place-types.js';
import { searchKey } from '../../gazetteer/search-key.js';
import { PLACES_PER_STRIP } from '../../gazetteer/sql/count-in-strips.js';
import { placesOf } from '../../gazetteer/sql/sql-place-store.js';
import { contains, WORLD } from '../../geo/box.js';
import { openStore } from '../../tilestore/open-store.js';
import { newStore } from '../support/map-server.js';
import { PLACES, testPlaceStore } from '../support/place-store-contract.js';
import { scratchPath } from '../support/scratch.js';

testPlaceStore(t, () => scratchPath('store.db'));

t.test('a store that does not exist yet has no places', async (t) => {
  const store = await openStore(scratchPath('none.db'), 'read');
  t.teardown(() => store.close());
  t.same(await placesOf(store).search('Paris', 5), []);
  t.equal(await placesOf(store).findNearest([0, 0]), undefined);
  t.equal(await placesOf(store).countInBox(WORLD, PLACE_TYPES), 0);
});

t.test('a store from before the gazetteer gains one, and places leave the revision alone', async (t) => {
  const path = scratchPath('old.db');
  const old = new DatabaseSync(path);
  old.exec(readFileSync('migrations/sqlite/001-imagery.sql', 'utf8'));
  old.exec('PRAGMA application_id = 0x54574d53; UPDATE store SET schema_version = 1, revision = 5');
  old.close();
  const store = await newStore(t, path);
  t.equal(await placesOf(store).write((writer) => writer.add(PLACES)), PLACES.length);
  t.equal(await store.readRevision(), 5);
});

t.test('a large count is exact, and lets other work run meanwhile', async (t) => {
  // More on one meridian than a strip may hold, and the rest spread to both sides of it.
  const lonLats = Array.from({ length: 1.5 * PLACES_PER_STRIP }, (_, index) => [
    index <= PLACES_PER_STRIP ? 10.1 : (index % 361) - 180,
    (index % 1601) / 10 - 80,
  ]);
  const places = placesOf(await newStore(t, scratchPath('many.db')));
  await places.write((writer) =>
    writer.add(lonLats.map((lonLat, index) => ({ ...PLACES[0], originId: String(index), lonLat }))),
  );
  for (const edges of [{}, { minX: 10.1 }, { maxX: 10.1 }, { minX: 10.1, maxX: 10.1 }]) {
    const box = { ...WORLD, ...edges };
    let hasOtherWorkRun = false;
    setImmediate(() => {
      hasOtherWorkRun = true;
    });
    t.equal(await places.countInBox(box, PLACE_TYPES), lonLats.filter((at) => contains(box, at)).length);
    t.ok(hasOtherWorkRun);
  }
});

t.test('the keys and ranks that stores hold stay as they are', async (t) => {
  t.same(
    [
      "St. Mary's-on-Thames",
      'Main St',
      'Großenhain',
      'İstanbul',
      'Ærø & Fanø',
      'Hawaiʻi',
      'Ｍｔ Ｆｕｊｉ',
      'Αθήνας',
      'दिल्ली',
    ].map(searchKey),
    [
      'saint marys on thames',
      'main st',
      'grossenhain',
      'istanbul',
      'aero and fano',
      'hawaii',
      'mount fuji',
      'αθηνασ',
      'दिल्ली',
    ],
  );
  t.same(
    [3e6, 1e6, 3e5, 1e5, 3e4, 1e4, 3000, 1000, 1].map((people) => rankOf('town', people)),
    [0, 1, 2, 4, 5, 6, 7, 8, 9],
  );
  t.equal(
    PLACE_TYPES.map((type) => `${type} ${rankOf(type, null)}`).join(', '),
    'town 10, region 3, other 11, airport 12, park 13, island 14, mountain 15, lake 16, bay 17, river 18, cape 19, ' +
      'beach 20, district 21, landmark 22, station 23, land 24, water 25, locale 26, recreation 27, golf 28, ' +
      'hospital 29, school 30, shop 31, building 32, church 33, cemetery 34, gauge 35',
  );
});
