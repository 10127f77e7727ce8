import { dirname } from 'node:path';
import t from 'tap';
import { runCli } from '../support/cli.js';
import { linkableTiff } from '../support/linkable.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';
import { writeFiles } from '../support/sources.js';

t.test('an import with --private that fails hides the layer, or says that it did not', async (t) => {
  const [good] = writeFiles({ 'good.tif': linkableTiff({}), 'bad.tif': 'not a picture' });
  const folder = dirname(good);
  for (const [args, isPrivate, message] of [
    [[folder], true, 'Layer L was public, and is now private.'],
    [[folder, '--replace'], false, 'Layer L is still public.'],
    [[good, scratchFolder()], false, 'Layer L is still public.'],
  ]) {
    const store = ['--store', scratchPath('store.db')];
    await runCli(['import', good, '--layer', 'L', ...store]);
    const { code, stdout, stderr } = await runCli(['import', ...args, '--layer', 'L', '--private', ...store]);
    t.match([code, stdout + stderr], [1, message]);
    t.match(JSON.parse((await runCli(['layers', '--json', ...store])).stdout), [{ private: isPrivate }]);
  }
});
