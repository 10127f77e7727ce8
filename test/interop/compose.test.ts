import { readFileSync, writeFileSync } from 'node:fs';
import t from 'tap';
import { scratchPath } from '../support/scratch.js';
import { run } from './support/environment.js';

/** `config` checks a file against the Compose schema, and needs no Docker engine. */
const check = (path) =>
  run('docker-compose', ['-f', path, 'config'], { env: { ...process.env, POSTGRES_PASSWORD: 'secret' } });

t.test('the compose file is valid, by a check that can fail', async (t) => {
  t.match(check('docker-compose.yml'), /PGPASSWORD: secret/);
  const broken = scratchPath('docker-compose.yml');
  writeFileSync(broken, readFileSync('docker-compose.yml', 'utf8').replace('healthcheck:', 'healthchek:'));
  t.throws(() => check(broken), /healthchek/);
});
