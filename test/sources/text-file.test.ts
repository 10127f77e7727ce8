import t from 'tap';
import { decodeText } from '../../sources/text-file.js';

t.test('Windows-1252 is not taken for Latin-1', async (t) => {
  t.equal(decodeText(Buffer.from('\x8aibenik, 5 \x80, K\xf6ln', 'latin1')), 'Šibenik, 5 €, Köln');
});
