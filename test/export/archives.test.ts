import { readFileSync } from 'node:fs';
import { PMTiles, zxyToTileId } from 'pmtiles';
import t from 'tap';
import { PMTILES } from '../../export/archives/pmtiles.js';
import { webLevel } from '../../export/level.js';
import { alongHilbertCurve, disjointRanges, inRows } from '../../export/tile-order.js';
import { scratchPath } from '../support/scratch.js';

const range = (minX, minY, maxX, maxY) => ({ minX, minY, maxX, maxY });

t.test('each order gives every tile once, and passes over the ground between', async (t) => {
  const far = 2 ** 24;
  const ranges = [range(1, 1, 4, 3), range(3, 2, 6, 4), range(2, 1, 3, 2), range(far - 1, far - 2, far, far)];
  const expected = ['1,1', '2,1', '3,1', '1,2', '2,2', '3,2', '4,2', '5,2', '3,3', '4,3', '5,3'];
  expected.push(`${far - 1},${far - 2}`, `${far - 1},${far - 1}`);
  t.same([...inRows(webLevel(24), ranges)].map(String), expected);
  const tiles = [...alongHilbertCurve(webLevel(24), disjointRanges(ranges))];
  t.same(tiles.map(String).sort(), expected.sort());
  const ids = tiles.map(([column, row]) => zxyToTileId(24, column, row));
  t.same(
    ids,
    ids.toSorted((a, b) => a - b),
  );
});

t.test('the pmtiles package finds tiles through leaf directories', async (t) => {
  const [path, level] = [scratchPath('many.pmtiles'), webLevel(19)];
  const tiles = [...alongHilbertCurve(level, [range(70_000, 90_000, 70_130, 90_070)])];
  const contents = { title: 'A', abstract: '', attribution: '', levels: [level], box: level.view.box };
  const writer = PMTILES.create(path, { ...contents, encoding: 'png', mostTiles: tiles.length });
  for (const index of tiles) writer.add({ level, index, parts: [Buffer.from(String(index))] });
  writer.finish();
  await writer.close();
  const { buffer } = new Uint8Array(readFileSync(path));
  const archive = new PMTiles({
    getKey: () => path,
    getBytes: async (offset, length) => ({ data: buffer.slice(offset, offset + length) }),
  });
  t.match(await archive.getHeader(), { numAddressedTiles: 9100, clustered: true, minZoom: 19 });
  const read = async (index) => Buffer.from((await archive.getZxy(19, ...index))?.data ?? '').toString();
  const some = tiles.filter((_, at) => at % 97 === 0 || at % 4096 === 4095 || at % 4096 === 0);
  t.same(
    await Promise.all([...some, tiles.at(-1), [70_130, 90_000]].map(read)),
    [...some, tiles.at(-1), ''].map(String),
  );
});
