import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { parse as parseForm } from 'node:querystring';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import cors from '@fastify/cors';
import Fastify from 'fastify';
import { register as globalMetrics } from 'prom-client';
import t from 'tap';
import { terrawms } from '../../library/plugin.js';
import { countBorrowed } from '../../raster/kernel.js';
import { hashOfKey, newKey } from '../../tilestore/access.js';
import { openStore } from '../../tilestore/open-store.js';
import { SqliteDatabase } from '../../tilestore/sqlite/sqlite-database.js';
import { mapUrl, serveStore, until } from '../support/map-server.js';
import { exceptionIn } from '../support/ogc-xml.js';
import { coloursOf, decode } from '../support/pictures.js';
import { addFlatLayer, PHOTO_VIEW } from '../support/protocol-layers.js';
import { scratchPath } from '../support/scratch.js';
import { envelopeOf } from '../support/soap.js';

const RED = [255, 0, 0];
const BLUE = [0, 0, 255];
const MAP = mapUrl(PHOTO_VIEW);
const CAPABILITIES = '/wms?REQUEST=GetCapabilities';
const SOAP_CALL = envelopeOf('GetAreaFromTileId', {
  id: { Theme: 1, Scale: 'Scale1m', Scene: 15, X: 2500, Y: 26_000 },
  displayPixWidth: 9,
  displayPixHeight: 9,
});

/** The path of a closed store with the layer Photo in one colour. */
async function storeOf(colour, addMore) {
  const path = scratchPath('plugin.db');
  const store = await openStore(path, 'write');
  await addFlatLayer(store, 'Photo', colour, { settings: { theme: 1 } });
  await addMore?.(store);
  await store.close();
  return path;
}

function newApp(t, options) {
  const app = Fastify(options);
  t.teardown(() => app.close());
  return app;
}

async function mounted(t, options, appOptions) {
  const app = newApp(t, appOptions);
  await app.register(terrawms, { store, prefix: '/maps', ...options });
  return app;
}

const colourIn = async ({ rawPayload }) => coloursOf(await decode(rawPayload)).join(' ');
const linksIn = (text) => text.match(/https?:\/\/localhost[^"<\s]*/g) ?? [];
const store = await storeOf(RED);

/** Something of each protocol, and a refusal of each. */
const REQUESTS = [
  ...[
    MAP,
    CAPABILITIES,
    `${CAPABILITIES}&VERSION=1.1.1`,
    '/wms?request=nothing',
    '/wms?REQUEST=GetCapabilities&amp;VERSION=1.1.0&odd=%zz',
    mapUrl({ ...PHOTO_VIEW, REQUEST: 'GetFeatureInfo', QUERY_LAYERS: 'Photo', X: 1, Y: 1 }),
    mapUrl({ ...PHOTO_VIEW, LAYERS: 'DOQ' }, '/ogcmap.ashx'),
    '/wmts',
    '/wmts/1.0.0/WMTSCapabilities.xml',
    '/wmts/1.0.0/Photo/default/WebMercatorQuad/10/360/247.png',
    '/wmts/1.0.0/None/default/WebMercatorQuad/10/360/247.png',
    '/tiles/Photo.json',
    '/tiles/None.json',
    '/tiles/Photo',
    '/tiles/Photo/10/247/360@2x.png',
    '/places',
    '/places?q=Hibbing',
    '/TerraService2.asmx?WSDL',
    '/tile.ashx?T=1&S=10&X=2500&Y=26000&Z=15',
    '/',
    '/viewer/main.js',
    '/examples/page.html',
  ].map((url) => ({ url })),
  { method: 'HEAD', url: MAP },
  ...['application/x-www-form-urlencoded', 'application/json'].map((type) => ({
    method: 'POST',
    url: '/wms',
    headers: { 'content-type': type },
    payload: MAP.split('?')[1],
  })),
  ...[SOAP_CALL, 'not XML'].map((payload) => ({
    method: 'POST',
    url: '/TerraService2.asmx',
    headers: { 'content-type': 'text/xml' },
    payload,
  })),
];

/** Compares the app with a server of our own whose public address has the same path. */
async function assertAnswersAsServe(t, app, path, requests = REQUESTS) {
  const opened = await openStore(store, 'read');
  t.teardown(() => opened.close());
  const own = await serveStore(t, opened, { publicUrl: `http://localhost${path}` });
  const summaryOf = ({ statusCode, headers, rawPayload }) => ({
    statusCode,
    type: headers['content-type'],
    cacheControl: headers['cache-control'],
    sniffing: headers['x-content-type-options'],
    body: rawPayload.toString('latin1'),
  });
  for (const request of requests) {
    const answer = await app.inject({ ...request, url: path + request.url });
    t.same(summaryOf(answer), summaryOf(await own.app.inject(request)), request.url);
  }
}

for (const [outer, inner, path] of [
  [undefined, '/maps', '/maps'],
  [undefined, '/maps/', '/maps'],
  [undefined, undefined, ''],
  ['/api/v1', '/Maps', '/api/v1/Maps'],
  ['/teams/:team', '/maps', '/teams/r%26d/maps'],
]) {
  t.test(
    `under ${outer} and ${inner} it answers as serve does, and every link begins with "${path}"`,
    async (t) => {
      const app = newApp(t);
      await app.register(async (scope) => scope.register(terrawms, { store, prefix: inner }), {
        prefix: outer,
      });
      await assertAnswersAsServe(t, app, path);
      for (const url of [CAPABILITIES, '/wmts', '/tiles/Photo.json', '/TerraService2.asmx?WSDL']) {
        const links = linksIn((await app.inject(path + url)).body);
        t.ok(links.length > 0 && links.every((link) => link.startsWith(`http://localhost${path}/`)), url);
      }
    },
  );
}

t.test('the viewer is there with and without the slash', async (t) => {
  const app = await mounted(t);
  for (const url of ['/maps', '/maps/']) t.match((await app.inject(url)).body, '<title>terrawms</title>');
});

t.test('links follow publicUrl, or the proxy if either side trusts it', async (t) => {
  const headers = {
    'x-forwarded-proto': 'https',
    'x-forwarded-host': 'a.test',
    'x-forwarded-prefix': '/gis',
  };
  const baseOf = async (options, appOptions) => {
    const app = await mounted(t, options, appOptions);
    return (await app.inject({ url: '/maps/tiles/Photo.json', headers })).json().tiles[0].split('/tiles/')[0];
  };
  t.equal(await baseOf({}), 'http://localhost/maps');
  t.equal(await baseOf({ trustProxy: true }), 'https://a.test/gis/maps');
  t.equal(await baseOf({}, { trustProxy: true }), 'https://a.test/maps');
  t.equal(await baseOf({ publicUrl: 'https://b.test/atlas/' }), 'https://b.test/atlas');
});

t.test("a layer with the longest name fits the router's default limit", async (t) => {
  const name = 'a.b'.padEnd(100, 'é');
  const app = await mounted(t, { store: await storeOf(RED, (more) => addFlatLayer(more, name, BLUE)) });
  const [template] = (await app.inject(`/maps/tiles/${encodeURIComponent(name)}.json`)).json().tiles;
  const tile = await app.inject(template.replace('{z}/{x}/{y}', '10/247/360'));
  t.equal(tile.headers['content-type'], 'image/png');
});

t.test('two stores in one app share no picture, ETag, title or CORS rule', async (t) => {
  const app = newApp(t);
  const origin = 'https://red.test';
  await app.register(terrawms, { store, prefix: '/red', serviceTitle: 'Reds', corsOrigin: [origin] });
  await app.register(terrawms, { store: await storeOf(BLUE), prefix: '/blue', serviceTitle: 'Blues' });
  // The third answers come from the caches.
  for (let round = 0; round < 3; round++) {
    const [red, blue] = await Promise.all(
      ['/red', '/blue'].map((prefix) => app.inject({ url: prefix + MAP, headers: { origin } })),
    );
    t.equal(await colourIn(red), '255,0,0,255');
    t.equal(await colourIn(blue), '0,0,255,255');
    t.not(red.headers.etag, blue.headers.etag);
    t.equal(red.headers['access-control-allow-origin'], origin);
    t.equal(blue.headers['access-control-allow-origin'], undefined);
  }
  t.match((await app.inject(`/red${CAPABILITIES}`)).body, '<Title>Reds</Title>');
  t.match((await app.inject(`/blue${CAPABILITIES}`)).body, '<Title>Blues</Title>');
  t.same(globalMetrics.getMetricsAsArray(), []);
});

/** An app with its own of everything. `mount` runs before or after all that. */
async function hostApp(t, mount, isFirst) {
  const app = newApp(t);
  if (isFirst) await mount(app);
  await app.register(cors, { origin: ['https://host.test'] });
  app.addContentTypeParser('application/x-www-form-urlencoded', { parseAs: 'string' }, (_, body, done) =>
    done(null, parseForm(body)),
  );
  app.addHook('onSend', async (_, reply) => void reply.header('x-host', 'yes'));
  app.setErrorHandler((error, _, reply) => reply.code(418).send({ host: error.message }));
  app.setNotFoundHandler((_, reply) => reply.code(404).send({ host: 'nothing here' }));
  for (const url of ['/health', '/ready', '/metrics']) app.get(url, async ({ query }) => ({ url, query }));
  app.post('/echo', async ({ body }) => ({ body }));
  app.get('/fail', () => Promise.reject(new Error('failed')));
  if (!isFirst) await mount(app);
  return app;
}

for (const prefix of ['/maps', '']) {
  for (const isFirst of [true, false]) {
    t.test(
      `at "${prefix}", registered ${isFirst ? 'first' : 'last'}, it changes nothing of the app`,
      async (t) => {
        const alone = await hostApp(t, () => undefined);
        const app = await hostApp(
          t,
          (host) => host.register(terrawms, { store, prefix, corsOrigin: ['*'] }),
          isFirst,
        );
        const post = (type, payload) => ({
          method: 'POST',
          url: '/echo',
          headers: { 'content-type': type },
          payload,
        });
        const requests = [
          ...['/health?a=1&key=2', '/ready', '/metrics', '/fail', '/none', '/maps/none'].map((url) => ({
            url,
          })),
          post('application/json', '{"a":1}'),
          post('application/json', JSON.stringify('x'.repeat(100_000))),
          post('application/x-www-form-urlencoded', 'a=1&b=2'),
          post('text/xml', '<a/>'),
          { method: 'OPTIONS', url: '/echo', headers: { 'access-control-request-method': 'POST' } },
        ];
        const answerOf = async (host, request) => {
          const headers = { ...request.headers, origin: 'https://other.test' };
          const answer = await host.inject({ ...request, headers });
          return { status: answer.statusCode, headers: { ...answer.headers, date: '' }, body: answer.body };
        };
        for (const request of requests)
          t.same(await answerOf(app, request), await answerOf(alone, request), request.url);
        await assertAnswersAsServe(t, app, prefix);
        t.equal((await app.inject(prefix + MAP)).headers['x-host'], 'yes');
      },
    );
  }
}

t.test("the app's own home page stays, in place of the viewer", async (t) => {
  const app = newApp(t);
  app.get('/', async () => 'home');
  await app.register(terrawms, { store });
  t.equal((await app.inject('/')).body, 'home');
  t.equal(await colourIn(await app.inject(MAP)), '255,0,0,255');
});

t.test("CORS is the app's, unless corsOrigin is given", async (t) => {
  for (const isFirst of [true, false]) {
    const mount = async (host) => {
      await host.register(terrawms, { store, prefix: '/plain' });
      await host.register(terrawms, { store, prefix: '/own', corsOrigin: ['https://maps.test/'] });
    };
    const app = await hostApp(t, mount, isFirst);
    for (const method of ['GET', 'OPTIONS']) {
      const isAllowed = async (prefix, origin) => {
        const headers = { origin, 'access-control-request-method': 'GET' };
        const answer = await app.inject({ method, url: `${prefix}/tiles/Photo.json`, headers });
        return answer.statusCode < 300 && answer.headers['access-control-allow-origin'] === origin;
      };
      t.ok(await isAllowed('/plain', 'https://host.test'));
      t.notOk(await isAllowed('/plain', 'https://maps.test'));
      t.ok(await isAllowed('/own', 'https://maps.test'));
      t.notOk(await isAllowed('/own', 'https://host.test'));
    }
  }
});

t.test("the app's hooks guard every route, and its error handler answers for them", async (t) => {
  const app = newApp(t);
  app.setErrorHandler((_error, _request, reply) => reply.redirect('/login'));
  await app.register(terrawms, { store, prefix: '/maps' });
  // The last moment at which an app can refuse: after the plugin's own hooks.
  app.addHook('preHandler', () => Promise.reject(new Error('Log in first.')));
  for (const request of REQUESTS) {
    const { headers } = await app.inject({ ...request, url: `/maps${request.url}` });
    t.equal(headers.location, '/login', request.url);
  }
});

t.test("no key reaches the app's log, which keeps its own form", async (t) => {
  const key = newKey();
  const basic = Buffer.from(`anyone:${key}`).toString('base64');
  const guarded = await storeOf(RED, async (more) => {
    await more.writeLayer('Photo', (writer) => writer.update({ isPrivate: true }));
    await more.addKey({ name: 'one', hash: hashOfKey(key), layerIds: null, createdAt: '' });
  });
  const detailed = { req: ({ url, headers, query }) => ({ url, headers, query, isDetailed: true }) };
  for (const serializers of [undefined, detailed]) {
    let log = '';
    const stream = { write: (line) => (log += line) };
    const app = newApp(t, { logger: { level: 'trace', stream, serializers } });
    app.get('/own', async () => 'ok');
    app.addHook('onSend', async (request) => {
      if (request.query.fail && !request.hasFailed) {
        request.hasFailed = true;
        throw new Error(`Failed at ${request.url}`);
      }
    });
    await app.register(terrawms, { store: guarded, prefix: '/maps' });

    t.match(exceptionIn((await app.inject(`/maps${MAP}`)).body), { code: 'LayerNotDefined' });
    t.equal(await colourIn(await app.inject(`/maps${MAP}&key=${key}`)), '255,0,0,255');
    for (const authorization of [`Bearer ${key}`, `Basic ${basic}`])
      t.equal(
        await colourIn(await app.inject({ url: `/maps${MAP}`, headers: { authorization } })),
        '255,0,0,255',
      );
    t.equal((await app.inject(`/maps${MAP}&KEY=${key.slice(1)}`)).statusCode, 401);
    t.equal((await app.inject(`/maps${MAP}&key=${key}&fail=1`)).statusCode, 500);
    await app.inject('/own?key=shown');

    t.notMatch(log, key.slice(5));
    t.notMatch(log, basic);
    t.match(log, /"url":"\/maps\/wms[^"]*key=\*\*\*/);
    t.match(log, /Failed at \/maps\/wms[^"]*key=\*\*\*&fail=1/);
    t.match(log, '/own?key=shown');
    t.equal(/"url":"\/maps.*"isDetailed":true/.test(log), serializers !== undefined);
  }
});

t.test('the options reach the service', async (t) => {
  const app = await mounted(t, {
    cacheMb: 0,
    cacheControl: 'max-age=60',
    serviceAbstract: 'About it',
    serviceKeywords: ['aerial'],
    contactEmail: 'maps@example.org',
    extraSrs: ['27700'],
    maxSize: 512,
    maxLayers: 2,
    fees: undefined,
    logLevel: 'warn',
  });
  const { body, headers } = await app.inject(`/maps${CAPABILITIES}`);
  t.equal(headers['cache-control'], 'max-age=60');
  const texts = [
    '>About it<',
    '>aerial<',
    '>maps@example.org<',
    '>EPSG:27700<',
    'MaxWidth>512<',
    'LayerLimit>2<',
  ];
  for (const text of texts) t.match(body, text);
  const large = await app.inject({ method: 'POST', url: '/maps/wms', payload: 'x'.repeat(70_000) });
  t.equal(large.statusCode, 413);
});

t.test('a bad or unknown option is refused by its name, when it is registered', async (t) => {
  const cases = [
    [{ store: undefined }, /^store is missing/],
    [{ store: 7 }, /^store .*SQLite/],
    [{ store: '' }, /SQLite/],
    [{ port: 80 }, /no option "port".*cacheMb/],
    [{ toString: 1 }, /no option "toString"/],
    [{ cacheMb: 3501 }, /^cacheMb .*0 to 3500/],
    [{ maxSize: '600' }, /^maxSize .*512 to 16383/],
    [{ maxQueue: 1.5 }, /^maxQueue .*whole number/],
    [{ renderTimeout: NaN }, /^renderTimeout /],
    [{ trustProxy: 'false' }, /^trustProxy .*true or false/],
    [{ publicUrl: 'example.org' }, /^publicUrl .*https:/],
    [{ cacheControl: 'a\nb' }, /^cacheControl /],
    [{ serviceTitle: null }, /^serviceTitle .*string/],
    [{ corsOrigin: '*' }, /^corsOrigin .*array/],
    [{ corsOrigin: ['example.org'] }, /^corsOrigin names "example.org"/],
    [{ extraSrs: ['EPSG:1'] }, /^extraSrs names "EPSG:1"/],
    [{ replica: ['other.db'] }, /replica.*postgres:/],
  ];
  for (const [options, message] of cases) {
    const registering = async () => void (await Fastify().register(terrawms, { store, ...options }));
    await t.rejects(registering, { name: 'TerrawmsError', kind: 'invalid-option', message });
  }
});

/** Returns a function that counts the databases closed since it was last called. */
function watchClosing(t) {
  const calls = t.capture(SqliteDatabase.prototype, 'close', SqliteDatabase.prototype.close);
  return () => calls().length;
}

t.test('closing the app closes the store, and hands back the memory of its tiles', async (t) => {
  const path = await storeOf(BLUE);
  const countClosed = watchClosing(t);
  const borrowed = countBorrowed();
  const app = await mounted(t, { store: path });
  await app.inject(`/maps${MAP}`);
  t.equal(countClosed(), 0);
  t.ok(countBorrowed() > borrowed);
  await app.close();
  t.equal(countClosed(), 1);
  t.equal(countBorrowed(), borrowed);
});

t.test('a registration that fails leaves nothing open', async (t) => {
  const path = await storeOf(BLUE);
  const countClosed = watchClosing(t);
  for (const url of ['/wms', '/TerraService.asmx']) {
    const app = Fastify();
    app.get(url, async () => 'taken');
    await t.rejects(async () => void (await app.register(terrawms, { store: path })), {
      code: 'FST_ERR_DUPLICATED_ROUTE',
    });
    t.equal(countClosed(), 1);
    await app.close();
    t.equal(countClosed(), 0, 'and it is not closed twice');
  }
  const text = scratchPath('text.db');
  writeFileSync(text, 'This is not a store, and is long enough to tell.'.repeat(10));
  await t.rejects(async () => void (await Fastify().register(terrawms, { store: text })), /text\.db/);
});

t.test('a request that waits behind another ends when its connection drops', async (t) => {
  const app = newApp(t);
  let begun = 0;
  let closed = 0;
  app.get('/never', () => undefined);
  await app.register(terrawms, { store });
  app.addHook('onSend', async (_request, reply) => {
    reply.raw.once('close', () => closed++);
    begun++;
  });
  await app.listen({ host: '127.0.0.1', port: 0 });
  const socket = connect(app.server.address().port, '127.0.0.1');
  socket.write(['/never', MAP].map((url) => `GET ${url} HTTP/1.1\r\nHost: a\r\n\r\n`).join(''));
  await until(() => begun === 1);
  await once(socket.destroy(), 'close');
  await until(() => closed > 0);
  t.equal(closed, 1);
});

t.test(
  'it prints nothing, reads no variable, listens for no signal, and lets the process exit',
  async (t) => {
    const script = `
    import assert from 'node:assert';
    import Fastify from 'fastify';
    const events = process.eventNames().join();
    const { terrawms } = await import(${JSON.stringify(new URL('../../library/plugin.js', import.meta.url))});
    const app = Fastify();
    await app.register(terrawms, { store: process.argv[1], prefix: '/maps' });
    const address = await app.listen({ host: '127.0.0.1', port: 0 });
    const map = await fetch(address + '/maps' + ${JSON.stringify(MAP)});
    assert.equal(map.headers.get('content-type'), 'image/png');
    await map.arrayBuffer();
    const capabilities = await fetch(address + '/maps' + ${JSON.stringify(CAPABILITIES)});
    assert.match(await capabilities.text(), /<Title>terrawms</);
    assert.equal(process.eventNames().join(), events);
    await app.close();`;
    const env = { ...process.env, TERRAWMS_SERVICE_TITLE: 'Other', TERRAWMS_STORE: 'none.db' };
    const output = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script, store], {
      env,
    });
    t.same(output, { stdout: '', stderr: '' });
  },
);

t.test("it tells the app's log, and not the terminal, that it upgraded an old store", async (t) => {
  const path = scratchPath('old.db');
  writeFileSync(path, gunzipSync(readFileSync('test/fixtures/store-3/sqlite.db.gz')));
  const printed = t.capture(console, 'error');
  let log = '';
  await mounted(t, { store: path }, { logger: { stream: { write: (line) => (log += line) } } });
  t.match(log, /Upgraded the store .* from format 3/);
  t.same(printed(), []);
});
