import { cpSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { runCli, terrawms } from '../support/cli.js';
import { coloursOf, decode, writeRaster } from '../support/pictures.js';
import { PHOTO_BOX } from '../support/protocol-layers.js';
import { scratchFolder } from '../support/scratch.js';

t.test('a delivery with a folder for each year, and the same names in each', async (t) => {
  const cwd = scratchFolder();
  const deliver = async (folder, red, width, name = 'a') =>
    cpSync(
      dirname(await writeRaster({ name, box: PHOTO_BOX, width, paint: () => [red, 0, 0] })),
      join(cwd, 'ortho', folder),
      { recursive: true },
    );
  const run = (...args) => terrawms(args, { cwd });
  const importAll = (...more) => run('import', 'ortho', '--srs', 'EPSG:26915', '--lossless', ...more);
  const redAt = async (...args) => {
    await run('map', '-o', 'map.png', '--size', '8x8', '--center=-92.997,46.955', '--layer', ...args);
    return coloursOf(await decode(join(cwd, 'map.png'))).join();
  };
  await deliver('2016', 16, 80);
  await deliver('2022', 22, 40);
  t.match(
    await importAll(),
    /Took the date 2016 from the folder "2016".*a\.png \(2022\) lies on the same ground.*"terrawms layers set ortho --time year"/s,
  );
  t.match(await runCli(['map', '--layer', 'ortho', '--time', '2016', '-o', 'x.png'], { cwd }), {
    code: 1,
    stderr: /has no time/,
  });
  t.match(await run('layers', 'set', 'ortho', '--time', 'year'), 'Layer ortho has 2 years: 2016, 2022.');
  t.same([await redAt('ortho'), await redAt('ortho', '--time', '2021')], ['22,0,0,255', '16,0,0,255']);

  await deliver('2022', 23, 40);
  await deliver('more', 1, 40, 'b');
  await deliver('more', 2, 40, 'c');
  writeFileSync(
    join(cwd, 'ortho/more/c.png.aux.xml'),
    '<PAMDataset><Metadata><MDI key="Acquisition_Date">1999-05-06</MDI></Metadata></PAMDataset>',
  );
  const lines = await importAll('--update');
  t.match(lines, /has 3 years: 1999, 2016, 2022\.\nb\.png \(id \d+\): These files have no date/);
  t.notMatch(lines, 'hides');
  t.match(
    JSON.parse(await run('sources', 'ortho', '--json'))
      .map(({ name, captureDate }) => `${name} ${captureDate}`)
      .join(),
    'b.png null,c.png 1999-05-06,a.png 2016,a.png 2022',
  );
  t.equal(await redAt('ortho:2022'), '23,0,0,255');
  t.match(await runCli(['layers', 'remove', 'ortho:2022'], { cwd }), {
    code: 1,
    stderr: /one year of layer ortho/,
  });
  t.match(await runCli(['sources', 'remove', 'ortho', '2020/a.png'], { cwd }), {
    code: 1,
    stderr: /has no file/,
  });
  await deliver('fix', 5, 40);
  t.match(
    await runCli(['import', 'ortho/fix', '--layer', 'ortho', '--srs', 'EPSG:26915', '--update'], { cwd }),
    { code: 1, stderr: /for 2016, 2022\. Say which one to replace with --date/ },
  );
  await run('sources', 'set', 'ortho', 'b.png', '--date', '2024');
  t.match(await run('layers'), /TIME\n.*4 years, 1999 to 2024/);
  t.match(
    await run('sources', 'remove', 'ortho', 'ortho/2016/a.png'),
    /^a\.png \(id \d+, of 2016\): removed/,
  );
  t.match(
    await run('import', 'ortho/2022', '--layer', 'ortho', '--srs', 'EPSG:26915', '--replace'),
    'It no longer has 1999, 2024.',
  );
});
