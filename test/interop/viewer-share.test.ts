import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { startServer, terrawms } from '../support/cli.js';
import { decode, difference } from '../support/pictures.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';
import { launchChromium, openPage } from './support/browser.js';
import { run } from './support/environment.js';
import {
  BLUE,
  isColour,
  lonLatOf,
  MARKUP,
  mapOnScreen,
  middleOf,
  openViewer,
  RED,
  SQUARE,
  viewerStore,
} from './support/viewer.js';

const { url } = await startServer(t, ['serve', '--store', await viewerStore(t)]);
const browser = await launchChromium(t);
const ON_SQUARE = `${url}/#view=${lonLatOf(SQUARE)},0.7`;
/** The mean difference, in grey levels. */
const SAME_PICTURE = 1;

async function openDialog(t, address) {
  const { page, problems } = await openViewer(t, browser, address);
  const screen = await mapOnScreen(page);
  await page.getByRole('button', { name: 'Use this map' }).click();
  const copy = async (tab, index = 0) => {
    await page.getByRole('dialog').getByRole('radio', { name: tab, exact: true }).check();
    await page.locator('#snippets button').nth(index).click();
    await page.getByText('Copied').first().waitFor();
    return page.evaluate(() => navigator.clipboard.readText());
  };
  const assertShown = async (picture, what, tolerance = SAME_PICTURE) => {
    const { mean } = difference(await decode(picture), screen);
    t.ok(mean < tolerance, `${what} differs from the screen by ${mean.toFixed(2)}`);
  };
  return { page, problems, screen, copy, assertShown };
}

async function bytesAt(address) {
  return Buffer.from(await (await fetch(address)).arrayBuffer());
}

/** Pastes a snippet into a page of the user's own. OpenLayers comes from the installed package. */
async function screenshotOf(t, snippet, screen) {
  const { width, height } = screen;
  const page = await browser.newPage({ viewport: { width, height } });
  page.on('pageerror', (error) => t.fail(error.message));
  page.on('dialog', () => t.fail('Markup in a title ran.'));
  await page.route(/^https:/, (route) =>
    route.fulfill({ path: join('node_modules/ol', /\/ol@[\d.]+\/(.+)/.exec(route.request().url())[1]) }),
  );
  const path = scratchPath('page.html');
  writeFileSync(
    path,
    `<!doctype html><style>body{margin:0} .ol-control{display:none!important}</style>${snippet}`,
  );
  await page.goto(pathToFileURL(path).href);
  // A page of the user's gives no sign that its map is drawn.
  const deadline = Date.now() + 20_000;
  let screenshot;
  do screenshot = await page.screenshot();
  while (difference(await decode(screenshot), screen).mean >= SAME_PICTURE && Date.now() < deadline);
  const text = await page.evaluate(() => document.body.textContent + (document.images[0]?.alt ?? ''));
  await page.close();
  t.match(text, MARKUP, 'the title or the credit is there, as text');
  return screenshot;
}

for (const projection of ['utm', 'mercator', 'lonlat']) {
  t.test(`the copied URL and the OpenLayers snippet give the view on screen, in ${projection}`, async (t) => {
    const { screen, copy, assertShown, problems } = await openDialog(
      t,
      `${ON_SQUARE}&projection=${projection}`,
    );
    const shifted = difference({ data: screen.data.subarray(4) }, { data: screen.data.subarray(0, -4) });
    t.ok(shifted.mean > SAME_PICTURE, 'a shift of one pixel would show');
    await assertShown(await bytesAt(await copy('URL')), 'the URL');
    await assertShown(await screenshotOf(t, await copy('OpenLayers'), screen), 'OpenLayers');
    t.same(problems, []);
  });
}

t.test('the img, curl, QGIS and download options work, grid and all', async (t) => {
  const { page, screen, copy, assertShown, problems } = await openDialog(t, `${ON_SQUARE}&grid=UtmGrid_Red`);
  t.equal(await copy('URL', 1), page.url());
  await assertShown(await screenshotOf(t, await copy('HTML'), screen), 'the img');
  const cwd = scratchFolder();
  run('sh', ['-c', await copy('curl')], { cwd });
  await assertShown(readFileSync(join(cwd, 'map.jpg')), 'curl');
  t.match(run('gdalinfo', [`WMS:${await copy('QGIS', 0)}`]), 'LAYERS=photo');
  t.match(run('gdalinfo', [`WMTS:${await copy('QGIS', 1)}`]), 'layer=photo');
  t.equal((await decode(await bytesAt((await copy('QGIS', 2)).replace(/\{.\}/g, '0')))).width, 256);

  const saved = {};
  for (const [name, extension] of Object.entries({ JPEG: 'jpg', PNG: 'png', GeoTIFF: 'tif', SVG: 'svg' })) {
    const download = page.waitForEvent('download');
    await page.getByRole('button', { name, exact: true }).click();
    t.equal((await download).suggestedFilename(), `photo.${extension}`);
    saved[name] = await (await download).path();
    // The screen has been through JPEG, which blurs the colour of the grid's lines.
    await assertShown(readFileSync(saved[name]), name, name === 'JPEG' ? SAME_PICTURE : 3);
  }
  const { center } = JSON.parse(run('gdalinfo', ['-json', saved.GeoTIFF])).cornerCoordinates;
  t.ok(Math.hypot(center[0] - SQUARE[0], center[1] - SQUARE[1]) < 0.05, 'the GeoTIFF is in place');
  const pdf = page.waitForEvent('download');
  await page.getByRole('button', { name: 'PDF', exact: true }).click();
  const middle = JSON.parse(run('gdalinfo', ['-json', await (await pdf).path()])).cornerCoordinates.center;
  t.ok(Math.hypot(middle[0] - SQUARE[0], middle[1] - SQUARE[1]) < 1, 'and so is the PDF');
  t.same(problems, []);
});

t.test('opacity is kept by the snippets that can, and owned up to for the rest', async (t) => {
  const { page, screen, copy, assertShown } = await openDialog(t, `${ON_SQUARE}&layers=photo,topo*0.4`);
  for (const tab of ['SVG', 'OpenLayers'])
    await assertShown(await screenshotOf(t, await copy(tab), screen), tab);
  run('xmllint', ['--noout', '-'], { input: await copy('SVG') });
  t.match(await page.locator('#shortfall').textContent(), 'draws every layer fully opaque');

  // These run against stand-ins that record what they are given.
  const scriptOf = async (tab) => /<script>(.*)<\/script>/s.exec(await copy(tab))[1];
  const added = [];
  const L = {
    map: () => ({ setView: (...view) => added.push(view) }),
    tileLayer: { wms: (address, options) => ({ addTo: () => added.push({ address, ...options }) }) },
  };
  new Function('L', await scriptOf('Leaflet'))(L);
  const [longitude, latitude] = lonLatOf(SQUARE).map((degrees) => Number(degrees.toFixed(6)));
  t.has(added, [
    [[latitude, longitude], 17],
    { address: `${url}/wms`, layers: 'photo' },
    { layers: 'topo', opacity: 0.4 },
  ]);
  const layers = [];
  class StandIn {
    on = (_event, listener) => listener();
    addLayer = (layer) => layers.push(layer);
  }
  new Function('maplibregl', await scriptOf('MapLibre'))({ Map: StandIn });
  t.same(layers[1].paint, { 'raster-opacity': 0.4 });
  const [x, y] = run('gdaltransform', ['-s_srs', 'EPSG:26915', '-t_srs', 'EPSG:3857'], {
    input: `${SQUARE.join(' ')}\n`,
  })
    .split(' ')
    .map(Number);
  const tile = layers[0].source.tiles[0].replace('{bbox-epsg-3857}', [x - 99, y - 99, x + 99, y + 99].join());
  t.ok(isColour(middleOf(await decode(await bytesAt(tile))), RED));
});

t.test('the examples are linked, and the SVG map reloads on pan, zoom and toggle', async (t) => {
  const { page, problems } = await openPage(t, browser, url, { viewport: { width: 800, height: 600 } });
  await page.getByRole('link', { name: 'HTML example' }).click();
  await page.waitForFunction(
    () => location.pathname.endsWith('.html') && document.images[0]?.naturalWidth === 800,
  );
  const reloadedBy = async (action) => {
    const response = page.waitForResponse(/se_inimage/);
    await action();
    const bbox = new URL((await response).url()).searchParams.get('BBOX');
    await page.waitForFunction(() => document.querySelectorAll('image').length === 1);
    const [x, y, width, height] = (await page.locator(':root').getAttribute('viewBox'))
      .split(' ')
      .map(Number);
    t.equal(bbox, [x, -y - height, x + width, -y].join(), 'the picture is of the viewBox');
    return {
      middle: [x + width / 2, -y - height / 2],
      width,
      colour: middleOf(await decode(await page.screenshot())),
    };
  };
  const opened = await reloadedBy(() => page.getByRole('link', { name: 'SVG example' }).click());
  t.has(opened, { middle: [500_600, 4_000_500], width: 800 });
  const panned = await reloadedBy(async () => {
    await page.mouse.move(600, 100);
    await page.mouse.down();
    await page.mouse.move(400, 300);
    await page.mouse.up();
  });
  t.same(panned.middle, SQUARE);
  t.ok(isColour(panned.colour, RED));
  t.has(await reloadedBy(() => page.mouse.wheel(0, -100)), { middle: SQUARE, width: 400 });
  t.ok(isColour((await reloadedBy(() => page.getByRole('checkbox', { name: 'topo' }).click())).colour, BLUE));
  t.equal(await page.getByRole('checkbox').first().getAttribute('aria-label'), `Photo ${MARKUP}`);
  t.same(problems, []);
});

t.test('a key in the address goes into every request and snippet, and into no Referer', async (t) => {
  const env = { TERRAWMS_STORE: await viewerStore(t) };
  await terrawms(['layers', 'set', 'photo', '--private'], { env });
  const key = (await terrawms(['keys', 'add', 'client'], { env })).trim();
  const keyed = await startServer(t, ['serve'], { env });
  const view = `#view=${lonLatOf(SQUARE)},0.7`;
  const anonymous = await openViewer(t, browser, `${keyed.url}/${view}`);
  t.ok(isColour(middleOf(await mapOnScreen(anonymous.page)), BLUE));
  t.notMatch(await anonymous.page.locator('#layers').textContent(), 'Photo');

  const { page, screen, copy, assertShown, problems } = await openDialog(
    t,
    `${keyed.url}/?key=${key}${view}`,
  );
  t.ok(isColour(middleOf(screen), RED));
  t.ok(await page.getByText('These addresses hold your key').isVisible());
  t.equal(await copy('URL', 1), page.url());
  await assertShown(await bytesAt(await copy('URL')), 'the URL');
  for (const tab of ['HTML', 'SVG', 'OpenLayers'])
    await assertShown(await screenshotOf(t, await copy(tab), screen), tab);
  for (const [tab, index] of [['Leaflet'], ['MapLibre'], ['curl'], ['QGIS', 0], ['QGIS', 1], ['QGIS', 2]])
    t.match(await copy(tab, index), `key=${key}`, tab);

  const headers = [];
  page.on('request', (request) => headers.push(request.allHeaders()));
  await page.reload();
  await mapOnScreen(page);
  await page.locator('#map').click();
  await page.getByText('flight-7.png').waitFor();
  await page.getByRole('link', { name: 'HTML example' }).click();
  await page.waitForFunction(
    () => location.pathname.endsWith('.html') && document.images[0]?.naturalWidth === 800,
  );
  const picture = page.waitForResponse(/LAYERS=photo.*se_inimage/);
  await page.getByRole('link', { name: 'SVG example' }).click();
  t.equal((await picture).headers()['content-type'].split('/')[0], 'image');
  t.match((await picture).url(), key);
  const referers = (await Promise.all(headers)).map(({ referer }) => referer);
  t.ok(referers.length > 10 && !referers.some((referer) => referer?.includes(key)));
  t.same(problems, []);
});
