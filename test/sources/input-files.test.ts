import { symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import t from 'tap';
import { digestSideFiles } from '../../ingest/fingerprint.js';
import { InputFinder } from '../../sources/inputs/find-inputs.js';
import { diskInput, parseInput } from '../../sources/inputs/input.js';
import { ReadContext } from '../../sources/read-context.js';
import { findSidecars } from '../../sources/sidecars/find-sidecars.js';
import { findInputs, writeFiles } from '../support/sources.js';

function folderOf(names) {
  const [first] = writeFiles(Object.fromEntries(names.split(' ').map((name) => [name, ''])));
  const folder = dirname(first);
  return {
    folder,
    path: (name) => join(folder, name),
    names: (paths) => paths.map((path) => relative(folder, path.text ?? path).replace('\\', '/')).join(' '),
  };
}

t.test('a folder gives its rasters in natural order, and nothing else', async (t) => {
  const { folder, path, names } = folderOf(
    's10.tif s2.TIF s2.tfw s2.TIF.ovr s2.TIF.msk s2.TIF.aux.xml README notes.txt terrawms.db ._s2.tif .git/a.png more/b.jp2 a.jpg',
  );
  symlinkSync(folder, path('more/loop'));
  t.equal(names(await findInputs(folder)), 'a.jpg more/b.jp2 s2.TIF s10.tif');
});

t.test('named files keep their order, and a missing one is passed on', async (t) => {
  const { path, names } = folderOf('b.tif b.tfw b.tif.ovr a.xyz');
  const named = ['b.tfw', 'b.tif', 'b.tif.ovr', 'none.tif', 'a.xyz'].map(path).map(diskInput);
  t.equal(
    names(await new InputFinder(new ReadContext(), t.fail).withoutSidecars(named)),
    'b.tif none.tif a.xyz',
  );
});

t.test('the files that bear on an import', async (t) => {
  const { path, names } = folderOf('a.jpg A.JGW a.prj a.jpg.aux.xml a.jpg.ovr b.jgw clip.json grid.gsb');
  const { folders } = new ReadContext();
  const sidecarsNow = () => findSidecars(path('a.jpg'), folders);
  const namesOf = (sidecars) => names(Object.values(sidecars).filter(Boolean));
  t.equal(namesOf(await sidecarsNow()), 'A.JGW a.prj a.jpg.aux.xml');
  writeFileSync(path('a.jpg.msk'), '');
  t.equal(namesOf(await sidecarsNow()), 'A.JGW a.prj a.jpg.aux.xml a.jpg.msk');

  const optionFiles = { clip: path('clip.json'), datumGrid: path('grid.gsb') };
  t.same(Object.keys(await digestSideFiles({}, optionFiles)), ['clip', 'datumGrid']);
  t.same(await digestSideFiles({}, { clip: '1,2,3,4' }), {});
});

t.test('a path is parsed into its kind and its files', async (t) => {
  const { path } = folderOf('a.zip b.zip/c.tif d_{1,2,3}.tif');
  t.has(await parseInput(`${path('a.zip')}/x/B{4,3,2}.tif`), {
    kind: 'packed',
    archive: path('a.zip'),
    parts: ['x/B4.tif', 'x/B3.tif', 'x/B2.tif'],
  });
  t.has(await parseInput(path('b.zip/c.tif')), { kind: 'disk' }, 'a folder may be named like an archive');
  t.same((await parseInput(path('d_{1,2,3}.tif'))).parts, [path('d_{1,2,3}.tif')], 'and a file like a scene');
  t.has(await parseInput('https://me:secret@example.org/a%20b.tif?sig=secret'), {
    kind: 'remote',
    label: 'https://example.org/a%20b.tif',
    plainPath: '/a b.tif',
  });
});
