// Packs and installs terrawms with npm, as a user does. Every install gets a scratch folder of its own.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { cleanEnvironment } from '../../support/cli.js';
import { scratchFolder } from '../../support/scratch.js';
import { run } from './environment.js';

/** Not synchronous, since a registry in this process may have to answer. */
async function npm(cwd: string, args: readonly string[]): Promise<void> {
  const quiet = ['--no-audit', '--no-fund', '--no-update-notifier', '--prefer-offline'];
  await promisify(execFile)('npm', [...args, ...quiet], { cwd, env: cleanEnvironment() });
}

/** The git URL of a copy of the working tree, so that uncommitted changes are tested too. */
export function repositoryUrl(): string {
  const cwd = scratchFolder();
  const files = run('git', ['ls-files', '-co', '--exclude-standard']).split('\n').filter(existsSync);
  for (const file of files) cpSync(file, join(cwd, file));
  const settings = ['user.name=test', 'user.email=test@example.org', 'commit.gpgsign=false'];
  run('git', ['init', '-q'], { cwd });
  run('git', ['add', '.'], { cwd });
  run('git', [...settings.flatMap((setting) => ['-c', setting]), 'commit', '-qm', 'Copy'], { cwd });
  return `git+file://${cwd}`;
}

/** Runs the README's `npm pack`, and returns the path of the tarball that the README goes on to install. */
export async function packTarball(): Promise<string> {
  const readme = readFileSync('README.md', 'utf8');
  const [, packArguments] = /^npm pack (.*?) *#/m.exec(readme);
  const [, tarball] = /^npm install --global (\S+)/m.exec(readme);
  const folder = scratchFolder();
  const url = repositoryUrl();
  await npm(folder, ['pack', ...packArguments.split(' ').map((word) => (word === 'git+URL' ? url : word))]);
  return join(folder, tarball);
}

/** `args` are what to install, and any options. Returns the new project's folder. */
export async function installInProject(...args: string[]): Promise<string> {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  await npm(folder, ['install', '--engine-strict', ...args]);
  return folder;
}

/** Returns the prefix, which holds `bin/` and `lib/node_modules/`. */
export async function installGlobally(...args: string[]): Promise<string> {
  const prefix = scratchFolder();
  await npm(prefix, ['install', '--global', '--engine-strict', '--prefix', prefix, ...args]);
  return prefix;
}

/** The package.json of each package in the folder's `node_modules`, at any depth, with the `path` of its folder. */
export function packagesIn(folder: string) {
  const modules = join(folder, 'node_modules');
  if (!existsSync(modules)) return [];
  const namesInScope = (scope) => readdirSync(join(modules, scope)).map((name) => join(scope, name));
  return readdirSync(modules)
    .filter((name) => !name.startsWith('.'))
    .flatMap((name) => (name.startsWith('@') ? namesInScope(name) : name))
    .map((name) => join(modules, name))
    .flatMap((path) => [
      { ...JSON.parse(readFileSync(join(path, 'package.json'), 'utf8')), path },
      ...packagesIn(path),
    ]);
}

/** The lock file's entries that a user's install may get, each with its `name`. */
export function lockedPackages() {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  return Object.entries(packages)
    .filter(([folder, { dev }]) => folder !== '' && !dev)
    .map(([folder, entry]) => ({ name: folder.split('node_modules/').at(-1), ...entry }));
}
