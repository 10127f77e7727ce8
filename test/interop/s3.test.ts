import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { runCli, startServer } from '../support/cli.js';
import { boxOf, linkableTiff, SRS, startHost } from '../support/linkable.js';
import { mapUrl } from '../support/map-server.js';
import { coloursOf, decode } from '../support/pictures.js';
import { scratchPath } from '../support/scratch.js';
import { ACCESS_KEY, SECRET_KEY, startS3 } from './support/s3.js';

const s3 = await startS3(t);
// Stands in for an instance's metadata service, so that not even a fault could reach a real one.
const metadata = await startHost(t);
const ANONYMOUS = { ...s3.env, AWS_EC2_METADATA_SERVICE_ENDPOINT: metadata.url };
const SIGNED = { ...ANONYMOUS, AWS_ACCESS_KEY_ID: ACCESS_KEY, AWS_SECRET_ACCESS_KEY: SECRET_KEY };
const NAMES = ['a.tif', 'b+c (é).tif', 'more/d.tif', 'more/e10.tif', 'more/e9.tif'];

for (const bucket of ['open', 'closed', 'paid']) {
  for (const [index, name] of NAMES.entries())
    await s3.put(`${bucket}/2021/${name}`, linkableTiff({ left: 64 * index, pixel: () => [index, 0, 0] }));
  await s3.put(`${bucket}/2021/readme.txt`, 'Photos');
  await s3.put(`${bucket}/2021-old/z.tif`, linkableTiff({}));
}

function importWith(env, ...args) {
  return runCli(['import', '--store', scratchPath('store.db'), ...args], { env });
}

t.test('a prefix is linked and served with signed requests, and no secret is kept', async (t) => {
  const store = scratchPath('store.db');
  const linking = await importWith(SIGNED, 's3://closed/2021', '--link', '--layer', 'DOQ', '--store', store);
  t.match(linking, { code: 0 });
  const sources = JSON.parse((await runCli(['sources', 'DOQ', '--json', '--store', store])).stdout);
  t.same(sources.map(({ link }) => link).sort(), NAMES.map((name) => `s3://closed/2021/${name}`).sort());
  t.match(sources[0], { captureDate: '2021' });

  const server = await startServer(t, ['serve', '--store', store], { env: SIGNED });
  const mapOf = (index) =>
    fetch(server.url + mapUrl({ LAYERS: 'DOQ', SRS, BBOX: boxOf(64 * index + 8, 8, 48) }));
  const coloursAt = async (index) =>
    coloursOf(await decode(Buffer.from(await (await mapOf(index)).arrayBuffer())));
  t.same(await coloursAt(1), ['1,0,0,255']);

  const faults = [(response) => response.destroy(), (response) => response.writeHead(503).end()];
  s3.fault = (_request, response) => faults.shift()?.(response);
  t.same(await coloursAt(2), ['2,0,0,255'], 'a dropped connection and a 503 pass');

  await s3.put('closed/2021/a.tif', linkableTiff({ pixel: () => [9, 9, 9] }));
  const changed = await mapOf(0);
  const text = await changed.text();
  t.equal(changed.status, 502);
  t.match(text, /a\.tif.*has changed/);
  t.notMatch(text, /closed/);
  const { stdout, stderr } = await server.stop();
  const everything = [linking.stdout, linking.stderr, stdout, stderr, readFileSync(store, 'latin1')].join();
  t.notMatch(everything, new RegExp(`${SECRET_KEY}|${ACCESS_KEY}`));
});

t.test('credentials come from the usual places, and a refusal says what to set', async (t) => {
  const file = scratchPath('credentials');
  writeFileSync(file, `[maps]\naws_access_key_id=${ACCESS_KEY}\naws_secret_access_key=${SECRET_KEY}\n`);
  const wrong = { ...SIGNED, AWS_SECRET_ACCESS_KEY: 'wrong' };
  for (const [bucket, env, expected] of [
    ['open', ANONYMOUS, { code: 0 }],
    ['open', { ...wrong, AWS_NO_SIGN_REQUEST: 'YES' }, { code: 0 }],
    ['closed', { ...ANONYMOUS, AWS_SHARED_CREDENTIALS_FILE: file, AWS_PROFILE: 'maps' }, { code: 0 }],
    ['closed', { ...ANONYMOUS, AWS_PROFILE: 'none' }, { code: 1, stderr: /Check AWS_PROFILE/ }],
    ['closed', ANONYMOUS, { code: 1, stderr: /refused.*AWS credentials/ }],
    ['closed', wrong, { code: 1, stderr: /refused.*AWS credentials/ }],
    ['paid', SIGNED, { code: 1, stderr: /AWS_REQUEST_PAYER=requester/ }],
    ['paid', { ...SIGNED, AWS_REQUEST_PAYER: 'requester' }, { code: 0 }],
  ])
    t.match(await importWith(env, `s3://${bucket}/2021/more/`), expected);
  t.same(metadata.log, [], 'instance metadata is never asked');
});

t.test('a catalogue in a bucket names files beside it', async (t) => {
  const item = { type: 'Feature', id: 'a', assets: { visual: { href: '../2021/more/d.tif' } } };
  await s3.put('open/stac/item.json', JSON.stringify(item));
  t.match(await importWith(ANONYMOUS, 's3://open/stac/item.json', '--link'), { code: 0, stdout: /d\.tif/ });
  t.match(await importWith(ANONYMOUS, 's3://open/nothing/'), { code: 1, stderr: /holds no raster files/ });
});

t.test('credentials that expire are named as the cause, and new ones need no restart', async (t) => {
  const [store, file] = [scratchPath('store.db'), scratchPath('credentials')];
  const writeToken = (token) =>
    writeFileSync(
      file,
      `[default]\naws_access_key_id=${ACCESS_KEY}\naws_secret_access_key=${SECRET_KEY}\naws_session_token=${token}\n`,
    );
  const acceptOnly = (token) => {
    s3.fault = ({ headers }, response) =>
      headers['x-amz-security-token'] !== token &&
      response.writeHead(400).end('<Error><Code>ExpiredToken</Code></Error>');
  };
  const env = { ...ANONYMOUS, AWS_SHARED_CREDENTIALS_FILE: file };
  writeToken('first');
  acceptOnly('first');
  t.match(await importWith(env, 's3://closed/2021/more/', '--link', '--layer', 'DOQ', '--store', store), {
    code: 0,
  });
  const server = await startServer(t, ['serve', '--store', store], { env });
  const mapOf = (index) =>
    fetch(server.url + mapUrl({ LAYERS: 'DOQ', SRS, BBOX: boxOf(64 * index + 8, 8, 48) }));
  t.equal((await mapOf(2)).status, 200);

  acceptOnly('second');
  t.match(await (await mapOf(3)).text(), /status 400, ExpiredToken.*Renew/);
  writeToken('second');
  // The credentials are read again at most once a second.
  await sleep(1100);
  t.equal((await mapOf(3)).status, 200);

  s3.fault = ({ url }, response) =>
    url.includes('.tfw') && response.writeHead(400).end('<Error><Code>ExpiredToken</Code></Error>');
  t.match(await importWith(env, 's3://closed/2021/a.tif'), {
    code: 1,
    stderr: /sidecar .*a\.tfw.*ExpiredToken/,
  });
  s3.fault = undefined;
});
