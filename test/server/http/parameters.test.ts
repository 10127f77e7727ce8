import fc from 'fast-check';
import t from 'tap';
import { Parameters, parseNumber } from '../../../server/http/parameters.js';

const seeded = { seed: 1998, numRuns: 1000 };
const key = fc.stringMatching(/^[A-Z][A-Z_]{0,10}$/);
const value = fc.string({ unit: 'binary', minLength: 1 }).filter((text) => text === text.trim());
const pair = fc.record({
  key,
  value,
  isLowerCase: fc.boolean(),
  isRepeated: fc.boolean(),
  separator: fc.constantFrom('&', '&&', '&amp;', '&amp;amp;', '?', '??', '?&'),
});

t.test('values come back, whatever the case of the keys and whatever lies between the pairs', async (t) => {
  const property = fc.property(fc.uniqueArray(pair, { selector: ({ key }) => key }), (pairs) => {
    const written = pairs.map(({ key, value, isLowerCase, isRepeated, separator }) =>
      `${separator}${new URLSearchParams([[isLowerCase ? key.toLowerCase() : key, value]])}`.repeat(
        isRepeated ? 2 : 1,
      ),
    );
    const parameters = Parameters.parse(written.join(''));
    return pairs.every(({ key, value }) => parameters.optional(key) === value);
  });
  t.doesNotThrow(() => fc.assert(property, seeded));
});

t.test('a number comes back in any notation, with its + unescaped', async (t) => {
  const property = fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (number) =>
    [
      String(number),
      number.toExponential(),
      `${number > 0 ? '+' : ''}${number.toExponential().toUpperCase()}`,
    ].every((text) => parseNumber(Parameters.parse(`n=${text}`).optional('N')) === number),
  );
  t.doesNotThrow(() => fc.assert(property, seeded));
});

t.test('no text, however badly escaped, spoils the pair after it', async (t) => {
  const junk = fc.string({ unit: fc.constantFrom(...'%&?=+;C3FFé\ud800') });
  t.doesNotThrow(() =>
    fc.assert(
      fc.property(junk, (text) => Parameters.parse(`${text}&k=v`).optional('K') === 'v'),
      seeded,
    ),
  );
});

t.test('what JavaScript alone takes for a number is not one', async (t) => {
  for (const text of ['', ' ', '0x10', '1_000', 'Infinity', '1e999', '1 2', '1e', '12px', '.'])
    t.ok(Number.isNaN(parseNumber(text)), text);
});

t.test('a key with two values is refused, but only if it is read', async (t) => {
  const parameters = Parameters.parse('a=1&A=2&b=3&b=');
  t.equal(parameters.optional('B'), '3');
  t.throws(() => parameters.optional('A'), /A is given twice, as "1" and as "2"/);
  t.throws(() => Parameters.parse('REQUEST=GetMap&REQUEST=GetFeatureInfo').optional('REQUEST'), /twice/);
});
