import { crc32, deflateRawSync } from 'node:zlib';

function fields(...pairs) {
  return Buffer.concat(
    pairs.map(([bytes, value]) => {
      const field = Buffer.alloc(8);
      field.writeBigUInt64LE(BigInt(value));
      return field.subarray(0, bytes);
    }),
  );
}

/** The bytes of a zip archive of files given by name. `claim` may change an entry's stated size and checksum. */
export function encodeZip(files, claim = {}) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [text, content] of Object.entries(files)) {
    const [name, data] = [Buffer.from(text), Buffer.from(content)];
    const packed = deflateRawSync(data);
    const { size = data.length, checksum = crc32(data) } = claim;
    const common = fields(
      [2, 20],
      [2, 0x800],
      [2, 8],
      [4, 0],
      [4, checksum],
      [4, packed.length],
      [4, size],
      [2, name.length],
      [2, 0],
    );
    directory.push(fields([4, 0x02014b50], [2, 20]), common, Buffer.alloc(10), fields([4, offset]), name);
    bodies.push(Buffer.concat([fields([4, 0x04034b50]), common, name, packed]));
    offset += bodies.at(-1).length;
  }
  const listing = Buffer.concat(directory);
  const end = fields(
    [4, 0x06054b50],
    [4, 0],
    [2, bodies.length],
    [2, bodies.length],
    [4, listing.length],
    [4, offset],
    [2, 0],
  );
  return Buffer.concat([...bodies, listing, end]);
}
