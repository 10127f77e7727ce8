import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import semver from 'semver';
import t from 'tap';
import { startServer } from '../support/cli.js';
import { mapUrl } from '../support/map-server.js';
import { decode, difference, painted, waves, writeRaster } from '../support/pictures.js';
import { scratchFolder } from '../support/scratch.js';
import { run } from './support/environment.js';
import {
  installGlobally,
  installInProject,
  lockedPackages,
  packagesIn,
  packTarball,
  repositoryUrl,
} from './support/installing.js';
import { startLaterRegistry } from './support/later-registry.js';

const BBOX = [500_000, 5_000_000, 500_400, 5_000_400];
const photo = await writeRaster({ name: 'photo', box: BBOX, width: 400, paint: waves });
const tarball = await packTarball();
const laterRegistry = await startLaterRegistry(t);
const releaseOf = ({ name, version }) => `${name}@${version}`;

function checkLocked(t, folder) {
  const locked = new Set(lockedPackages().map(releaseOf));
  const installed = packagesIn(folder).filter(({ name }) => name !== 'terrawms');
  t.ok(
    installed.some(({ name }) => name === '@smithy/core'),
    'finds the inner packages',
  );
  t.same(
    installed.map(releaseOf).filter((release) => !locked.has(release)),
    [],
    "has only the lock file's versions",
  );
}

async function checkInstalled(t, binFolder, fallback) {
  const cwd = scratchFolder();
  const command = [join(binFolder, 'terrawms')];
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

t.test('all that the lock file gives a user runs on the oldest Node that we name', async (t) => {
  const oldest = semver.minVersion(JSON.parse(readFileSync('package.json', 'utf8')).engines.node);
  t.match(readFileSync('README.md', 'utf8'), `${oldest.major}.${oldest.minor} or later`);
  const tooNew = lockedPackages().filter(({ engines }) => !semver.satisfies(oldest, engines?.node ?? '*'));
  t.same(tooNew.map(releaseOf), []);
  t.notOk(readFileSync('package-lock.json', 'utf8').includes('"resolved"'), 'it names no registry');
});

t.test('installed from a git URL', async (t) => {
  const project = await installInProject('--allow-git=all', repositoryUrl());
  checkLocked(t, project);
  await checkInstalled(t, join(project, 'node_modules/.bin'));
});

t.test('installed into a project, when every dependency has a later release', async (t) => {
  const project = await installInProject(tarball, ...laterRegistry);
  checkLocked(t, project);
  await checkInstalled(t, join(project, 'node_modules/.bin'));
});

t.test('installed as the README says at that later time, and without each optional package', async (t) => {
  const prefix = await installGlobally(tarball, ...laterRegistry);
  checkLocked(t, join(prefix, 'lib'));
  await checkInstalled(t, join(prefix, 'bin'));
  const folder = join(prefix, 'lib/node_modules/terrawms');
  t.notOk(existsSync(join(folder, 'dist/test')));
  t.notOk(existsSync(join(folder, 'node_modules/@fontsource')));
  for (const name of ['koffi', '@julusian']) {
    rmSync(join(folder, 'node_modules', name), { recursive: true });
    await checkInstalled(t, join(prefix, 'bin'), name);
  }
});

t.test('the tarball can be copied to another kind of computer', async (t) => {
  const unpacked = scratchFolder();
  run('tar', ['-xzf', tarball, '-C', unpacked]);
  const forSomeSystems = packagesIn(join(unpacked, 'package')).filter(({ os, cpu }) => os || cpu);
  t.same(forSomeSystems.map(releaseOf), []);

  const windows = ['--os=win32', '--cpu=x64', '--ignore-scripts'];
  const prefix = await installGlobally(tarball, ...windows, ...laterRegistry);
  checkLocked(t, join(prefix, 'lib'));
  const modules = join(prefix, 'lib/node_modules/terrawms/node_modules');
  for (const binaries of [
    '@img/sharp-win32-x64',
    '@koromix/koffi-win32-x64',
    '@photostructure/sqlite/prebuilds/win32-x64',
    '@julusian/jpeg-turbo/prebuilds/jpeg-turbo-win32-x64',
  ])
    t.ok(existsSync(join(modules, binaries)), binaries);
});
