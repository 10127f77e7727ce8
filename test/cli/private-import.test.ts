import { dirname } from 'node:path';
import t from 'tap';
import { runCli, startCli } from '../support/cli.js';
import { linkableTiff, startHost } from '../support/linkable.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';
import { writeFiles } from '../support/sources.js';

t.test('an import with --private that fails hides the layer, or says that it did not', async (t) => {
  const [good] = writeFiles({ 'good.tif': linkableTiff({}), 'bad.tif': 'not a picture' });
  const folder = dirname(good);
  for (const [args, isPrivate, message] of [
    [[folder], true, 'Layer L was public, and is now private.'],
    [[folder, '--replace'], false, 'Layer L is still public.'],
    [[good, scratchFolder()], true, 'Layer L was public, and is now private.'],
  ]) {
    const store = ['--store', scratchPath('store.db')];
    await runCli(['import', good, '--layer', 'L', ...store]);
    const { code, stdout, stderr } = await runCli(['import', ...args, '--layer', 'L', '--private', ...store]);
    t.match([code, stdout + stderr], [1, message]);
    t.match(JSON.parse((await runCli(['layers', '--json', ...store])).stdout), [{ private: isPrivate }]);
  }
});

t.test('Ctrl-C during the first file leaves no layer public unawares', async (t) => {
  for (const [options, isPrivate, message] of [
    [[], true, 'Layer b was public, and is now private.'],
    [['--replace'], false, 'Layer b stays public until'],
  ]) {
    const host = await startHost(t);
    const store = ['--store', scratchPath('store.db')];
    const addresses = ['a.tif', 'b.tif'].map((name) => host.put(name, linkableTiff({})));
    await runCli(['import', ...addresses, ...store]);
    const { child, finished } = startCli(['import', ...addresses, '--private', ...options, ...store]);
    host.hold = () => child.kill('SIGINT') && finished;
    const { stdout, stderr } = await finished;
    t.match(stdout + stderr, message);
    const layers = JSON.parse((await runCli(['layers', '--json', ...store])).stdout);
    t.same(
      layers.map((layer) => layer.private),
      [isPrivate, isPrivate],
    );
  }
});
