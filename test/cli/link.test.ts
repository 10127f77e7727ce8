import { linkSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { runCli, startCli } from '../support/cli.js';
import { boxOf, linkableTiff, SRS, startHost } from '../support/linkable.js';
import { mapUrl, newStore, serveStore } from '../support/map-server.js';
import { coloursOf } from '../support/pictures.js';
import { scratchPath } from '../support/scratch.js';
import { writeFiles } from '../support/sources.js';

t.test('a catalogue is linked by year, listed, copied and checked', async (t) => {
  const host = await startHost(t);
  const [store, backup] = [scratchPath('store.db'), scratchPath('backup.db')];
  const cli = (...args) => runCli([...args, '--store', store]);
  const features = [18, 22].map((year) => ({
    type: 'Feature',
    id: `flight${year}`,
    properties: { datetime: `20${year}-07-04T16:00:00Z` },
    assets: { visual: { href: host.put(`${year}/visual.tif`, linkableTiff({ pixel: () => [year, 0, 0] })) } },
  }));
  const search = host.put('search', JSON.stringify({ type: 'FeatureCollection', features }));
  t.match(await cli('import', search, '--link', '--layer', 'DOQ', '--time', 'year', '--private'), {
    code: 0,
  });
  t.match(JSON.parse((await cli('sources', 'DOQ', '--json')).stdout), [
    { name: 'flight18_visual.tif', captureDate: '2018-07-04', link: `${host.url}/18/visual.tif` },
    { name: 'flight22_visual.tif', captureDate: '2022-07-04' },
  ]);
  const key = (await cli('keys', 'add', 'client')).stdout.trim();
  t.match(await cli('copy', '--to', backup), { code: 0 });
  const server = await serveStore(t, await newStore(t, backup));
  const view = { LAYERS: 'DOQ', SRS, BBOX: boxOf(0, 0, 64) };
  t.match((await server.get(mapUrl(view))).body, /LayerNotDefined/);
  t.same(coloursOf(await server.map({ ...view, key })), ['22,0,0,255']);
  t.same(coloursOf(await server.map({ ...view, key, TIME: 2018 })), ['18,0,0,255']);

  t.match(await cli('check'), { code: 0 });
  rmSync(join(host.folder, '18/visual.tif'));
  const { code, stdout, stderr } = await cli('check');
  t.equal(code, 1);
  t.match(stdout + stderr, /flight18_visual\.tif.*no such file/s);
  t.notMatch(stdout + stderr, /flight22/);
});

t.test('a password or a signature is neither printed nor stored', async (t) => {
  const [host, store] = [await startHost(t), scratchPath('store.db')];
  const good = host.put('a.tif', linkableTiff({})).replace('//', '//me:hunter2@');
  const addresses = [`${good}?token=hunter2`, `${good.replace('a.tif', 'b.tif')}?token=hunter2`];
  const { code, stdout, stderr } = await runCli(['import', ...addresses, '--layer', 'A', '--store', store]);
  t.equal(code, 1);
  t.match(stdout, `${host.url}/a.tif`);
  t.match(stderr, /b\.tif.*no such file/);
  t.notMatch(stdout + stderr + readFileSync(store, 'latin1'), /hunter2/);
});

t.test('links that broke together can be repaired and removed one by one', async (t) => {
  const [host, location] = [await startHost(t), scratchPath('store.db')];
  const cli = (...args) => runCli([...args, '--store', location]);
  const put = (index, red) =>
    host.put(`2020/${index}.tif`, linkableTiff({ left: 64 * index, pixel: () => [red, 0, 0] }));
  const link = (...args) => cli('import', ...args, '--link', '--lossless', '--layer', 'L');
  const addresses = [0, 1, 2].map((index) => put(index, 10));
  await link(...addresses);
  await cli('sources', 'set', 'L', '0.tif', '--date', 2021);
  const zoomedOut = async () => {
    const { map } = await serveStore(t, await newStore(t, location));
    const { at } = await map({ LAYERS: 'L', SRS, BBOX: boxOf(0, 0, 192), WIDTH: 24, HEIGHT: 24 });
    return [4, 12, 20].map((column) => at(column, 4)[3] && at(column, 4)[0]);
  };
  for (const index of [0, 1]) put(index, 99);
  rmSync(join(host.folder, '2020/2.tif'));
  t.match(await link(addresses[0]), { code: 0 });
  t.same(await zoomedOut(), [99, 10, 10], 'the broken neighbours stay as they were');
  t.match(await cli('sources', 'remove', 'L', '2.tif'), { code: 0 });
  t.match(await link(addresses[1], '--bands', '1,3,2'), { code: 0, stdout: /which had other options/ });
  t.same(await zoomedOut(), [99, 99, 0]);
  t.match(JSON.parse((await cli('sources', 'L', '--json')).stdout), [
    { captureDate: '2021' },
    { captureDate: '2020' },
  ]);
});

t.test("a catalogue's file is linked again by its plain address, and its .aux.xml counts", async (t) => {
  const [host, store] = [await startHost(t), scratchPath('store.db')];
  const cli = (...args) => runCli([...args, '--store', store]);
  const href = host.put('TCI.tif', linkableTiff({}));
  const assets = {
    preview: { href: 'small.jpg', type: 'image/jpeg', roles: ['visual'] },
    data: { href: 'TCI.tif', type: 'image/tiff' },
  };
  const links = [{ rel: 'self', href: `${host.url}/item.json` }];
  const item = { type: 'Feature', id: 'A', properties: { datetime: '2019-03-04T00:00:00Z' }, assets, links };
  const saved = scratchPath('item.json');
  writeFileSync(saved, JSON.stringify(item));
  t.match(await cli('import', saved, '--link', '--layer', 'L'), { code: 0 });
  host.put('TCI.tif', linkableTiff({ pixel: () => [1, 2, 3] }));
  host.put(
    'TCI.tif.aux.xml',
    '<PAMDataset><GeoTransform>500000, 2, 0, 5000000, 0, -2</GeoTransform></PAMDataset>',
  );
  t.match(await cli('import', href, '--link', '--layer', 'L'), { code: 0 });
  const sources = JSON.parse((await cli('sources', 'L', '--json')).stdout);
  t.same(
    sources.map(({ name, captureDate, metresPerPixel }) => [name, captureDate, Math.round(metresPerPixel)]),
    [['A_TCI.tif', '2019-03-04', 2]],
  );
});

t.test(
  'a new link keeps its place in the stack, but waits for a neighbour that refuses access',
  async (t) => {
    const [host, store] = [await startHost(t), scratchPath('store.db')];
    const link = (...paths) => runCli(['import', ...paths, '--link', '--layer', 'L', '--store', store]);
    const put = (name, red) => host.put(name, linkableTiff({ pixel: () => [red, 0, 0] }));
    await link(put('under.tif', 10), put('over.tif', 20));
    const changed = put('under.tif', 30);
    host.fault = (request, response) => request.url.includes('over') && response.writeHead(403).end();
    t.match(await link(changed), { code: 1, stderr: /over\.tif.*access was refused/ });
    host.fault = undefined;
    t.match(await link(changed), { code: 0 });
    const { map } = await serveStore(t, await newStore(t, store));
    t.same(coloursOf(await map({ LAYERS: 'L', SRS, BBOX: boxOf(0, 0, 64) })), ['20,0,0,255']);
  },
);

t.test('an export waits out an outage of the host, and says why it waits', async (t) => {
  const [host, store] = [await startHost(t), scratchPath('store.db')];
  await runCli(['import', host.put('a.tif', linkableTiff({})), '--link', '--store', store]);
  const { output, finished } = startCli([
    'export',
    '--layer',
    'a',
    '-o',
    scratchPath('a.mbtiles'),
    '--store',
    store,
  ]);
  host.fault = (_request, response) => !output.stderr && response.writeHead(503).end();
  t.match(await finished, {
    code: 0,
    stderr: /^Waiting for a file at http:\S+: .*status 503.*up to 60 s\.\n$/,
  });
});

t.test('no output takes the place of a linked file or of a store', async (t) => {
  const [linked, unlinked] = writeFiles({ 'a.tif': linkableTiff({}), 'b.tif': linkableTiff({}) });
  const [store, backup] = [scratchPath('maps.gpkg'), scratchPath('backup.mbtiles')];
  const cli = (...args) => runCli([...args, '--store', store]);
  await cli('import', linked, '--link', '--layer', 'DOQ');
  await cli('copy', '--to', backup);
  const [hardLink, storeAlias] = [scratchPath('hard.tif'), scratchPath('alias.png')];
  linkSync(linked, hardLink);
  linkSync(store, storeAlias);
  for (const [command, output, reason] of [
    ['map', linked, 'linked into layer DOQ'],
    ['export', linked, 'linked into layer DOQ'],
    ['map', hardLink, 'linked into layer DOQ'],
    ['export', store, 'the store itself'],
    ['map', storeAlias, 'the store itself'],
    ['export', backup, 'a terrawms store'],
  ]) {
    const before = readFileSync(output);
    const { code, stderr } = await cli(command, '--layer', 'DOQ', '-o', output);
    t.match([code, stderr], [1, `${output} is ${reason}`]);
    t.ok(readFileSync(output).equals(before));
  }
  t.match(await cli('copy', '--to', linked, '--replace'), { code: 1, stderr: 'is not a terrawms store' });
  t.match(await cli('export', '--layer', 'DOQ', '-o', unlinked), { code: 0 }, 'any other file is replaced');
  t.match(await cli('check'), { code: 0 });
});
