import { gunzipSync } from 'node:zlib';
import t from 'tap';
import { create } from 'xmlbuilder2';
import { LAYERS_SLOT, linkSlot, TemplateWriter } from '../../../capabilities/templates.js';
import { element, elementWith, xmlDocument } from '../../../capabilities/xml.js';
import { NO_PAUSE } from '../../../raster/bitmap.js';
import { hashOfKey, newKey } from '../../../tilestore/access.js';
import { linkableTiff } from '../../support/linkable.js';
import { addFiles, newStore, serveStore } from '../../support/map-server.js';
import { writeFiles } from '../../support/sources.js';

const GROUPS = 40;

t.test('a large document is streamed, and each client gets its own links and layers', async (t) => {
  const store = await newStore(t);
  const [near, far] = writeFiles({ 'a.tif': linkableTiff({}), 'b.tif': linkableTiff({ left: 50_000 }) });
  await addFiles(store, 'open', [near]);
  await addFiles(store, 'secret', [far], { settings: { isPrivate: true } });
  const members = [...(await store.readCatalog()).layers.values()].map(({ id }) => ({
    layerId: id,
    minMetresPerPixel: null,
    maxMetresPerPixel: null,
  }));
  for (let group = 0; group < GROUPS; group++)
    await store.writeLayer(`group${group}`, (writer) => writer.setMembers(members));
  const key = newKey();
  await store.addKey({
    name: 'k',
    hash: hashOfKey(key),
    layerIds: null,
    createdAt: new Date().toISOString(),
  });
  const { get } = await serveStore(t, store);
  const linksIn = ({ body }) => [...body.matchAll(/(?:href|template)="([^"]*)"/g)].map((match) => match[1]);
  const cornersIn = ({ body }) => new Set(body.match(/<ows:UpperCorner>.*/g));

  const keyed = await get(`/wmts/1.0.0/WMTSCapabilities.xml?key=${key}`, { host: 'one.example' });
  const open = await get('/wmts', { host: 'two.example' });
  t.notOk(open.headers['content-length']);
  t.equal(create(open.body).end({ format: 'object' }).Capabilities.Contents.Layer.length, GROUPS + 1);
  t.ok(linksIn(keyed).every((link) => link.startsWith('http://one.example/') && link.includes(`key=${key}`)));
  t.ok(linksIn(open).every((link) => link.startsWith('http://two.example/') && !link.includes('key')));
  t.same(
    [cornersIn(keyed).size > 1, cornersIn(open).size],
    [true, 1],
    'a hidden member does not widen its group',
  );
  t.notMatch(open.body, /secret/);

  const { etag } = open.headers;
  t.equal((await get('/wmts', { host: 'two.example', 'if-none-match': etag })).statusCode, 304);
  t.equal((await get('/wmts', { host: 'one.example', 'if-none-match': etag })).statusCode, 200);
  const otherWorker = await serveStore(t, store);
  const gzipped = await otherWorker.get('/wmts', { host: 'two.example', 'accept-encoding': 'gzip' });
  t.equal(gzipped.headers.etag, etag.replace(/"$/, '-gzip"'));
  t.equal(gunzipSync(gzipped.rawPayload).toString(), open.body);
});

t.test("a layer's part is written again only when the layer has changed", async (t) => {
  const writer = new TemplateWriter();
  const written = [];
  const listed = (name, revision) => ({
    layer: { name, revision, members: [] },
    variant: '',
    write: () => written.push(name) && elementWith('Layer', { href: linkSlot(`/${name}?a=1&b=2`) }, revision),
  });
  const frame = xmlDocument(element('Root', element('Title', 'x'), LAYERS_SLOT));
  await writer.write({ frame, layers: [listed('a', 1), listed('b', 1)] }, NO_PAUSE);
  const template = await writer.write({ frame, layers: [listed('a', 1), listed('b', 2)] }, NO_PAUSE);
  t.same(written, ['a', 'b', 'b']);
  const layers = ['a', 'b'].map((name, index) =>
    elementWith('Layer', { href: `<"/${name}?a=1&b=2` }, index + 1),
  );
  t.equal(
    [...template.fill((path) => `<"${path}`)].join(''),
    xmlDocument(element('Root', element('Title', 'x'), layers)),
  );
});

t.test('two layers with one name and one revision do not share a part', async (t) => {
  const writer = new TemplateWriter();
  const frame = xmlDocument(element('Root', LAYERS_SLOT));
  const documentOf = async (id, title) => {
    const layer = { id, name: 'DOQ:2018', revision: 1, members: [] };
    const layers = [{ layer, variant: '', write: () => element('Title', title) }];
    return [...(await writer.write({ frame, layers }, NO_PAUSE)).fill(String)].join('');
  };
  t.match(await documentOf(2, 'A private layer'), 'A private layer');
  t.match(await documentOf(1, 'A year of a public layer'), 'A year of a public layer');
});
