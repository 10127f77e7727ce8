// An npm registry on loopback, as it may be months from now: each package in the lock file has had another release.
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import semver from 'semver';
import { scratchFolder } from '../../support/scratch.js';
import { run } from './environment.js';
import { lockedPackages, packagesIn } from './installing.js';

/** A later release has no code, and nor has a package for another system. They hold only a package.json. */
function tarballOf(manifest, installed): Buffer {
  const copy = installed.find(({ name, version }) => name === manifest.name && version === manifest.version);
  const cwd = scratchFolder();
  const contents = join(cwd, 'package');
  mkdirSync(contents);
  if (copy) cpSync(copy.path, contents, { recursive: true });
  else writeFileSync(join(contents, 'package.json'), JSON.stringify(manifest));
  run('tar', ['-cf', 'package.tar', '--exclude=package/node_modules', 'package'], { cwd });
  return readFileSync(join(cwd, 'package.tar'));
}

/** Returns the options that make npm use it. */
export async function startLaterRegistry(t): Promise<string[]> {
  const installed = packagesIn('.');
  const releases = lockedPackages().flatMap(({ integrity, inBundle, ...locked }) => [
    locked,
    // Its `engines` stay the same. A release can break on an old Node without saying so.
    { ...locked, version: semver.inc(locked.version, 'patch') },
  ]);
  const server = createServer((request, response) => {
    const [name, wantedVersion] = decodeURIComponent(request.url.slice(1)).split('/-/');
    const named = releases.filter((release) => release.name === name);
    if (named.length === 0) return response.writeHead(404).end();
    const wanted = named.find(({ version }) => version === wantedVersion);
    if (wanted) return response.end(tarballOf(wanted, installed));
    const versions = {};
    for (const release of named)
      versions[release.version] = { ...release, dist: { tarball: `${url}/${name}/-/${release.version}` } };
    const [latest] = semver.rsort(Object.keys(versions));
    response.end(JSON.stringify({ name, versions, 'dist-tags': { latest } }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  return ['--registry', url, '--cache', scratchFolder()];
}
