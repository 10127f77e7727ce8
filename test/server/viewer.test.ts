import { parseXml } from '@rgrove/parse-xml';
import t from 'tap';
import { utmCrs } from '../../geo/utm.js';
import { addLayer, newStore, serveStore } from '../support/map-server.js';
import { coloursOf } from '../support/pictures.js';

const TITLE = '<script>alert("&")</script> @SRS@';
const green = () => [0, 160, 0];
const LARGE = [300_000, 6_250_000, 300_600, 6_250_600];
const SMALL = [600_000, 6_900_000, 600_200, 6_900_200];

const store = await newStore(t);
await addLayer(
  store,
  'apart',
  [
    { box: SMALL, width: 200, paint: green },
    { box: LARGE, width: 600, paint: green },
  ],
  { srs: 'EPSG:32756', settings: { title: TITLE } },
);
const { get, picture } = await serveStore(t, store);

t.test('every file has its type, a strict policy and a tag', async (t) => {
  const types = {
    '/': 'text/html',
    '/viewer/main.js': 'text/javascript',
    '/viewer/main.css': 'text/css',
    '/viewer/icon.svg': 'image/svg+xml',
    '/viewer/inter-400.woff2': 'font/woff2',
    '/viewer/licences.html': 'text/html',
    '/examples/page.html': 'text/html',
    '/examples/map.svg': 'image/svg+xml',
  };
  for (const [url, type] of Object.entries(types)) {
    const { statusCode, headers } = await get(url);
    t.same([statusCode, headers['content-type'].split(';')[0]], [200, type], url);
    t.match(headers['content-security-policy'], /^default-src 'none'; /);
    t.notMatch(headers['content-security-policy'], /unsafe|\*|:/);
    t.equal((await get(url, { 'if-none-match': headers.etag })).statusCode, 304);
  }
});

t.test('nothing else is served', async (t) => {
  for (const url of ['/viewer/', '/viewer/index.html', '/viewer/..%2Fcli%2Fmain.js', '/examples/other.svg']) {
    t.equal((await get(url)).statusCode, 404, url);
  }
});

t.test('files far apart in one zone are areas of their own, the largest first', async (t) => {
  const areas = (await get('/viewer/patches.json')).json();
  t.match(areas, { length: 2, 0: { layerName: 'apart', zone: -56, metresPerPixel: 1 } });
  [LARGE, SMALL].forEach((box, index) => {
    const { lonLatBox } = areas[index];
    const found = [lonLatBox.slice(0, 2), lonLatBox.slice(2)].flatMap(utmCrs(-56).fromLonLat);
    t.ok(
      found.every((edge, side) => Math.abs(edge - box[side]) < 30),
      `${found} is about ${box}`,
    );
  });
});

t.test('an area has its true pixel size beside its step of the ladder', async (t) => {
  const other = await newStore(t);
  await addLayer(other, 'three', { box: LARGE, width: 200, paint: green }, { srs: 'EPSG:32756' });
  const areas = (await (await serveStore(t, other)).get('/viewer/patches.json')).json();
  t.has(areas, [{ metresPerPixel: 2, sourceMetresPerPixel: 3 }]);
});

t.test('the examples show the imagery, and a title stays text', async (t) => {
  const { root } = parseXml((await get('/examples/map.svg')).body);
  const [x, y, width, height] = root.attributes.viewBox.split(' ').map(Number);
  t.same([x + width / 2, y + height / 2], [300_300, -6_250_300], 'the viewBox is in metres, with y negated');
  t.same(JSON.parse(root.attributes['data-layers']), [{ name: 'apart', title: TITLE }]);
  const [image] = root.children.find(({ name }) => name === 'g').children.filter(({ name }) => name);
  t.equal(coloursOf(await picture(image.attributes.href.slice(2))).length, 1, 'imagery fills the picture');

  const page = (await get('/examples/page.html')).body;
  t.notMatch(page, '<script');
  const [red, greenness] = (await picture(/src="\.\.(.+?)"/.exec(page)[1].replaceAll('&amp;', '&'))).at(
    430,
    330,
  );
  t.ok(red < 10 && greenness > 150);
});

t.test('an import shows in the areas, and until then the examples say what to run', async (t) => {
  const empty = await newStore(t);
  const server = await serveStore(t, empty);
  t.same((await server.get('/viewer/patches.json')).json(), []);
  t.match(await server.get('/examples/map.svg'), { statusCode: 404, body: /terrawms import/ });
  for (const [index, box] of [LARGE, SMALL].entries()) {
    await addLayer(empty, 'late', { box, width: box[2] - box[0], paint: green }, { srs: 'EPSG:32756' });
    await new Promise((resolve) => setTimeout(resolve, 600));
    t.equal((await server.get('/viewer/patches.json')).json().length, index + 1);
  }
});
