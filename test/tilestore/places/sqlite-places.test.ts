import { readFileSync } from 'node:fs';
import Libsql from 'libsql';
import t from 'tap';
import { WORLD } from '../../../geo/box.js';
import { openStore } from '../../../tilestore/open-store.js';
import { PLACE_TYPES, rankOf } from '../../../tilestore/places/place-types.js';
import { searchKey } from '../../../tilestore/places/search-key.js';
import { newStore } from '../../support/map-server.js';
import { PLACES, testPlaceStore } from '../../support/place-store-contract.js';
import { scratchPath } from '../../support/scratch.js';

testPlaceStore(t, () => scratchPath('store.db'));

t.test('a store that does not exist yet has no places', async (t) => {
  const store = await openStore(scratchPath('none.db'), 'read');
  t.teardown(() => store.close());
  t.same(await store.places.search('Paris', 5), []);
  t.equal(await store.places.findNearest([0, 0]), undefined);
  t.equal(await store.places.countInBox(WORLD, PLACE_TYPES), 0);
});

t.test('a store from before the gazetteer gains one, and places leave the revision alone', async (t) => {
  const path = scratchPath('old.db');
  const old = new Libsql(path);
  old.exec(readFileSync('migrations/sqlite/001-imagery.sql', 'utf8'));
  old.exec('PRAGMA application_id = 0x54574d53; UPDATE store SET schema_version = 1, revision = 5');
  old.close();
  const store = await newStore(t, path);
  t.equal(await store.places.write((writer) => writer.add(PLACES)), PLACES.length);
  t.equal(await store.readRevision(), 5);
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
