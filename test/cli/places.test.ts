import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { runCli } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

t.test('places import and search', async (t) => {
  const cwd = scratchFolder();
  const places = (...args) => runCli(['places', ...args], { cwd });
  const many = Array.from({ length: 600 }, (_, index) => `Spot ${index},1,2\n`).join('');
  writeFileSync(
    join(cwd, 'towns.csv'),
    'name,lon,lat,state\nHibbing,-92.9377,47.4272,Minnesota\nEly,,47.9,Minnesota\n',
  );
  writeFileSync(join(cwd, 'broken.csv'), `name,lon,lat\n${many}"Open,1,2\n`);
  writeFileSync(join(cwd, 'other.csv'), 'name,lon,lat\nAmes,-93.61,42.03\n');

  t.match(await places('search', 'Hibbing'), { code: 1, stderr: /has no places.*places import/ });
  t.notOk(existsSync(join(cwd, 'terrawms.db')), 'searching creates no store');

  const first = await places('import', 'broken.csv', 'missing.csv', 'towns.csv');
  t.match(first, { code: 1, stdout: 'towns.csv: 1 place added, 1 bad row left out.' });
  t.match(first.stderr.split('\n'), [
    /broken.csv: line 602 opens a quote.* No place from it was imported/,
    /missing.csv: there is no such file/,
    /towns.csv, line 3: it has no longitude/,
  ]);
  t.match(await places('search', 'Spot'), { code: 1, stderr: /No place matches "Spot"/ });
  t.match((await places('import', 'towns.csv')).stdout, '0 places added, 1 already in the store');

  t.match((await places('import', '--replace', 'other.csv', 'broken.csv')).stderr, /left as it was/);
  t.match(await places('search', 'hibb,', 'MN'), {
    code: 0,
    stdout: /Hibbing +Minnesota .* -92.93770,47.42720/,
  });
  t.match(await places('import', '--replace', 'other.csv'), { code: 0, stdout: '1 place added.' });
  t.equal((await places('search', 'Hibbing')).code, 1);
});
