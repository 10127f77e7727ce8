import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { getDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { readRange } from '../../sources/link/read-range.js';
import { downloadFile } from '../../sources/remote/download-file.js';
import { COMMAND_PATIENCE } from '../../sources/remote/patience.js';
import { linkableTiff, startHost } from '../support/linkable.js';
import { addFiles, newStore } from '../support/map-server.js';
import { scratchPath } from '../support/scratch.js';

const TIFF = linkableTiff({});
const FIRST_BYTES = { start: 0, length: 16 };
const PATIENT = { waitMs: 0, silenceMs: 30_000, outageMs: 0 };
const [OLD, NEW] = [randomBytes(1_000_000), randomBytes(900_000)];

/** The host sends only the first `bytes` of each of its next `times` answers. */
function cutAnswers(host, { bytes, times, etagOf = (etag) => etag, afterCut }) {
  let cuts = 0;
  host.fault = ({ headers }, response) => {
    if (cuts++ >= times) return false;
    const { size, mtimeMs } = statSync(join(host.folder, 'a.tif'));
    const start = Number(/\d+/.exec(headers.range ?? '0')[0]);
    response.writeHead(start > 0 ? 206 : 200, {
      etag: etagOf(`"${size}-${mtimeMs}"`),
      'content-length': size - start,
      ...(start > 0 && { 'content-range': `bytes ${start}-${size - 1}/${size}` }),
    });
    response.write(OLD.subarray(start, start + bytes));
    // Bytes that are still unread when a connection breaks are lost.
    return setTimeout(() => {
      afterCut?.();
      response.destroy();
    }, 150);
  };
}

async function download(address) {
  const path = scratchPath('a.tif');
  await downloadFile(address, path, COMMAND_PATIENCE);
  return readFileSync(path);
}

t.test('a download that is cut goes on where it ended, for as long as it gains', async (t) => {
  const host = await startHost(t);
  const address = host.put('a.tif', OLD);
  cutAnswers(host, { bytes: 150_000, times: 5 });
  t.ok((await download(address)).equals(OLD));
  const last = host.log.at(-1);
  t.ok(last.bytes < OLD.length / 2, `the last answer had ${last.bytes} bytes`);
  t.match(last.headers, { range: /^bytes=\d+-$/, 'if-range': /^"1000000-/ });
});

t.test('a download never joins two versions of a file', async (t) => {
  for (const [name, spoil] of Object.entries({
    'a host that knows If-Range': () => {},
    'a host that ignores it': ({ headers }) => delete headers['if-range'],
  })) {
    const host = await startHost(t);
    const address = host.put('a.tif', OLD);
    host.hold = spoil;
    cutAnswers(host, { bytes: 150_000, times: 1, afterCut: () => host.put('a.tif', NEW) });
    t.ok((await download(address)).equals(NEW), name);
  }
});

t.test('a download with a weak ETag starts again', async (t) => {
  const host = await startHost(t);
  const address = host.put('a.tif', OLD);
  cutAnswers(host, { bytes: 150_000, times: 1, etagOf: (etag) => `W/${etag}` });
  t.ok((await download(address)).equals(OLD));
  t.same(
    host.log.map(({ headers }) => headers.range),
    [undefined, undefined],
  );
});

t.test('a download that comes compressed starts again', async (t) => {
  const host = await startHost(t);
  const packed = gzipSync(OLD);
  host.fault = (_request, response) => {
    response.writeHead(200, { etag: '"1"', 'content-encoding': 'gzip', 'content-length': packed.length });
    if (host.log.length > 1) return response.end(packed);
    response.write(packed.subarray(0, 150_000));
    return setTimeout(() => response.destroy(), 150);
  };
  t.ok((await download(host.put('a.tif', OLD))).equals(OLD));
  t.notOk(host.log.some(({ headers }) => headers.range));
});

t.test('an outage is waited out once, and not again for each file', async (t) => {
  const host = await startHost(t);
  const address = host.put('a.tif', TIFF);
  const read = (outageMs) => readRange(address, FIRST_BYTES, { ...PATIENT, outageMs });
  host.fault = (_request, response) => host.log.length <= 3 && response.writeHead(503).end();
  t.match(await read(60_000), { bytes: TIFF.subarray(0, 16) }, 'a fourth attempt is made');
  host.fault = (_request, response) => response.writeHead(503).end();
  await t.rejects(read(1), /status 503/);
  host.clearLog();
  await t.rejects(read(60_000), /status 503/);
  t.equal(host.log.length, 3);

  host.fault = ({ url }, response) => url !== '/a.tif' && response.writeHead(500).end();
  await read(60_000);
  host.clearLog();
  await t.rejects(readRange(`${address}.msk`, FIRST_BYTES, { ...PATIENT, outageMs: 60_000 }), /status 500/);
  t.equal(host.log.length, 3, 'nor after each file that it does send');
});

t.test('long work waits also for a host that is down when it is first asked', async (t) => {
  const host = await startHost(t);
  host.fault = (_request, response) => host.log.length <= 3 && response.destroy();
  const patience = { ...PATIENT, outageMs: 60_000, waitsForUnknownHosts: true };
  t.match(await readRange(host.put('a.tif', TIFF), FIRST_BYTES, patience), { bytes: TIFF.subarray(0, 16) });
});

t.test('a host that has never answered gets only the quick attempts', async (t) => {
  const host = await startHost(t);
  host.fault = (_request, response) => response.destroy();
  await t.rejects(download(host.put('a.tif', TIFF)), /connection to its server failed/);
  t.equal(host.log.length, 3);
});

t.test('one answer that ignores the range is not taken for the rule', async (t) => {
  const host = await startHost(t);
  host.fault = (_request, response) => host.log.length === 1 && response.end(TIFF);
  t.match(await readRange(host.put('a.tif', TIFF), FIRST_BYTES, PATIENT), { bytes: TIFF.subarray(0, 16) });
});

t.test('nor is one that comes at the end of an outage', async (t) => {
  const host = await startHost(t);
  const answers = [503, 503, 200];
  host.fault = (_request, response) => answers.length > 0 && response.writeHead(answers.shift()).end(TIFF);
  const patience = { ...PATIENT, outageMs: 60_000 };
  t.match(await readRange(host.put('a.tif', TIFF), FIRST_BYTES, patience), { bytes: TIFF.subarray(0, 16) });
});

t.test('a host may answer with an empty file for the sidecars that it lacks', async (t) => {
  const [host, store] = [await startHost(t), await newStore(t)];
  host.fault = ({ url }, response) => url !== '/a.tif' && response.end();
  t.match(await addFiles(store, 'copied', [host.put('a.tif', TIFF)]), [{ status: 'imported' }]);
});

t.test('a host may answer 400 for the sidecars that it lacks', async (t) => {
  const [host, store] = [await startHost(t), await newStore(t)];
  const address = host.put('a.tif', TIFF);
  host.fault = ({ url }, response) => url !== '/a.tif' && response.writeHead(400).end();
  t.match(await addFiles(store, 'copied', [address]), [{ status: 'imported' }]);
  t.match(await addFiles(store, 'linked', [address], { link: true }), [{ status: 'imported' }]);
});

t.test('a host that is silent, or nearly so, is given up on', async (t) => {
  const host = await startHost(t);
  const address = host.put('a.tif', TIFF);
  host.fault = () => true;
  await t.rejects(readRange(address, FIRST_BYTES, { ...PATIENT, silenceMs: 50 }), /did not answer/);
  host.fault = (_request, response) => {
    response.writeHead(206, { 'content-range': `bytes 0-4999/${TIFF.length}` });
    const timer = setInterval(() => response.write('x'), 10);
    return response.on('close', () => clearInterval(timer));
  };
  const range = { start: 0, length: 5000 };
  await t.rejects(readRange(address, range, { ...PATIENT, silenceMs: 400 }), /sent only \d+ bytes in 0.4 s/);
});

t.test('no host gets over 32 requests at once', async (t) => {
  const host = await startHost(t);
  const address = host.put('a.tif', TIFF);
  host.delayMs = 200;
  await Promise.all(Array.from({ length: 70 }, () => readRange(address, FIRST_BYTES, PATIENT)));
  t.ok(host.mostAtOnce > 8 && host.mostAtOnce <= 32, `${host.mostAtOnce} at once`);
});

t.test('each address of a far host has over a second to connect', async (t) => {
  t.ok(getDefaultAutoSelectFamilyAttemptTimeout() > 1000);
});

t.test('a refused sidecar never moves a file that was placed by it', async (t) => {
  const auxXml = '<PAMDataset><GeoTransform>510000, 1, 0, 5000000, 0, -1</GeoTransform></PAMDataset>';
  for (const options of [{ link: true }, { update: true }, {}]) {
    const host = await startHost(t);
    const store = await newStore(t);
    const address = host.put('a.tif', TIFF);
    host.put('a.tif.aux.xml', auxXml);
    const [{ source }] = await addFiles(store, 'photo', [address], options);
    host.fault = ({ url }, response) => url !== '/a.tif' && response.writeHead(403).end();
    await t.rejects(addFiles(store, 'photo', [address], options), /refused the sidecar .*a.tif.aux.xml/);
    const kept = await store.listSources(await store.readLayer({ name: 'photo' }));
    t.same(
      kept.map(({ id }) => id),
      [source.id],
    );

    host.fault = ({ url }, response) => !url.startsWith('/a.tif') && response.writeHead(403).end();
    host.put('a.tif.aux.xml', auxXml.replace('510000', '520000'));
    t.match(
      await addFiles(store, 'photo', [address], options),
      [{ status: 'imported' }],
      'other refusals do no harm',
    );
  }
});

t.test('a sidecar that is cut and then refused is not read in part', async (t) => {
  const host = await startHost(t);
  let isCut = false;
  host.fault = ({ url }, response) => {
    if (url !== '/a.tfw') return false;
    if (isCut) return response.writeHead(403).end();
    isCut = true;
    response.writeHead(200, { 'content-length': 99 }).write('1\n0\n0\n-1\n500000\n500');
    return setTimeout(() => response.destroy(), 150);
  };
  await t.rejects(addFiles(await newStore(t), 'photo', [host.put('a.tif', TIFF)]), /a.tfw cannot be read/);
});

t.test('a sidecar that fails stops the downloads of the others', async (t) => {
  const host = await startHost(t);
  const hanging = new Promise((resolve) => {
    host.hold = ({ url }) => url === '/a.prj' && hanging;
    host.fault = ({ url }, response) => {
      if (url === '/a.prj') return response.writeHead(302, { location: '/a.prj' }).end();
      if (url !== '/a.tif.msk') return false;
      resolve({ closed: once(response, 'close') });
      return true;
    };
  });
  await t.rejects(addFiles(await newStore(t), 'photo', [host.put('a.tif', TIFF)]), /a.prj cannot be read/);
  await (await hanging).closed;
  t.equal(host.log.filter(({ url }) => url === '/a.tif.msk').length, 1, 'it was not tried again');
});
