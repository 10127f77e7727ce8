import t from 'tap';
import { LinkHeaders } from '../../render/link-headers.js';

const MEGABYTE = 2 ** 20;

t.test('the count of bytes is that of the headers which are held, after any failures', async (t) => {
  const headers = new LinkHeaders();
  const names = Array.from({ length: 60 }, (_, index) => `file ${index}`);
  const fail = () => Promise.reject(new Error('down'));
  await Promise.allSettled(
    [...names, ...names].map((name, index) =>
      headers.get(name, index % 3 === 0 ? fail : async () => ({ bytes: MEGABYTE })),
    ),
  );
  const lookups = await Promise.allSettled(names.map((name) => headers.get(name, fail)));
  const held = lookups.filter(({ status }) => status === 'fulfilled').length;
  t.equal(held, 16 + 4, 'the usual 16 MB, and four of the largest');
  t.equal(headers.bytes, held * MEGABYTE);
});
