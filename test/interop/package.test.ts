import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { cleanEnvironment, startServer } from '../support/cli.js';
import { mapUrl } from '../support/map-server.js';
import { decode, difference, painted, waves, writeRaster } from '../support/pictures.js';
import { scratchFolder } from '../support/scratch.js';
import { run } from './support/environment.js';

const BBOX = [500_000, 5_000_000, 500_400, 5_000_400];
const photo = await writeRaster({ name: 'photo', box: BBOX, width: 400, paint: waves });
const npm = (cwd, ...args) =>
  run('npm', [...args, '--no-audit', '--no-fund', '--prefer-offline'], { cwd, env: cleanEnvironment() });

/** The working tree as a repository of its own, so that uncommitted changes are tested too. */
function repositoryCopy() {
  const folder = scratchFolder();
  const files = run('git', ['ls-files', '-co', '--exclude-standard']).split('\n').filter(existsSync);
  for (const file of files) cpSync(file, join(folder, file));
  const identity = [
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.org',
    '-c',
    'commit.gpgsign=false',
  ];
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
    [...identity, 'commit', '-qm', 'Copy'],
  ])
    run('git', args, { cwd: folder });
  return folder;
}

function install(specifier) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), '{}');
  npm(folder, 'install', '--engine-strict', specifier);
  return join(folder, 'node_modules/.bin');
}

async function checkInstalled(t, binFolder, fallback) {
  const [cwd, command] = [scratchFolder(), [join(binFolder, 'terrawms')]];
  const server = await startServer(t, ['serve', photo, '--srs', 'EPSG:26915'], { cwd, command });
  const map = { LAYERS: 'photo', SRS: 'EPSG:26915', BBOX, WIDTH: 400, HEIGHT: 400, FORMAT: 'image/jpeg' };
  const pictureOf = async (parameters) =>
    decode(await (await fetch(server.url + mapUrl(parameters))).arrayBuffer());
  t.ok(difference(await pictureOf(map), painted(400, 400, waves)).mean < 3, 'imports and serves');
  t.ok(
    difference(await pictureOf({ ...map, STYLES: 'UtmGrid_Black' }), await pictureOf(map)).max > 100,
    'has its font',
  );
  t.match(await (await fetch(server.url)).text(), /<script/, 'has the viewer');
  t.equal(/JPEG runs on a fallback.* (koffi|@julusian)/.exec((await server.stop()).stdout)?.[1], fallback);
}

t.test('installed from a git URL', async (t) => {
  await checkInstalled(t, install(`git+file://${repositoryCopy()}`));
});

t.test('installed as the README says, and without each optional package', async (t) => {
  const prefix = scratchFolder();
  npm(prefix, 'pack', `git+file://${repositoryCopy()}`);
  const [, tarball] = /npm install --global (\S+)/.exec(readFileSync('README.md', 'utf8'));
  npm(prefix, 'install', '--global', '--engine-strict', '--prefix', prefix, tarball);
  const folder = join(prefix, 'lib/node_modules/terrawms');
  t.notOk(existsSync(join(folder, 'dist/test')));
  t.notOk(existsSync(join(folder, 'node_modules/@fontsource')));
  for (const name of ['koffi', '@julusian']) {
    rmSync(join(folder, 'node_modules', name), { recursive: true });
    await checkInstalled(t, join(prefix, 'bin'), name);
  }
});
