import t from 'tap';
import { openDatabase } from '../../tilestore/open-store.js';
import { sqlStore } from '../../tilestore/sql/sql-store.js';
import { linkableTiff } from '../support/linkable.js';
import { addFiles } from '../support/map-server.js';
import { scratchPath } from '../support/scratch.js';
import { writeFiles } from '../support/sources.js';

/** Counts the statements that the store runs, and the rows that they give. */
async function countingStore(t) {
  const database = await openDatabase(scratchPath('store.db'), 'write');
  t.teardown(() => database.close());
  const counts = { statements: 0, rows: 0 };
  const counting = (query) => async (text, values) => {
    const rows = await query(text, values);
    counts.statements++;
    counts.rows += rows.length;
    return rows;
  };
  const transaction = database.transaction.bind(database);
  database.query = counting(database.query.bind(database));
  database.transaction = (lock, work) =>
    transaction(lock, (sql) => work({ query: counting(sql.query.bind(sql)) }));
  return { store: sqlStore(database), counts };
}

const fileOfDay = (day) =>
  writeFiles({ [`2020-01-${day + 10}/a.tif`]: linkableTiff({ pixel: () => [day, 0, 0] }) })[0];

for (const [title, add] of Object.entries({
  layers: (store, day) => addFiles(store, `L${day}`, [fileOfDay(day)]),
  days: (store, day) => addFiles(store, 'L', [fileOfDay(day)], { timeUnit: 'day', update: true }),
  'linked days': (store, day) => addFiles(store, 'L', [fileOfDay(day)], { timeUnit: 'day', link: true }),
})) {
  t.test(`an import reads no more when the store has more ${title}`, async (t) => {
    const { store, counts } = await countingStore(t);
    const costs = [];
    for (let day = 0; day < 8; day++) {
      Object.assign(counts, { statements: 0, rows: 0 });
      await add(store, day);
      costs.push({ ...counts });
    }
    t.ok(costs[1].rows > 0);
    t.same(costs.at(-1), costs[1]);
  });
}
