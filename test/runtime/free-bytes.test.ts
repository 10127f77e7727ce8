import t from 'tap';
import { freeBytes } from '../../runtime/free-bytes.js';

t.test('a large buffer is left empty', async (t) => {
  const bytes = Buffer.alloc(200_000, 7);
  freeBytes(bytes);
  t.same([bytes.length, bytes.buffer.byteLength], [0, 0]);
});

t.test("a slice of Node's shared buffer is left alone, and so are its neighbours", async (t) => {
  const small = Buffer.from('small');
  const neighbour = Buffer.from('neighbour');
  freeBytes(small);
  t.same([String(small), String(neighbour)], ['small', 'neighbour']);
});
