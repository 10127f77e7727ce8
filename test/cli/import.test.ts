import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { Progress } from '../../cli/progress.js';
import { openStore } from '../../tilestore/open-store.js';
import { runCli, startCli, terrawms } from '../support/cli.js';
import { serveStore } from '../support/map-server.js';
import { coloursOf, waves, writeRaster } from '../support/pictures.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';

const SRS = ['--srs', 'EPSG:26915'];
const boxAt = (east) => [500_000 + east, 5_000_000, 500_400 + east, 5_000_400];
const raster = (name, east, paint = waves) => writeRaster({ name, box: boxAt(east), width: 100, paint });
const listed = async (store) => JSON.parse(await terrawms(['layers', '--json', '--store', store]));

function copyRaster(path, folder, name) {
  for (const extension of ['png', 'pgw'])
    copyFileSync(path.replace(/png$/, extension), join(folder, `${name}.${extension}`));
}

t.test('a bad file is named, the rest go in, and a rerun finishes the job', async (t) => {
  const [folder, store] = [scratchPath('County 2020'), scratchPath('store.db')];
  mkdirSync(folder);
  for (const [index, name] of ['a', 'b', 'c'].entries())
    copyRaster(await raster(name, index * 400), folder, name);
  const whole = readFileSync(join(folder, 'b.png'));
  writeFileSync(join(folder, 'b.png'), whole.subarray(0, whole.length / 2));

  const first = await runCli(['import', folder, ...SRS], { env: { TERRAWMS_STORE: store } });
  t.equal(first.code, 1);
  t.match(first.stderr, /^error: .*b\.png: .+\n$/);
  t.match(first.stdout, /Layer County_2020: 2 files imported, 1 failed/);

  writeFileSync(join(folder, 'b.png'), whole);
  t.match(await terrawms(['import', folder, ...SRS, '--store', store]), /1 file imported, 2 skipped/);
  t.match(
    await terrawms(['import', folder, ...SRS, '--store', store, '--title', 'New']),
    /0 files imported, 3 skipped/,
  );
  t.match(await listed(store), [{ name: 'County_2020', title: 'New', sources: 3, metresPerPixel: 4 }]);
  t.match(
    await terrawms(['import', folder, ...SRS, '--store', store, '--lossless']),
    /that copy stays.*sources remove County_2020 1.*--update.*3 files imported/s,
    'other options are another import',
  );
});

t.test("a shell's glob may hold sidecars, and nobody need read the output", async (t) => {
  const [first, second, store] = [await raster('a', 0), await raster('b', 400), scratchPath('store.db')];
  const importer = startCli([
    'import',
    'missing.tif',
    first,
    'absent.tif',
    second,
    second.replace(/png$/, 'pgw'),
    ...SRS,
    '--layer',
    'DOQ',
    '--store',
    store,
  ]);
  importer.child.stderr.destroy();
  t.match((await importer.finished).stdout, /2 files imported, 2 failed/);
});

t.test('a password is not echoed, wherever it is typed', async (t) => {
  const url = 'postgres://me:hunter2@host/maps';
  for (const args of [
    ['layers', `--stor=${url}`],
    ['import', url, '--store', scratchPath('store.db')],
  ]) {
    const { stdout, stderr } = await runCli(args);
    t.match(stderr, 'me:***@host');
    t.notMatch(stdout + stderr, 'hunter2');
  }
});

t.test('--replace swaps the imagery, and only if every file is good', async (t) => {
  const location = scratchPath('store.db');
  const common = [...SRS, '--store', location, '--layer', 'DOQ', '--lossless'];
  const [red, blue] = [
    await raster('red', 0, () => [255, 0, 0]),
    await raster('blue', 200, () => [0, 0, 255]),
  ];
  const colours = async () => {
    const store = await openStore(location, 'read');
    return coloursOf(await (await serveStore(t, store)).map({ LAYERS: 'DOQ', SRS: SRS[1], BBOX: boxAt(0) }));
  };
  await terrawms(['import', red, ...common, '--title', 'Kept']);
  const refused = await runCli(['import', blue, 'missing.tif', ...common, '--replace']);
  t.match(refused, { code: 1, stderr: /missing\.tif: there is no such file.*\n.*DOQ was left as it was/ });
  t.same(await colours(), ['255,0,0,255']);
  await terrawms(['import', blue, ...common, '--replace']);
  t.same(await colours(), ['0,0,0,0', '0,0,255,255']);
  t.match(await listed(location), [{ title: 'Kept', sources: 1 }]);
});

t.test('a bad option names itself and what would work, before anything is written', async (t) => {
  const [store, file] = [scratchPath('store.db'), await raster('a', 0)];
  const cases = [
    [[file, '--date', '2021-02-29'], /--date.*YYYY-MM-DD/],
    [[file, '--bands', '0,1'], /--bands.*counted from 1/],
    [[file, '--nodata', 'white'], /--nodata.*255,255,255/],
    [[file, '--layer', 'a,b'], /cannot be a layer's name.*--title/],
    [[scratchFolder()], /holds no raster files/],
  ];
  for (const [args, stderr] of cases)
    t.match(await runCli(['import', ...args, '--store', store]), { code: 1, stderr });
  t.notOk(existsSync(store));
});

t.test('layers are listed, edited, grouped and removed', async (t) => {
  const store = scratchPath('store.db');
  const layers = (...args) => runCli(['layers', ...args, '--store', store]);
  t.match(await layers(), { code: 0, stdout: /has no layers/ });
  await terrawms(['import', await raster('fine', 0), await raster('coarse', 400), ...SRS, '--store', store]);
  await layers(
    'set',
    'FINE',
    '--title',
    'A \x1b[31mtitle',
    '--attribution',
    'USGS',
    '--resampling',
    'nearest',
    '--theme',
    '4',
  );
  await layers('group', 'both', 'coarse@30..', 'fine@..30', '--abstract', 'Two');
  t.match(await listed(store), [
    {
      name: 'both',
      abstract: 'Two',
      members: [
        { name: 'coarse', minMetresPerPixel: 30 },
        { name: 'fine', maxMetresPerPixel: 30 },
      ],
    },
    { name: 'coarse', title: 'coarse' },
    // The extent is gdaltransform's.
    {
      name: 'fine',
      attribution: 'USGS',
      resampling: 'nearest',
      theme: 4,
      extent: [-93.0, 45.1534771, -92.9949109, 45.1570779],
    },
  ]);
  t.match(
    (await layers()).stdout,
    /\nfine +A \uFFFD\[31mtitle +-93.0000,45.1535,-92.9949,45.1571 +4 m +1 +[\d.]+ kB\n/,
  );
  t.match(await layers('set', 'nope', '--title', 'x'), {
    code: 1,
    stderr: /no layer "nope". The layers are both, coarse, fine/,
  });
  t.match(await layers('group', 'fine', 'coarse'), { code: 1, stderr: /is a layer of imagery/ });
  t.match(await layers('remove', 'fine'), { code: 1, stderr: /member of both/ });
  for (const name of ['both', 'fine']) await layers('remove', name);
  t.same(
    (await listed(store)).map(({ name }) => name),
    ['coarse'],
  );
});

t.test('progress is a bar on a terminal, and plain lines elsewhere', async (t) => {
  let now = 0;
  t.capture(performance, 'now', () => now);
  for (const [isTTY, expected] of [
    [true, '\r\x1b[K[######..................] 25%, ETA 60 s\r\x1b[K'],
    [false, '25%, ETA 60 s\n'],
  ]) {
    let text = '';
    const progress = new Progress({ isTTY, write: (more) => (text += more) });
    now += 20_000;
    progress.update(0.25);
    progress.update(0.26);
    progress.clear();
    t.equal(text, expected);
  }
});
