import { rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import t from 'tap';
import { runCli, terrawms } from '../support/cli.js';
import { linkableTiff } from '../support/linkable.js';
import { scratchPath } from '../support/scratch.js';
import { writeFiles } from '../support/sources.js';

function newStore() {
  const store = scratchPath('store.db');
  return async (...args) => {
    const { code, stdout } = await runCli([...args, '--json', '--store', store]);
    return { code, json: JSON.parse(stdout) };
  };
}

t.test('import --json tells what became of each file', async (t) => {
  const run = newStore();
  const [good, bad, archive] = writeFiles({ 'a.tif': linkableTiff({}), 'b.tif': 'no picture', 'c.tar': '' });
  const first = await run('import', dirname(good), '--layer', 'DOQ');
  const { json: listed } = await run('sources', 'DOQ');
  t.has(first, { code: 1, json: { error: { kind: 'unreadable-file' } } });
  t.has(first.json.files, [
    { path: good, layer: 'DOQ', status: 'imported', source: listed[0], error: null },
    { path: bad, layer: 'DOQ', status: 'failed', source: null, error: { kind: 'unreadable-file' } },
  ]);
  t.same(first.json.notes, [`${archive}: ignored: if it holds imagery, unpack it.`]);
  t.has(await run('import', good, '--layer', 'DOQ'), {
    code: 0,
    json: { files: [{ status: 'skipped' }], error: null },
  });
  t.has(await run('import', good, '--layer', 'a,b'), {
    code: 1,
    json: { files: [], error: { kind: 'invalid-option' } },
  });
});

t.test('check --json and export --json give their counts, or the kind of their failure', async (t) => {
  const run = newStore();
  t.has(await run('check'), { code: 1, json: { error: { kind: 'not-found' } } });
  const [path] = writeFiles({ 'a.tif': linkableTiff({}) });
  await run('import', path, '--link');
  t.has(await run('check'), { code: 0, json: { links: 1, damage: [], brokenLinks: [], error: null } });

  const output = scratchPath('a.tif');
  const exported = await run('export', '--layer', 'a', '-o', output);
  t.same(exported, {
    code: 0,
    json: { output, tiles: 1, bytes: statSync(output).size, notes: [], error: null },
  });
  t.has(await run('export', '--layer', 'a', '-o', path), {
    code: 1,
    json: { error: { kind: 'unwritable-file' } },
  });

  rmSync(path);
  t.has(await run('check'), {
    code: 1,
    json: {
      brokenLinks: [{ layer: 'a', file: 'a.tif', address: path, fault: 'there is no such file.' }],
      error: { kind: 'unreadable-file' },
    },
  });
});

t.test('the help lists --json only where it does something', async (t) => {
  t.match(await terrawms(['layers', '--help']), '--json');
  for (const command of ['layers set', 'keys add', 'sources remove']) {
    const help = await terrawms([...command.split(' '), '--help']);
    t.notMatch(help, '--json', command);
    t.match(help, '--store', command);
  }
});
