import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import t from 'tap';
import { SieveCache } from '../../runtime/sieve-cache.js';

t.test('the oldest value goes first, unless it has been used', async (t) => {
  const evicted = [];
  const cache = new SieveCache(3, { mayGo: () => true, onEvicted: (value) => evicted.push(value) });
  for (const name of 'abc') cache.keep(name, name, 1);
  cache.get('a');
  for (const name of 'de') cache.keep(name, name, 1);
  t.same(evicted, ['b', 'c']);
  cache.delete('d');
  cache.trimTo(0);
  t.same(evicted, ['b', 'c', 'e', 'a']);
  t.equal(cache.bytes, 0);
});

t.test('a new set of values gets into a cache that is full of once popular ones', async (t) => {
  const cache = new SieveCache(100);
  const use = (key) => cache.get(key) ?? cache.keep(key, true, 1);
  for (let index = 0; index < 100; index++) use(`old ${index}`);
  for (let index = 0; index < 95; index++) use(`old ${index}`);
  const keys = Array.from({ length: 20 }, (_, index) => `new ${index}`);
  for (const key of [...keys, ...keys]) use(key);
  t.equal(keys.filter((key) => cache.get(key)).length, keys.length);
});

t.test('a cache that is never full still lets go of what is deleted', async (t) => {
  setFlagsFromString('--expose-gc');
  const collectGarbage = runInNewContext('gc');
  const cache = new SieveCache(Infinity);
  const addAndDelete = () => {
    const values = Array.from({ length: 50 }, () => ({}));
    for (const [index, value] of values.entries()) cache.add(`tile ${index}`, value, 1);
    for (const index of values.keys()) cache.delete(`tile ${index}`);
    return values.map((value) => new WeakRef(value));
  };
  const references = Array.from({ length: 10 }, addAndDelete).flat();
  await nextTurn();
  collectGarbage();
  t.equal(references.filter((reference) => reference.deref()).length, 0);
  t.equal(cache.bytes, 0);
});
