// The library as its users get it: from the packed tarball, in a strict TypeScript project.
import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import t from 'tap';
import { sharp } from '../../raster/sharp.js';
import { cleanEnvironment } from '../support/cli.js';
import { writeGeoTiff } from '../support/sources.js';
import { installInProject, packTarball } from './support/installing.js';
import { startPostgres } from './support/postgres.js';

const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
const locked = (name) => `${name}@${packages[`node_modules/${name}`].version}`;
const project = await installInProject(
  await packTarball(),
  // The app's own Fastify would take a later light-my-request, which needs Node 22.
  ...['typescript', '@types/node', 'fastify', 'light-my-request'].map(locked),
);
const inProject = (name) => join(project, name);
// Wide enough to be cut on threads.
copyFileSync(writeGeoTiff({ width: 3400, height: 300 }), inProject('photo.tif'));

/** A process that does not end by itself is killed, and has no status. */
function node(...args) {
  const options = { cwd: project, env: cleanEnvironment(), encoding: 'utf8', timeout: 200_000 };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
  return { status, stdout, stderr };
}

const EVERYTHING = `
import assert from 'node:assert/strict';
import Fastify from 'fastify';
import terrawms, { drawMap, exportLayers, importFiles, type TerrawmsError } from 'terrawms';

const store = process.argv[2] ?? '';
const layers = ['New'];
const { files } = await importFiles({ store, layer: 'New', paths: ['photo.tif'], onProgress: (share) => share.toFixed() });
assert.equal(files[0]?.source?.width, 3400);
const bbox = [500_000, 4_999_400, 500_600, 5_000_000] as const;
const png: Buffer = await drawMap({ store, layers, srs: 'EPSG:26915', bbox, width: 99, height: 99, format: 'image/png' });
assert.ok((await exportLayers({ store, layers, output: 'new.pmtiles', zoom: [12, 14] })).tiles > 0);
// @ts-expect-error
await assert.rejects(drawMap({ store, layer: 'New' }), (error: TerrawmsError) => error.kind === 'invalid-option');

const app = Fastify();
await app.register(terrawms, { store, prefix: '/maps' });
// @ts-expect-error
await assert.rejects(async () => Fastify().register(terrawms, { store: 1 }));
const url = await app.listen({ port: 0, host: '127.0.0.1' });
const query = 'VERSION=1.1.1&REQUEST=GetMap&LAYERS=New&SRS=EPSG:26915&WIDTH=99&HEIGHT=99&FORMAT=image/png';
const answer = await fetch(\`\${url}/maps/wms?\${query}&BBOX=\${bbox}\`);
assert.ok(png.equals(Buffer.from(await answer.arrayBuffer())));
await app.close();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) assert.equal(process.listenerCount(signal), 0);
`;

t.test("the manual's examples, and a program that uses everything, compile", async (t) => {
  const examples = [...readFileSync('docs/library.md', 'utf8').matchAll(/```ts\n(.*?)```/gs)];
  t.equal(examples.length, 3);
  for (const [index, [, code]] of examples.entries()) writeFileSync(inProject(`example-${index}.ts`), code);
  writeFileSync(inProject('everything.ts'), EVERYTHING);
  const compilerOptions = {
    module: 'nodenext',
    target: 'es2022',
    strict: true,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    skipLibCheck: false,
  };
  writeFileSync(inProject('tsconfig.json'), JSON.stringify({ compilerOptions }));
  t.same(node('node_modules/typescript/bin/tsc'), { status: 0, stdout: '', stderr: '' });
});

t.test("the manual's examples run", async (t) => {
  t.match(node('example-0.js'), { status: 0, stdout: /^imported\n\d+\n$/, stderr: /^$/ });
  t.has(await sharp(inProject('map.png')).metadata(), { format: 'png', width: 800, height: 600 });
  t.same(node('example-1.js'), { status: 0, stdout: 'missing.tif failed\n', stderr: '' });
});

t.test('it prints nothing and lets the process end, on a new store, an old one and PostGIS', async (t) => {
  writeFileSync(inProject('old.db'), gunzipSync(readFileSync('test/fixtures/store-3/sqlite.db.gz')));
  const postgres = await startPostgres();
  for (const store of ['new.db', 'old.db', postgres.url])
    t.same(node('everything.js', store), { status: 0, stdout: '', stderr: '' }, store);
});

t.test('a program that is given with -e can start threads', async (t) => {
  const code = `import { importFiles } from 'terrawms'; await importFiles({ store: 'e.db', paths: ['photo.tif'] });`;
  t.same(node('--input-type=module', '-e', code), { status: 0, stdout: '', stderr: '' });
});

t.test("the package's own files are not exported", async (t) => {
  t.match(node('-e', "import('terrawms/dist/library/run-call.js')"), {
    stderr: /ERR_PACKAGE_PATH_NOT_EXPORTED/,
  });
});
