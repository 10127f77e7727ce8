import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { runCli } from '../support/cli.js';
import { boxOf, linkableTiff, SRS, startHost } from '../support/linkable.js';
import { mapUrl, newStore, serveStore } from '../support/map-server.js';
import { coloursOf } from '../support/pictures.js';
import { scratchPath } from '../support/scratch.js';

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
