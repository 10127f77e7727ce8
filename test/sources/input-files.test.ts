import { symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import t from 'tap';
import { findRasterFiles } from '../../sources/inputs/find-inputs.js';
import { inputFilesOf, withoutSidecars } from '../../sources/inputs/input-files.js';
import { writeFiles } from '../support/sources.js';

function folderOf(names) {
  const [first] = writeFiles(Object.fromEntries(names.split(' ').map((name) => [name, ''])));
  const folder = dirname(first);
  return {
    folder,
    path: (name) => join(folder, name),
    names: (paths) => paths.map((path) => relative(folder, path).replace('\\', '/')).join(' '),
  };
}

t.test('a folder gives its rasters in natural order, and nothing else', async (t) => {
  const { folder, path, names } = folderOf(
    's10.tif s2.TIF s2.tfw s2.TIF.ovr s2.TIF.msk s2.TIF.aux.xml README notes.txt terrawms.db ._s2.tif .git/a.png more/b.jp2 a.jpg',
  );
  symlinkSync(folder, path('more/loop'));
  t.equal(names(await findRasterFiles(folder)), 'a.jpg more/b.jp2 s2.TIF s10.tif');
});

t.test('named files keep their order, and a missing one is passed on', async (t) => {
  const { path, names } = folderOf('b.tif b.tfw b.tif.ovr a.xyz');
  t.equal(
    names(await withoutSidecars(['b.tfw', 'b.tif', 'b.tif.ovr', 'none.tif', 'a.xyz'].map(path))),
    'b.tif none.tif a.xyz',
  );
});

t.test('the files that bear on an import', async (t) => {
  const { path, names } = folderOf('a.jpg A.JGW a.prj a.jpg.aux.xml a.jpg.ovr b.jgw clip.json grid.gsb');
  const options = { clip: path('clip.json'), datumGrid: path('grid.gsb') };
  t.equal(
    names(await inputFilesOf(path('a.jpg'), options)),
    'a.jpg A.JGW a.prj a.jpg.aux.xml clip.json grid.gsb',
  );
  writeFileSync(path('a.jpg.msk'), '');
  t.equal(
    names(await inputFilesOf(path('a.jpg'), { clip: '1,2,3,4' })),
    'a.jpg A.JGW a.prj a.jpg.aux.xml a.jpg.msk',
  );
});
