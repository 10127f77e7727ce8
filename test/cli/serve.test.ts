import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { runCli, startServer, terrawms } from '../support/cli.js';
import { mapUrl } from '../support/map-server.js';
import { coloursOf, decode, waves, writeRaster } from '../support/pictures.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';

const BBOX = [500_000, 5_000_000, 500_400, 5_000_400];
const MAP = { LAYERS: 'photo', SRS: 'EPSG:26915', BBOX };
const photo = await writeRaster({ name: 'photo', box: BBOX, width: 400, paint: waves });
const text = async (url) => (await fetch(url)).text();
const pictureAt = async (url) => decode(await (await fetch(url)).arrayBuffer());
const printedMapUrl = ({ output }) => /A map +(\S+)/.exec(output.stdout)[1];
const logOf = ({ output }) =>
  output.stderr
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

async function eventually(condition) {
  while (!(await condition().catch(() => false))) await sleep(50);
}

t.test('one command imports and serves, from workers that are replaced and stop gracefully', async (t) => {
  const cwd = scratchFolder();
  const server = await startServer(t, ['serve', photo, '--srs', MAP.SRS, '--workers', 2], {
    cwd,
    env: { TERRAWMS_LOG_LEVEL: 'debug' },
  });
  t.ok(existsSync(join(cwd, 'terrawms.db')));
  t.ok(coloursOf(await pictureAt(printedMapUrl(server))).length > 1000, 'the printed URL shows the photo');

  await Promise.all(Array.from({ length: 8 }, () => text(`${server.url}/ready`)));
  await eventually(async () => logOf(server).filter(({ url }) => url === '/ready').length === 8);
  const pids = new Set(logOf(server).map(({ pid }) => pid));
  t.equal(pids.size, 2, 'both workers answer, and log in JSON');
  t.match(
    await text(`${server.url}/metrics`),
    /terrawms_workers 2\n.*terrawms_requests_total\{route="\/ready",status="200"\} 8\n/s,
  );

  for (const pid of pids) process.kill(pid, 'SIGKILL');
  await eventually(async () => /terrawms_workers 2\n/.test(await text(`${server.url}/metrics`)));
  t.equal(logOf(server).filter(({ msg }) => /a worker died/.test(msg)).length, 2);

  const tilesAsked = async () => Number(/misses_total (\d+)/.exec(await text(`${server.url}/metrics`))[1]);
  const inFlight = pictureAt(server.url + mapUrl({ ...MAP, WIDTH: 5000, HEIGHT: 5000 }));
  await eventually(async () => (await tilesAsked()) > 0);
  t.match(await server.stop(), { code: 0 });
  t.equal((await inFlight).width, 5000, 'the map in flight was finished');
});

t.test('a server on no store at all shows what is imported later', async (t) => {
  const store = scratchPath('store.db');
  const env = { TERRAWMS_STORE: store, TERRAWMS_TRUST_PROXY: 'false', TERRAWMS_SERVICE_TITLE: 'Our maps' };
  const server = await startServer(t, ['serve'], { env });
  t.match(server.output.stdout, /The store is empty/);
  const capabilities = await fetch(`${server.url}/wms?REQUEST=GetCapabilities`, {
    headers: { 'x-forwarded-host': 'elsewhere' },
  });
  const document = await capabilities.text();
  t.match(document, /<Title>Our maps</);
  t.notMatch(document, /elsewhere/, 'a variable set to false is off');
  t.match(await text(server.url + mapUrl(MAP)), /LayerNotDefined/);
  await terrawms(['import', photo, '--srs', MAP.SRS], { env });
  await sleep(1000);
  t.equal((await pictureAt(server.url + mapUrl(MAP))).width, 200);

  const second = await runCli(['serve', '--port', new URL(server.url).port, '--workers', 1], { env });
  t.match(second, { code: 1, stderr: /^error: Port \d+ is in use.*--port\.\n$/ });
});

t.test('a bad option names itself', async (t) => {
  const cases = [
    [['--port', '80x'], /--port.*0 to 65535/],
    [['--public-url', 'example.org'], /--public-url.*https:\/\//],
    [['--extra-srs', 'EPSG:1'], /--extra-srs names "EPSG:1"/],
    [['--cors-origin', 'example.org'], /--cors-origin.*https:\/\//],
    [['--title', 'Maps'], /--service-title/],
    [['missing.tif'], /missing\.tif: there is no such file/],
  ];
  for (const [args, stderr] of cases)
    t.match(await runCli(['serve', ...args], { cwd: scratchFolder() }), { code: 1, stderr });
});

t.test("the demo serves its sample from a store of its own, never the user's", async (t) => {
  const [cwd, temporary] = [scratchFolder(), scratchFolder()];
  const server = await startServer(t, ['demo'], {
    cwd,
    env: { TERRAWMS_STORE: 'mine.db', TMPDIR: temporary },
  });
  t.match(
    await text(/Capabilities +(\S+)/.exec(server.output.stdout)[1]),
    /<Name>DOQ<\/Name>\s*<Title>[^<]*synthetic.*<Name>DRG<\/Name>\s*<Title>[^<]*synthetic/is,
  );
  t.match(await pictureAt(printedMapUrl(server)), { width: 565, height: 716 });
  for (const LAYERS of ['DOQ', 'DRG']) {
    const tutorial = {
      LAYERS,
      SRS: 'EPSG:26911',
      BBOX: [282_587, 4_188_958, 283_717, 4_190_390],
      TRANSPARENT: 'TRUE',
    };
    const colours = coloursOf(await pictureAt(server.url + mapUrl(tutorial)));
    t.ok(
      colours.length > 1000 && colours.every((colour) => colour.endsWith(',255')),
      `${LAYERS} covers the box`,
    );
  }
  t.ok(JSON.parse(await text(`${server.url}/places?q=sample`)).features.length > 0);
  await server.stop();
  t.same([readdirSync(cwd), readdirSync(temporary)], [[], []], 'nothing is left behind');
});
