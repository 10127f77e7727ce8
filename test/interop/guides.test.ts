// Runs the commands of docs/guides/, as they are written there, on real imagery.
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { startServer, terrawms } from '../support/cli.js';
import { startHost } from '../support/linkable.js';
import { mapUrl } from '../support/map-server.js';
import { coloursOf, decode } from '../support/pictures.js';
import { scratchFolder } from '../support/scratch.js';
import { run } from './support/environment.js';
import { assertShowsNaip, naipAsRgb, naipView } from './support/imagery.js';
import { startS3 } from './support/s3.js';

const view = naipView('EPSG:26914');

/** `files` has the options of gdal_translate that make each from the photo. */
function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, options] of Object.entries(files)) addFile(join(folder, name), options);
  return folder;
}

function addFile(path, options = []) {
  mkdirSync(dirname(path), { recursive: true });
  run('gdal_translate', [...options, naipAsRgb(), path]);
}

/** `before` may do what the reader does between two commands. */
async function follow(t, guide, options, before = async (_command, _done) => {}) {
  const text = readFileSync(`docs/guides/${guide}.md`, 'utf8').replaceAll('BUCKET', 'open');
  const commands = [...text.matchAll(/```sh\n(.*?)\n```/gs)].flatMap(([, block]) => block.split('\n'));
  const done = { url: '', printed: [] };
  for (const command of commands) {
    await before(command, done);
    const args = [...command.matchAll(/"(.*?)"|\S+/g)].map(([word, quoted]) => quoted ?? word).slice(1);
    if (args[0] === 'serve') done.url = (await startServer(t, args, options)).url;
    else done.printed.push(await terrawms(args, options));
  }
  return done;
}

async function mapOf(url, LAYERS, more = {}) {
  const { srs: SRS, box: BBOX, width: WIDTH, height: HEIGHT } = view;
  const reply = await fetch(url + mapUrl({ LAYERS, SRS, BBOX, WIDTH, HEIGHT, ...more }));
  return Buffer.from(await reply.arrayBuffer());
}

const flat = (value) => ['-scale', 0, 255, value, value];

t.test('county', async (t) => {
  const cwd = folderWith({ 'ortho/2018/a.tif': [], 'ortho/2022/a.tif': flat(90) });
  const { url } = await follow(t, 'county', { cwd }, async (command) => {
    if (command.includes('2024')) addFile(join(cwd, 'ortho/2024/a.tif'), flat(160));
  });
  await assertShowsNaip(t, await mapOf(url, 'Ortho:2018'), view);
  t.same(coloursOf(await decode(await mapOf(url, 'Ortho'))), ['160,160,160,255']);
  t.match(await terrawms(['layers', '--store', 'backup.db'], { cwd }), /2024/);
});

t.test('drone', async (t) => {
  const cwd = folderWith({ 'orthomosaic.tif': flat(90), 'june.tif': [] });
  const { printed } = await follow(t, 'drone', { cwd }, async (command, { url, printed }) => {
    if (!command.includes('keys remove')) return;
    await assertShowsNaip(t, await mapOf(url, 'Quarry', { key: printed[1].trim() }), view);
    t.match(String(await mapOf(url, 'Quarry')), 'LayerNotDefined');
  });
  t.ok(existsSync(join(cwd, 'quarry.mbtiles')) && existsSync(join(cwd, 'quarry.pdf')));
  t.match(printed.at(-1), 'removed');
});

t.test('scanned sheets', async (t) => {
  // Each reaches a kilometre beyond its quadrangle, as a margin does.
  const sheet = (value, west) => [
    ...flat(value),
    '-a_srs',
    'EPSG:26717',
    '-a_ullr',
    west,
    4_558_000,
    west + 13_000,
    4_541_000,
  ];
  const cwd = folderWith({ 'west.tif': sheet(90, 730_000), 'east.tif': sheet(160, 740_000) });
  await follow(t, 'scanned-sheets', { cwd });
  const { at } = await decode(join(cwd, 'join.png'));
  t.same([at(394, 300)[0], at(408, 300)[0]], [90, 160], 'the sheets meet at their printed edge');
});

t.test('bucket', async (t) => {
  const s3 = await startS3(t);
  const cwd = folderWith({ 'grey.tif': ['-of', 'COG', ...flat(90)], 'photo.tif': ['-of', 'COG'] });
  const versions = ['grey.tif', 'photo.tif'];
  const env = { ...s3.env, AWS_EC2_METADATA_SERVICE_ENDPOINT: (await startHost(t)).url };
  const { url } = await follow(t, 'bucket', { cwd, env }, async (command) => {
    if (command.includes('import'))
      await s3.put('open/ortho/a.tif', readFileSync(join(cwd, versions.shift())));
  });
  await assertShowsNaip(t, await mapOf(url, 'State'), view);
});
