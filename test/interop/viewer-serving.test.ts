import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import Fastify from 'fastify';
import t from 'tap';
import { terrawms as plugin } from '../../library/plugin.js';
import { startServer, terrawms } from '../support/cli.js';
import { addLayer, newStore } from '../support/map-server.js';
import { writeRaster } from '../support/pictures.js';
import { scratchPath } from '../support/scratch.js';
import { launchChromium, openPage } from './support/browser.js';
import {
  BLUE,
  GREEN,
  isColour,
  mapOnScreen,
  middleOf,
  openViewer,
  RED,
  viewerStore,
} from './support/viewer.js';

const store = await viewerStore(t);
const browser = await launchChromium(t);

/** Passes on what is under /maps to `proxy.target`, and knows no other path. */
async function startProxy(t, { strips }) {
  const proxy = { target: '', url: '' };
  const server = createServer((request, response) => {
    if (!/^\/maps(\/|$)/.test(request.url)) return response.writeHead(404).end();
    const path = strips ? request.url.replace(/^\/maps\/?/, '/') : request.url;
    const onward = forward(proxy.target + path, { headers: request.headers, agent: false }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    return onward.on('error', () => response.destroy()).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  proxy.url = `http://127.0.0.1:${server.address().port}/maps`;
  return proxy;
}

for (const strips of [true, false]) {
  t.test(`it works at /maps behind a proxy that ${strips ? 'strips' : 'keeps'} the prefix`, async (t) => {
    const proxy = await startProxy(t, { strips });
    const publicUrl = 'https://maps.example/maps';
    proxy.target = (await startServer(t, ['serve', '--store', store, '--public-url', publicUrl])).url;
    const { page, problems } = await openViewer(t, browser, `${proxy.url}#layers=topo`);
    t.ok(isColour(middleOf(await mapOnScreen(page)), BLUE));
    await page.getByRole('button', { name: 'Use this map' }).click();
    t.match(await page.locator('#snippets pre').allTextContents(), [
      `${publicUrl}/wms?`,
      `${publicUrl}/#view=`,
    ]);
    await page.keyboard.press('Escape');
    const picture = page.waitForResponse(/se_inimage/);
    await page.getByRole('link', { name: 'SVG example' }).click();
    t.equal((await picture).status(), 200);
    t.same(problems, []);
  });
}

for (const path of ['/api/maps', '/api/maps/']) {
  t.test(`it works at ${path} as a plugin of another app`, async (t) => {
    const app = Fastify({ forceCloseConnections: true });
    t.teardown(() => app.close());
    await app.register(async (api) => api.register(plugin, { store, prefix: '/maps' }), { prefix: '/api' });
    const origin = await app.listen({ host: '127.0.0.1', port: 0 });
    const { page, problems } = await openViewer(t, browser, `${origin}${path}#layers=topo`);
    t.ok(isColour(middleOf(await mapOnScreen(page)), BLUE));
    await page.getByRole('button', { name: 'Use this map' }).click();
    t.match(await page.locator('#snippets pre').allTextContents(), [
      `${origin}/api/maps/wms?`,
      `${origin}/api/maps/#view=`,
    ]);
    await page.keyboard.press('Escape');
    const picture = page.waitForResponse(/se_inimage/);
    await page.getByRole('link', { name: 'SVG example' }).click();
    t.equal((await picture).status(), 200);
    t.same(problems, []);
  });
}

t.test('an empty store shows the command to run, and the map once it has run', async (t) => {
  const path = scratchPath('empty.db');
  const { url } = await startServer(t, ['serve', '--store', path]);
  const { page, problems } = await openPage(t, browser, url);
  await page.getByText('terrawms import photo.tif').waitFor();
  const file = await writeRaster({ box: [-180, -90, 180, 90], width: 360, height: 180, paint: () => GREEN });
  await terrawms(['import', file, '--srs', 'EPSG:4326', '--store', path]);
  const picture = await mapOnScreen(page);
  t.ok(isColour(middleOf(picture), GREEN));
  t.ok(isColour(picture.at(picture.width - 200, 200), GREEN), 'the world fills most of the map');
  t.same(problems, []);
});

t.test("it keeps within the server's limits, with many layers on both sides of 180 degrees", async (t) => {
  const path = scratchPath('many.db');
  const many = await newStore(t, path);
  const colours = [RED, GREEN, BLUE];
  for (let index = 0; index < 8; index++) {
    const west = 179.96 + index * 0.01;
    const raster = { box: [west, -17, west + 0.01, -16.99], width: 32, paint: () => colours[index % 3] };
    await addLayer(many, `sheet-${index}`, raster, { srs: 'EPSG:4326' });
  }
  const { url } = await startServer(t, ['serve', '--store', path, '--max-layers', 3, '--max-size', 512]);
  const { page, problems } = await openViewer(t, browser, `${url}/#projection=lonlat`);
  await page.getByRole('button', { name: 'Full extent' }).click();
  const picture = await mapOnScreen(page);
  for (let index = 0; index < 8; index++) {
    const column = Math.round(picture.width * (0.15 + index * 0.1));
    t.ok(isColour(picture.at(column, picture.height / 2), colours[index % 3]), `sheet-${index}`);
  }
  await page.getByLabel('Filter the layers').fill('-5');
  t.equal(await page.getByRole('checkbox').count(), 1);
  await page.getByRole('button', { name: 'Use this map' }).click();
  t.match(await page.locator('#shortfall').textContent(), 'only the top 3 layers');
  const response = await fetch(await page.locator('#snippets pre').first().textContent());
  t.equal(response.headers.get('content-type'), 'image/jpeg');
  t.same(problems, []);
});

t.test("loading and the server's errors are visible", async (t) => {
  const server = await startServer(t, ['serve', '--store', store]);
  const { page } = await openViewer(t, browser, `${server.url}/#layers=south`);
  const alert = page.locator('#notices').getByRole('alert');

  const held = [];
  await page.route(/GetMap/, (route) => held.push(route));
  await page.getByRole('button', { name: 'Zoom in' }).click();
  await page.waitForFunction(() => getComputedStyle(document.querySelector('.progress')).opacity === '1');
  const body =
    '<ServiceExceptionReport><ServiceException>The server is busy.</ServiceException></ServiceExceptionReport>';
  for (const route of held) await route.fulfill({ status: 503, contentType: 'text/xml', body });
  t.match(await alert.textContent(), 'The map did not load. The server is busy.');
  await page.unroute(/GetMap/);
  await page.getByRole('button', { name: 'Try again' }).click();
  t.ok(isColour(middleOf(await mapOnScreen(page)), GREEN));
  t.equal(await alert.count(), 0);

  await terrawms(['layers', 'remove', 'south', '--store', store]);
  await page.waitForTimeout(600);
  await page.getByRole('button', { name: 'Zoom out' }).click();
  t.match(await alert.textContent(), /south/, 'a WMS exception, which has status 200');
  await page.evaluate(() => dispatchEvent(new Event('focus')));
  await page.getByText('The layers have changed.').waitFor();

  await server.stop();
  await page.getByRole('button', { name: 'Try again' }).click();
  t.match(await alert.textContent(), 'The server is not answering.');
});
