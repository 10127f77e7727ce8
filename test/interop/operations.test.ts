// What only a terminal, a process namespace or a real crash can show.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { CLI, runCli, startCli, startServer, terrawms } from '../support/cli.js';
import { mapUrl } from '../support/map-server.js';
import { waves, writeRaster } from '../support/pictures.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';
import { PYTHON } from './support/environment.js';

const BBOX = [500_000, 5_000_000, 504_000, 5_004_000];
const OPTIONS = ['--srs', 'EPSG:26915', '--layer', 'DOQ', '--lossless'];
const small = await writeRaster({ name: 'small', box: BBOX, width: 400, paint: waves });
const large = await writeRaster({ name: 'large', box: BBOX, width: 4000, paint: waves });

async function newEnvironment() {
  const env = { TERRAWMS_STORE: scratchPath('store.db'), TMPDIR: scratchFolder() };
  await terrawms(['import', small, ...OPTIONS], { env });
  return env;
}

async function logGrows({ TERRAWMS_STORE }) {
  while ((statSync(`${TERRAWMS_STORE}-wal`, { throwIfNoEntry: false })?.size ?? 0) < 1e6) await sleep(5);
}

t.test(
  'a restore works after a killed import, under a server, with a smaller or a larger backup',
  async (t) => {
    const env = await newEnvironment();
    const [smaller, larger] = [scratchPath('smaller.db'), scratchPath('larger.db')];
    await terrawms(['copy', '--to', smaller], { env });
    await terrawms(['import', large, ...OPTIONS, '--store', larger]);
    const { url } = await startServer(t, ['serve', '--cache-mb', 0], { env });
    const request = mapUrl({
      REQUEST: 'GetFeatureInfo',
      QUERY_LAYERS: 'DOQ',
      SRS: 'EPSG:26915',
      BBOX,
      X: 9,
      Y: 9,
    });
    const shown = async () => /source = (\w+)/.exec(await (await fetch(url + request)).text())?.[1];
    t.equal(await shown(), 'small');
    const importer = startCli(['import', large, ...OPTIONS], { env });
    await logGrows(env);
    importer.child.kill('SIGKILL');
    await importer.finished;
    t.ok(existsSync(`${env.TERRAWMS_STORE}-wal`));
    for (const [backup, expected] of [
      [larger, ['small', 'large']],
      [smaller, ['large', 'small']],
    ]) {
      const restore = startCli(['copy', '--store', backup, '--to', env.TERRAWMS_STORE, '--replace']);
      const seen = new Set();
      while (restore.child.exitCode === null) seen.add(await shown());
      await sleep(1000);
      t.same([...seen.add(await shown())], expected);
      t.match(await restore.finished, { code: 0 });
      t.match(await terrawms(['check'], { env }), 'has no damage');
    }
  },
);

t.test('on a terminal, a removal asks first', async (t) => {
  const env = await newEnvironment();
  const command = [
    PYTHON,
    '-c',
    'import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))',
    process.execPath,
    CLI,
  ];
  const answering = (answer, args) => {
    const { child, finished } = startCli(args, { env, command });
    child.stdout.on('data', (text) => text.includes('[y/N]') && child.stdin.write(answer));
    return finished;
  };
  const refused = (question) => ({ code: 1, stdout: new RegExp(`${question}.*Nothing was removed`, 's') });
  t.match(await answering('\n', ['layers', 'remove', 'doq']), refused('Remove layer DOQ \\(1 file, '));
  t.match(
    await answering('\x03', ['sources', 'remove', 'doq', '1']),
    refused('Remove small.png from layer DOQ'),
  );
  t.match(await answering('y\n', ['sources', 'remove', 'doq', '1']), { code: 0, stdout: /1 file removed/ });
  t.match(await answering('n\n', ['layers', 'remove', 'doq', '--yes']), {
    code: 0,
    stdout: /^Layer DOQ removed/,
  });
});

t.test('a map that does not fit on the disk leaves the earlier file', async (t) => {
  const env = await newEnvironment();
  const path = scratchPath('map.png');
  const args = ['map', '--layer', 'DOQ', '-o', path, '--size'];
  await terrawms([...args, '50x50'], { env });
  const earlier = readFileSync(path);
  const command = ['bash', '-c', `trap '' XFSZ; ulimit -f 100; exec "$@"`, 'bash', process.execPath, CLI];
  t.match(await runCli([...args, '1500x1500'], { env, command }), { code: 1, stderr: /Free some space/ });
  t.same([readFileSync(path), readdirSync(dirname(path))], [earlier, ['map.png']]);
});

for (const [signal, code] of [
  ['SIGTERM', 143],
  ['SIGINT', 130],
]) {
  t.test(`as process 1, an import ends on ${signal}`, async (t) => {
    const env = await newEnvironment();
    // Ubuntu's runners allow no user namespace, so the process is told that it is the first.
    const asProcessOne = 'data:text/javascript,Object.defineProperty(process,"pid",{value:1})';
    const importer = startCli(['import', large, ...OPTIONS], {
      env,
      command: [process.execPath, '--import', asProcessOne, CLI],
    });
    await logGrows(env);
    importer.child.kill(signal);
    t.match(await importer.finished, { code, stdout: /^$/ });
    t.same(readdirSync(env.TMPDIR), []);
  });
}

t.test('/metrics answers while a worker is replaced', async (t) => {
  const server = await startServer(t, ['serve', '--workers', 2], { env: await newEnvironment() });
  const workerIds = () =>
    readFileSync(`/proc/${server.child.pid}/task/${server.child.pid}/children`, 'utf8')
      .trim()
      .split(' ')
      .map(Number);
  const scrape = async () =>
    /terrawms_workers (\d)/.exec(
      await (await fetch(`${server.url}/metrics`, { signal: AbortSignal.timeout(30_000) })).text(),
    )?.[1];
  const [first, second] = workerIds();
  process.kill(first, 'SIGKILL');
  while (workerIds().includes(first) || workerIds().length < 2) await sleep(5);
  // Held in its start, where it cannot answer.
  const starting = workerIds().find((id) => id !== second);
  while (!readFileSync(`/proc/${starting}/cmdline`, 'utf8').includes('worker.js')) await sleep(1);
  process.kill(starting, 'SIGSTOP');
  t.equal(await scrape().finally(() => process.kill(starting, 'SIGCONT')), '1');
  while ((await scrape()) !== '2') await sleep(20);
});
