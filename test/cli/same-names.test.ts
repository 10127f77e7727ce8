import t from 'tap';
import { terrawms } from '../support/cli.js';
import { linkableTiff, startHost } from '../support/linkable.js';
import { scratchPath } from '../support/scratch.js';
import { writeFiles } from '../support/sources.js';

function newLayer() {
  const store = ['--store', scratchPath('store.db')];
  return {
    add: (...args) => terrawms(['import', ...args, '--layer', 'L', ...store]),
    list: async () => JSON.parse(await terrawms(['sources', 'L', '--json', ...store])),
  };
}

t.test('items whose files share a name never replace each other', async (t) => {
  const host = await startHost(t);
  const lefts = { A: 0, B: 60 };
  const put = (id, red = 200) =>
    host.put(`${id}/1040-visual.tif`, linkableTiff({ left: lefts[id], pixel: () => [red, 0, 0] }));
  const hrefs = { A: put('A'), B: put('B') };
  const search = (ids) => {
    const features = [...ids].map((id) => ({ type: 'Feature', id, assets: { visual: { href: hrefs[id] } } }));
    return host.put(`${ids}.json`, JSON.stringify({ type: 'FeatureCollection', features }));
  };
  const namesIn = async (layer) => (await layer.list()).map(({ name }) => name).sort();

  for (const [commands, expected] of [
    [['AB'], ['A_1040-visual.tif', 'B_1040-visual.tif']],
    [['BA'], ['A_1040-visual.tif', 'B_1040-visual.tif']],
    [
      ['A', 'BA'],
      ['1040-visual.tif', 'B_1040-visual.tif'],
    ],
    [
      ['A', 'AB'],
      ['1040-visual.tif', 'B_1040-visual.tif'],
    ],
    [
      ['A', 'B', 'A'],
      ['1040-visual.tif', '1040-visual.tif'],
    ],
    [
      ['AB', 'A'],
      ['A_1040-visual.tif', 'B_1040-visual.tif'],
    ],
  ]) {
    const layer = newLayer();
    for (const ids of commands) await layer.add(search(ids), '--update');
    t.same(await namesIn(layer), expected, commands.join(', then '));
  }

  const layer = newLayer();
  await layer.add(search('A'));
  put('A', 100);
  t.match(await layer.add(search('BA'), '--update'), /A\/1040-visual.tif: Replaced the layer's file/);
  put('B', 100);
  t.match(await layer.add(search('B'), '--update'), /B\/1040-visual.tif: Replaced the layer's file/);
  t.equal(
    (await layer.list()).length,
    2,
    'a corrected file replaces its own earlier version, under either name',
  );
});

t.test('an item does not replace a file that may be a later item, which may yet fail', async (t) => {
  const host = await startHost(t);
  const itemOf = (id, left) => {
    const href = host.put(`${id}/1040-visual.tif`, linkableTiff({ left }));
    return { type: 'Feature', id, assets: { visual: { href } } };
  };
  const [a, b] = [itemOf('A', 0), itemOf('B', 1)];
  const search = (...features) =>
    host.put('search.json', JSON.stringify({ type: 'FeatureCollection', features }));
  const layer = newLayer();
  await layer.add(a.assets.visual.href);
  host.fault = ({ url }, response) => url.startsWith('/A/') && response.writeHead(404).end();
  await t.rejects(layer.add(search(b, a), '--update'));
  t.same(
    (await layer.list()).map(({ name }) => name),
    ['1040-visual.tif', 'B_1040-visual.tif'],
  );
});

t.test('on the same ground, only the id tells which item a file replaces', async (t) => {
  const host = await startHost(t);
  const search = (ids, red) => {
    const features = [...ids].map((id) => {
      const href = host.put(`${id}/v.tif`, linkableTiff({ pixel: () => [red, id.charCodeAt(0), 0] }));
      return { type: 'Feature', id, assets: { visual: { href } } };
    });
    return host.put('search.json', JSON.stringify({ type: 'FeatureCollection', features }));
  };
  const layer = newLayer();
  await layer.add(search('A', 10));
  t.notMatch(await layer.add(search('B', 10), '--update'), 'Replaced');
  t.notMatch(await layer.add(search('CD', 10), '--update'), 'Replaced');
  for (const id of 'ACDB') t.match(await layer.add(search(id, 99), '--update'), 'Replaced', id);
  t.same(
    (await layer.list()).map(({ name }) => name),
    ['v.tif', 'v.tif', 'C_v.tif', 'D_v.tif'],
  );
});

t.test('an id alone does not make two items the same', async (t) => {
  const host = await startHost(t);
  const itemOf = (folder, left, facts) => {
    const href = host.put(`${folder}/ortho.tif`, linkableTiff({ left }));
    return host.put(
      `${folder}.json`,
      JSON.stringify({ type: 'Feature', assets: { visual: { href } }, ...facts }),
    );
  };
  for (const [name, first, second, left] of [
    ['other collections', { id: 'tile', collection: 'north' }, { id: 'tile', collection: 'south' }, 1],
    ['other ground', { id: 'tile' }, { id: 'tile' }, 5000],
    ['no ids', {}, {}, 40],
  ]) {
    const layer = newLayer();
    await layer.add(itemOf('a', 0, first));
    await layer.add(itemOf('b', left, second), '--update');
    t.equal((await layer.list()).length, 2, name);
  }
});

t.test('a file is not skipped for a twin that the same command replaces', async (t) => {
  const [first, second] = [0, 100].map((left) => linkableTiff({ left }));
  const [old] = writeFiles({ 'x.tif': first });
  const [renamed, corrected] = writeFiles({ 'y.tif': first, 'x.tif': second });
  for (const paths of [
    [renamed, corrected],
    [corrected, renamed],
  ]) {
    const layer = newLayer();
    await layer.add(old);
    t.match(await layer.add(...paths, '--update'), /2 files imported/);
    t.same(
      (await layer.list()).map(({ name }) => name),
      ['x.tif', 'y.tif'],
    );
  }
});

t.test('in a layer with time, a dated file replaces its namesake that has no date', async (t) => {
  const fileOf = (red) => writeFiles({ 'a.tif': linkableTiff({ pixel: () => [red, 0, 0] }) })[0];
  const layer = newLayer();
  const datesIn = async () => (await layer.list()).map(({ captureDate }) => captureDate);
  await layer.add(fileOf(10), '--time', 'year');
  t.same(await datesIn(), [null]);
  t.match(await layer.add(fileOf(20), '--update', '--date', '2020'), "Replaced the layer's file");
  t.same(await datesIn(), ['2020']);
});
