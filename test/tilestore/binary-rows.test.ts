import fc from 'fast-check';
import t from 'tap';
import { messageSplitter } from '../../tilestore/postgis/binary-rows.js';

function messageOf(body) {
  const header = Buffer.from('D....');
  header.writeUInt32BE(4 + body.length, 1);
  return Buffer.concat([header, body]);
}

t.test("PostgreSQL's messages come out whole, wherever the network cuts them", async (t) => {
  const bodies = fc.array(fc.uint8Array({ maxLength: 30, size: 'max' }));
  const comeOutWhole = (messages, chunkBytes) => {
    const stream = Buffer.concat(messages);
    const found = [];
    const take = messageSplitter((message) => found.push(message));
    for (let at = 0; at < stream.length; at += chunkBytes) take(stream.subarray(at, at + chunkBytes));
    return (
      found.length === messages.length && found.every((message, index) => message.equals(messages[index]))
    );
  };
  const messages = bodies.map((list) => list.map(messageOf));
  const property = fc.property(messages, fc.integer({ min: 1, max: 80 }), comeOutWhole);
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 2000 }));
});
