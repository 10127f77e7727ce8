import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { downloadText } from '../../sources/remote/download.js';
import { COMMAND_PATIENCE } from '../../sources/remote/patience.js';
import { readStac } from '../../sources/remote/stac.js';
import { boxOf, linkableTiff, SRS, startHost } from '../support/linkable.js';
import { addFiles, newStore, serveStore } from '../support/map-server.js';
import { coloursOf, writeRaster } from '../support/pictures.js';
import { scratchPath } from '../support/scratch.js';
import { UNPLACED } from '../support/sources.js';

const TIFF = linkableTiff({});

function item(id, assets, datetime = null) {
  return { type: 'Feature', id, properties: { datetime }, assets };
}

t.test('a file that cannot be linked is refused, with the reason and the way out', async (t) => {
  const [host, store] = [await startHost(t), await newStore(t)];
  const png = readFileSync(await writeRaster({ box: boxOf(0, 0, 9), width: 9, paint: () => [1, 2, 3] }));
  const good = host.put('good.tif', TIFF);
  host.fault = ({ url }, response) =>
    (url === '/whole.tif' && response.end(TIFF)) ||
    (url === '/moved.tif' && response.writeHead(301, { location: '/good.tif?sig=secret' }).end());
  for (const [address, message] of [
    [host.put('strips.tif', linkableTiff({ tile: undefined })), /in strips.*gdal_translate -of COG/],
    [host.put('flat.tif', linkableTiff({ side: 260, overviews: [] })), /no overviews.*-of COG/],
    [host.put('picture.png', png), /not a TIFF.*without --link/],
    [`${host.url}/whole.tif`, /does not support Range.*without --link/],
    [`${host.url}/moved.tif`, /redirects to http:\S+good\.tif\. Link that address/],
    [`${host.url}/none.tif`, /no such file \(status 404\)/],
    [`${good}?X-Amz-Signature=secret`, /must not be stored/],
    [good.replace('//', '//me:secret@'), /must not be stored/],
  ])
    await t.rejects(addFiles(store, 'refused', [address], { link: true }), message);
  t.notOk(await store.readLayer({ name: 'refused' }));
});

t.test('a copy takes the sidecars along, and a second run downloads only those', async (t) => {
  const [host, store] = [await startHost(t), await newStore(t)];
  const png = await writeRaster({ box: boxOf(0, 0, 40), width: 40, paint: () => [1, 2, 3] });
  const address = host.put('2019/sheet one.png', readFileSync(png));
  host.put('2019/sheet one.pgw', readFileSync(png.replace(/png$/, 'pgw')));
  t.match(await addFiles(store, 'sheet', [address], { srs: SRS }), [
    { source: { name: 'sheet one.png', captureDate: '2019' } },
  ]);
  host.clearLog();
  t.match(await addFiles(store, 'sheet', [address], { srs: SRS }), [{ status: 'already in' }]);
  t.same(
    host.log.filter(({ url }) => url.endsWith('.png')).map(({ bytes }) => bytes),
    [64],
  );
  host.close();
  const { map } = await serveStore(t, store);
  t.same(coloursOf(await map({ LAYERS: 'sheet', SRS, BBOX: boxOf(0, 0, 40) })), ['1,2,3,255']);
});

t.test('a corrected world file moves a remote image, copied or linked', async (t) => {
  const [host, store] = [await startHost(t), await newStore(t)];
  const address = host.put('a.tif', linkableTiff(UNPLACED));
  for (const link of [false, true]) {
    const layerName = link ? 'linked' : 'copied';
    for (const [west, status] of [
      [500_000, 'imported'],
      [500_000, 'already in'],
      [501_000, 'imported'],
    ]) {
      host.put('a.tfw', `1\n0\n0\n-1\n${west + 0.5}\n4999999.5`);
      t.match(await addFiles(store, layerName, [address], { srs: SRS, link, update: true }), [{ status }]);
      const sources = await store.listSources(await store.readLayer({ name: layerName }));
      t.same(
        sources.map(({ pyramid }) => pyramid.crsBox.minX),
        [west],
      );
    }
  }
});

t.test('a password goes to its own host alone', async (t) => {
  const [first, second, store] = [await startHost(t), await startHost(t), await newStore(t)];
  const location = second.put('a.tif', TIFF);
  first.fault = ({ url }, response) => url === '/a.tif' && response.writeHead(307, { location }).end();
  await addFiles(store, 'photo', [`${first.url.replace('//', '//me:p%40ss@')}/a.tif`]);
  t.equal(first.log[0].headers.authorization, `Basic ${btoa('me:p@ss')}`);
  t.same(
    second.log.map(({ headers }) => headers.authorization),
    [undefined],
  );
});

t.test('a remote file cannot name a local one', async (t) => {
  const [host, store, local] = [await startHost(t), await newStore(t), scratchPath('local.tif')];
  writeFileSync(local, TIFF);
  const vrt = `<VRTDataset><SourceFilename>${local}</SourceFilename></VRTDataset>`;
  await t.rejects(addFiles(store, 'photo', [host.put('a.tif', vrt)]), /not a TIFF/);
  const read = (href) =>
    readStac(
      host.put('item.json', JSON.stringify(item('a', { visual: { href } }))),
      COMMAND_PATIENCE,
      () => {},
    );
  for (const href of ['file:///photos/a.tif', ' FILE:/a.tif', 'C:\\photos\\a.tif'])
    await t.rejects(read(href), /remote catalogue may name only/);
  t.same([...(await read('/photos/a.tif')).keys()], [`${host.url}/photos/a.tif`]);
});

t.test("a catalogue gives each item's picture, name and date, page by page", async (t) => {
  const host = await startHost(t);
  const tiff = (href, more) => ({ href, type: 'image/tiff; application=geotiff', ...more });
  const page = (features, next) =>
    JSON.stringify({ type: 'FeatureCollection', features, links: [{ rel: 'next', href: next }] });
  const first = [
    item('S2A', { red: tiff('a/B04.tif'), visual: tiff('a/TCI.tif') }, '2021-06-30T23:10:00Z'),
    item('bands', { red: tiff('b/B04.tif'), green: tiff('b/B03.tif') }),
  ];
  const second = [
    item('role', { x: tiff('x.tif'), y: tiff('y.tif', { roles: ['visual'] }) }),
    item('only', { data: tiff('../z.tif'), thumbnail: { href: 'z.png', type: 'image/png' } }),
  ];
  host.put('stac/2.json', page(second, '1.json'));
  const remarks = [];
  const entries = await readStac(host.put('stac/1.json', page(first, '2.json')), COMMAND_PATIENCE, (line) =>
    remarks.push(line),
  );
  t.same(Object.fromEntries(entries), {
    [`${host.url}/stac/a/TCI.tif`]: {
      names: { withItem: 'S2A_TCI.tif', itemId: 'S2A' },
      date: '2021-06-30T23:10:00Z',
    },
    [`${host.url}/stac/y.tif`]: {
      names: { own: 'y.tif', withItem: 'role_y.tif', itemId: 'role' },
      date: undefined,
    },
    [`${host.url}/z.tif`]: {
      names: { own: 'z.tif', withItem: 'only_z.tif', itemId: 'only' },
      date: undefined,
    },
  });
  t.match(remarks, [/"bands" has no visual asset.*red, green/]);

  const saved = scratchPath('search.json');
  writeFileSync(saved, page(first, `${host.url}/stac/2.json`));
  host.clearLog();
  t.same(
    [...(await readStac(saved, COMMAND_PATIENCE, () => {})).keys()],
    [join(dirname(saved), 'a', 'TCI.tif')],
  );
  t.same(host.log, []);
  for (const [text, message] of [
    ['{"type":"Collection"}', /not a STAC Item/],
    ['{"type":', /not valid JSON/],
    [page([]), /no imagery/],
  ])
    await t.rejects(
      readStac(host.put('bad.json', text), COMMAND_PATIENCE, () => {}),
      message,
    );
});

t.test('a download does not follow a redirect from HTTPS to HTTP', async (t) => {
  const { calls } = t.capture(globalThis, 'fetch', async (url) =>
    url.startsWith('https:') ? Response.redirect('http://127.0.0.1:1/a.json', 302) : new Response('{}'),
  );
  await t.rejects(downloadText('https://127.0.0.1:1/a.json', COMMAND_PATIENCE), /away from HTTPS/);
  t.equal(calls.length, 1);
});
