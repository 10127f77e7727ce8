import { closeSync, mkdirSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { expandWildcards } from '../../cli/wildcards.js';
import { runSql } from '../support/backup-contract.js';
import { runCli, startServer, terrawms } from '../support/cli.js';
import { waves, writeRaster } from '../support/pictures.js';
import { PHOTO_BOX } from '../support/protocol-layers.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';

const photo = await writeRaster({ name: 'photo', box: PHOTO_BOX, width: 400, paint: waves });
const IMPORT = ['import', photo.replace('photo.png', '*.PNG'), '--srs', 'EPSG:26915'];

t.test('check finds damage, and each remedy that it names works', async (t) => {
  const [store, backup] = [scratchPath('store.db'), scratchPath('backup.db')];
  const env = { TERRAWMS_STORE: store };
  t.match(await runCli(['check'], { env }), { code: 1, stderr: /There is no store/ });
  await terrawms(IMPORT, { env });
  await terrawms(['copy', '--to', backup], { env });
  await runSql(store, 'UPDATE tile SET checksum = 1 WHERE scale = 0');
  const { code, stdout } = await runCli(['check'], { env });
  t.equal(code, 1);
  t.match(stdout, /^Layer photo, file photo\.png: tile 0\/0\/-2 has a wrong checksum; /);
  await terrawms(/"terrawms (.*?)"/.exec(stdout)[1].split(' '), { env });
  await terrawms(IMPORT, { env });
  await runSql(store, 'UPDATE tile SET checksum = 1 WHERE scale > 9');
  t.match(await runCli(['check'], { env }), {
    code: 1,
    stdout: /zoomed-out tiles.*and \d+ more.*--layer photo --replace/s,
  });
  await terrawms([...IMPORT, '--replace'], { env });
  t.match(await terrawms(['check'], { env }), /has no damage: \d+ tiles checked/);

  const file = openSync(store, 'r+');
  writeSync(file, Buffer.alloc(4096 * 8, 7), 0, undefined, 4096 * 30);
  closeSync(file);
  const damaged = { code: 1, stderr: /store\.db is damaged: .*into a new file/ };
  t.match(await runCli(['check'], { env }), damaged);
  t.match(await runCli(['copy', '--store', backup, '--to', store, '--replace']), damaged);
});

t.test('a private import, a key, and a server that logs no key', async (t) => {
  const env = { TERRAWMS_STORE: scratchPath('store.db') };
  t.match(await runCli(['keys', 'add', 'early'], { env }), { code: 1, stderr: /no layers yet/ });
  await terrawms([...IMPORT, '--private'], { env });
  const { stdout, stderr } = await runCli(['keys', 'add', "O'Neil & Co", '--layers', 'PHOTO'], { env });
  t.match(stdout, /^twk_[\da-f]{40}\n$/);
  t.match(stderr, /opens photo\./);
  const key = stdout.trim();
  t.notOk(readFileSync(env.TERRAWMS_STORE).includes(key));
  t.match(await runCli(['keys', 'add', "o'neil & co"], { env }), {
    code: 1,
    stdout: /^$/,
    stderr: /already a key/,
  });
  t.match(JSON.parse(await terrawms(['keys', '--json'], { env })), [
    { name: "O'Neil & Co", layers: ['photo'] },
  ]);

  const server = await startServer(t, ['serve', '--log-level', 'debug', '--fees', '5 € a map'], {
    // As Kubernetes and a template with no value would set them.
    env: {
      ...env,
      TERRAWMS_PORT: 'tcp://127.0.0.1:8080',
      TERRAWMS_HOST: '',
      TERRAWMS_WORKERS: '',
      TERRAWMS_ACCESS_CONSTRAINTS: 'Ours',
    },
  });
  t.match(server.url, 'http://127.0.0.1:');
  t.notMatch(server.output.stdout, /photo|empty/);
  t.match(
    await (await fetch(`${server.url}/wms?REQUEST=GetCapabilities&key=${key}`)).text(),
    /<Fees>5 € a map<\/Fees>\s*<AccessConstraints>Ours<.*<Name>photo</s,
  );
  const log = (await server.stop()).stderr;
  t.match(log, 'key=***');
  t.notMatch(log, key.slice(4));

  t.match(await terrawms(['keys', 'remove', key], { env }), `"O'Neil & Co" removed`);
  await terrawms(['layers', 'set', 'photo', '--public'], { env });
  t.match(JSON.parse(await terrawms(['layers', '--json'], { env })), [{ private: false }]);
  t.match(
    await terrawms(['layers', 'remove', 'photo'], { env }),
    /^Layer photo removed \(1 file, [\d.]+ kB\)\./,
  );
});

t.test('wildcards are expanded where the shell has not done it', async (t) => {
  const folder = scratchFolder();
  for (const year of ['2018', '2020 (new)']) {
    mkdirSync(join(folder, year));
    for (const name of ['b.TIF', 'a[1].tif', '.hidden.tif', 'a.tfw'])
      writeFileSync(join(folder, year, name), '');
  }
  const expand = (...parts) =>
    expandWildcards([join(folder, ...parts)]).map((path) => path.slice(folder.length + 1));
  t.same(expand('20??', '*.tif'), [join('2018', 'a[1].tif'), join('2018', 'b.TIF')]);
  t.same(expand('* (new)', 'a[1].*'), [join('2020 (new)', 'a[1].tif')]);
  t.same(expand('2018', '*.jpg'), [join('2018', '*.jpg')]);
});
