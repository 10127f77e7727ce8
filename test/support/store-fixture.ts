import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { terrawms } from './cli.js';
import { mapUrl, serveStore } from './map-server.js';
import { decode, difference } from './pictures.js';

const UTM = { SRS: 'EPSG:26915', BBOX: [499_900, 4_999_900, 500_700, 5_000_700] };

/** Between them they read JPEG and PNG tiles, base levels and overviews, both kinds of scene, and a group. */
export const FIXTURE_MAPS = Object.entries({
  photo: { LAYERS: 'DOQ', ...UTM },
  close: { LAYERS: 'DOQ', ...UTM, BBOX: [500_300, 5_000_300, 500_460, 5_000_460] },
  world: { LAYERS: 'World', SRS: 'EPSG:4326', BBOX: [-180, -90, 180, 90] },
  // From format 3 on.
  feet: { LAYERS: 'Feet', SRS: 'EPSG:26851', BBOX: [2_809_900, 1_129_900, 2_811_100, 1_131_100] },
  'feet-close': { LAYERS: 'Feet', SRS: 'EPSG:26851', BBOX: [2_810_100, 1_130_280, 2_810_340, 1_130_520] },
  'feet-joint': { LAYERS: 'Feet', SRS: 'EPSG:26851', BBOX: [2_810_320, 1_130_320, 2_810_480, 1_130_480] },
  group: { LAYERS: 'Both', ...UTM },
}).map(([name, map]) => [`${name}.png`, mapUrl({ ...map, WIDTH: 80, HEIGHT: 80, TRANSPARENT: 'TRUE' })]);

/** What a store says of itself, besides its pictures. */
export async function fixtureFacts(location, { get }) {
  const info = {
    ...UTM,
    REQUEST: 'GetFeatureInfo',
    QUERY_LAYERS: 'DOQ',
    INFO_FORMAT: 'application/json',
    X: 100,
    Y: 100,
  };
  const { source, captureDate, metresPerPixel } = (await get(mapUrl(info))).json().features[0].properties;
  return {
    layers: JSON.parse(await terrawms(['layers', '--json', '--store', location])),
    source: { source, captureDate, metresPerPixel },
    places: (await get('/places?q=sample')).json().features,
  };
}

export const FIXTURE_FOLDERS = readdirSync('test/fixtures')
  .filter((name) => name.startsWith('store-'))
  .map((name) => join('test/fixtures', name));

export async function checkFixture(t, folder, location, store) {
  t.teardown(() => store.close());
  const facts = JSON.parse(readFileSync(join(folder, 'facts.json'), 'utf8'));
  // An upgrade gives Lanczos to the layers that had the earlier default. The pictures were drawn with that default.
  const bilinear = facts.layers.filter(({ resampling }) => resampling === 'bilinear');
  for (const layer of bilinear) layer.resampling = 'lanczos';
  t.has(await fixtureFacts(location, await serveStore(t, store)), facts);
  for (const { name } of bilinear.filter(({ members }) => members.length === 0))
    await terrawms(['layers', 'set', name, '--resampling', 'bilinear', '--store', location]);
  const server = await serveStore(t, store);
  for (const [file, url] of FIXTURE_MAPS.filter(([file]) => existsSync(join(folder, file)))) {
    // JPEG decoders may differ by a step or two.
    const { max } = difference(await server.picture(url), await decode(readFileSync(join(folder, file))));
    t.ok(max <= 3, `${file} is within ${max}`);
  }
}
