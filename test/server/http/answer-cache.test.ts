import t from 'tap';
import { AnswerCache } from '../../../server/http/answer-cache.js';
import { mapUrl, serveStore } from '../../support/map-server.js';
import { coloursOf } from '../../support/pictures.js';
import { addFlatLayer, PHOTO_VIEW, servePhoto } from '../../support/protocol-layers.js';

function counting(capacityBytes) {
  const cache = new AnswerCache(capacityBytes);
  const drawn = [];
  const ask = (key) =>
    cache.get(key, async () => {
      drawn.push(key);
      return { mimeType: '', data: Buffer.alloc(10_000) };
    });
  return { cache, drawn, ask };
}

t.test('maps that come once, or even twice, do not push out popular ones', async (t) => {
  const { cache, drawn, ask } = counting(100_000);
  const popular = ['a', 'b', 'c'];
  for (const key of [...popular, ...popular, ...popular]) await ask(key);
  for (let index = 0; index < 500; index++) await ask(`once ${index}`);
  t.ok(cache.bytes < 35_000, 'the first kind is not kept at all');
  for (let index = 0; index < 1000; index++) await ask(`twice ${index >> 1}`);
  t.ok(cache.bytes <= 100_000);
  drawn.length = 0;
  for (const key of popular) await ask(key);
  t.same(drawn, []);
});

t.test('a failure is not kept', async (t) => {
  const { cache, ask } = counting(100_000);
  for (const attempt of [1, 2])
    await t.rejects(
      cache.get('a', () => Promise.reject(new Error(`down ${attempt}`))),
      `down ${attempt}`,
    );
  t.equal((await ask('a')).data.length, 10_000);
});

t.test('a popular map is not drawn again until its layer changes', async (t) => {
  const { store } = await servePhoto(t);
  const { service, map, get } = await serveStore(t, store);
  const renders = t.capture(service.renderer, 'render', service.renderer.render);
  const bodies = [];
  for (let count = 0; count < 5; count++)
    bodies.push((await get(mapUrl({ ...PHOTO_VIEW, TRANSPARENT: 'TRUE' }))).body);
  t.same([renders.calls.length, new Set(bodies).size], [2, 1]);
  await addFlatLayer(store, 'Photo', [1, 2, 3], { width: 400 });
  await new Promise((resolve) => setTimeout(resolve, 600));
  t.same(coloursOf(await map(PHOTO_VIEW)), ['1,2,3,255']);
});

t.test('a popular tile is the same answer every time, until its layer changes', async (t) => {
  const { store } = await servePhoto(t);
  const { service, get } = await serveStore(t, store);
  const url = '/tiles/Photo/16/15838/23063.png';
  const answerTo = async (held) => {
    const { statusCode, headers, body } = await get(url, held);
    return { statusCode, headers: { ...headers, date: '' }, body };
  };
  const first = await answerTo();
  for (let count = 0; count < 4; count++) t.same(await answerTo(), first);
  t.equal(service.answers.hits, 3, 'it was drawn twice');
  const held = { 'if-none-match': first.headers.etag };
  t.equal((await answerTo(held)).statusCode, 304);
  await addFlatLayer(store, 'Photo', [1, 2, 3], { width: 400 });
  await new Promise((resolve) => setTimeout(resolve, 600));
  const changed = await answerTo(held);
  t.equal(changed.statusCode, 200);
  t.not(changed.body, first.body);
});

t.test('tiles that are asked for by POST differ by their bodies alone', async (t) => {
  const { app } = await servePhoto(t);
  const etagOf = async (column) => {
    const payload = `REQUEST=GetTile&LAYER=Photo&FORMAT=image/png&TILEMATRIX=16&TILEROW=23063&TILECOL=${column}`;
    return (await app.inject({ method: 'POST', url: '/wmts', payload })).headers.etag;
  };
  for (let count = 0; count < 4; count++) await etagOf(15838);
  t.not(await etagOf(15839), await etagOf(15838));
});
