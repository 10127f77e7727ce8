import t from 'tap';
import { startServer } from '../support/cli.js';
import { addLayer, newStore } from '../support/map-server.js';
import { centroid, coloursOf, difference } from '../support/pictures.js';
import { launchChromium } from './support/browser.js';
import {
  BLUE,
  GREEN,
  isColour,
  lonLatOf,
  MARKUP,
  mapOnScreen,
  middleOf,
  openViewer,
  RED,
  SQUARE,
  settled,
  viewerStore,
  viewOf,
} from './support/viewer.js';

const { url } = await startServer(t, ['serve', '--store', await viewerStore(t), '--service-title', MARKUP]);
const browser = await launchChromium(t);
const [longitude, latitude] = lonLatOf(SQUARE);
const ON_SQUARE = `${url}/#view=${longitude},${latitude},1`;

const choose = (page, group, name) =>
  page.getByRole('group', { name: group, exact: true }).getByLabel(name, { exact: true }).check();
const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
const textOf = (page, selector) => page.locator(selector).textContent();
const isNear = (a, b, tolerance) => Math.abs(a - b) <= tolerance;

async function viewAfter(page, action) {
  const before = page.url();
  await action();
  await page.waitForURL(({ href }) => href !== before);
  return viewOf(page);
}

t.test('it opens on imagery, though the layers are an ocean apart, and markup stays text', async (t) => {
  const { page, problems } = await openViewer(t, browser, url);
  const picture = await mapOnScreen(page);
  t.ok(
    picture.data.every((value, index) => index % 4 < 3 || value === 255),
    'imagery fills the map',
  );
  t.ok(coloursOf(picture).length > 1000, 'it is the photo');
  t.equal(await page.title(), MARKUP);
  t.equal(await textOf(page, '#credits'), MARKUP);
  t.same(await page.locator('#layers strong').allTextContents(), [`Photo ${MARKUP}`, 'south', 'topo']);
  t.same(
    await page.$$eval('#layers img', (images) => images.map((image) => image.naturalWidth)),
    [96, 96, 96],
  );
  t.same(problems, []);
});

t.test('a layer is listed with its true pixel size', async (t) => {
  const store = await newStore(t);
  const raster = { box: [500_000, 5_000_000, 500_002, 5_000_002], width: 100, paint: () => GREEN };
  await addLayer(store, 'drone', raster, { srs: 'EPSG:26915' });
  const server = await startServer(t, ['serve', '--store', store.name]);
  const { page } = await openViewer(t, browser, server.url);
  t.match(await textOf(page, '#layers'), '2 cm pixels');
});

t.test('search moves the map, and says what imagery is there', async (t) => {
  const { page, problems } = await openViewer(t, browser, url);
  await page.keyboard.press('/');
  await page.keyboard.type('red');
  await page.getByRole('option', { name: /Redmond.*No imagery/ }).waitFor();
  await page.getByRole('option', { name: `Redfield ${MARKUP}` }).click();
  t.ok(isColour(middleOf(await mapOnScreen(page)), RED));
  await page.getByText('2020-06-15').waitFor();
  t.equal(await textOf(page, '#callout h2'), `Redfield ${MARKUP}`);
  t.equal(await textOf(page, '#callout h3'), `Photo ${MARKUP}`);

  const search = async (text) => {
    await page.getByRole('combobox').fill(text);
    await page.keyboard.press('Enter');
    return middleOf(await mapOnScreen(page));
  };
  t.ok(isColour(await search('56H 330020 6250020'), GREEN), 'UTM in the south');
  t.match(await textOf(page, '#plane'), 'EPSG:32756');
  t.ok(isColour(await search(`${latitude}, ${longitude}`), RED), 'latitude and longitude');
  t.equal((await search('37, -93'))[3], 0, 'off the imagery');
  await press(page, 'Go to the nearest');
  t.equal(middleOf(await mapOnScreen(page))[3], 255);
  await search('Atlantis');
  t.match(await textOf(page, '#search-message'), 'No place has that name');
  t.same(problems, []);
});

t.test('the square is where it should be in each projection, as are the readouts', async (t) => {
  const { page, problems } = await openViewer(t, browser, ON_SQUARE);
  const map = await page.locator('#map').boundingBox();
  const codes = { 'Web Mercator': 'EPSG:3857', 'Lon/lat': 'EPSG:4326', UTM: 'EPSG:26915' };
  for (const [name, code] of Object.entries(codes)) {
    await choose(page, 'Projection', name);
    const picture = await mapOnScreen(page);
    const isRed = ([red, green, blue]) => Number(red > 240 && green < 20 && blue < 20);
    const [x, y] = centroid(picture, isRed);
    t.ok(isNear(x, map.width / 2, 1) && isNear(y, map.height / 2, 1), `${name}: at ${x}, ${y}`);
    t.match(await textOf(page, '#plane'), code);
    const row = Array.from({ length: 200 }, (_, step) =>
      picture.at(Math.round(x) - 100 + step, Math.round(y)),
    );
    const bar = page.locator('.ol-scale-line-inner');
    const metresPerPixel = Number.parseFloat(await bar.textContent()) / (await bar.boundingBox()).width;
    t.ok(isNear(row.filter(isRed).length * metresPerPixel, 80, 5), 'the scale bar measures it');
  }
  await page.mouse.click(map.x + map.width / 2 + 100, map.y + map.height / 2 + 50);
  t.equal(await textOf(page, '#position-utm'), '15N 500900 E 4000650 N');
  const [east, north] = lonLatOf([500_900, 4_000_650]);
  t.equal(await textOf(page, '#position-lonlat'), `${north.toFixed(5)}° N, ${(-east).toFixed(5)}° W`);
  await page.getByText('flight-7.png').waitFor();
  t.match(await textOf(page, '#callout'), /Captured2020-06-15/);
  t.same(problems, []);
});

t.test('layers, opacity and grid change the picture, and a link restores it', async (t) => {
  const { page, problems } = await openViewer(t, browser, ON_SQUARE);
  await page.getByRole('checkbox', { name: 'topo' }).check();
  t.ok(isColour(middleOf(await mapOnScreen(page)), BLUE));
  await page.getByLabel('Opacity of topo').fill('50');
  const plain = await mapOnScreen(page);
  t.ok(isColour(middleOf(plain), [127, 0, 128]));
  await choose(page, 'Grid', 'Lon/lat');
  await choose(page, 'Grid colour', 'white');
  const isWhite = (colour) => colour.split(',').every((value) => value > 245);
  t.same(
    [plain, await mapOnScreen(page)].map((picture) => coloursOf(picture).some(isWhite)),
    [false, true],
  );
  await choose(page, 'Projection', 'Web Mercator');
  const original = await mapOnScreen(page);

  const linked = await openViewer(t, browser, page.url());
  t.ok(difference(await mapOnScreen(linked.page), original).mean < 0.5);
  t.ok(await linked.page.getByLabel('white').isChecked());
  t.equal(await linked.page.getByLabel('Opacity of topo').inputValue(), '50');

  await page.getByRole('button', { name: /Bring Photo/ }).click();
  t.ok(isColour(middleOf(await mapOnScreen(page)), RED));
  await page.goto(`${ON_SQUARE}&layers=topo,gone`);
  t.ok(isColour(middleOf(await mapOnScreen(page)), BLUE), 'an edited address is followed');
  t.match(await textOf(page, '#notices'), 'not here: gone');
  t.same([...problems, ...linked.problems], []);
});

t.test('every way to move about works, and can be undone', async (t) => {
  const { page, problems } = await openViewer(t, browser, ON_SQUARE);
  const start = await viewOf(page);

  const pressing = (name) => viewAfter(page, () => press(page, name));
  const dragging = (from, to) =>
    viewAfter(page, async () => {
      await page.mouse.move(...from);
      await page.mouse.down();
      await page.mouse.move(...to, { steps: 4 });
      // Coming to rest first leaves no momentum.
      await page.waitForTimeout(200);
      await page.mouse.up();
    });
  const panned = await dragging([600, 400], [700, 400]);
  t.ok(panned.longitude < start.longitude, 'a drag');
  t.ok((await viewAfter(page, () => page.mouse.wheel(0, -300))).metresPerPixel < 1, 'the wheel');
  t.same(await pressing('Previous view'), panned);
  t.same(await pressing('Previous view'), start);
  t.same(await pressing('Next view'), panned);

  const { width } = await page.locator('#map').boundingBox();
  await press(page, 'Zoom to a box');
  t.ok(isNear((await dragging([500, 300], [500 + width / 2, 400])).metresPerPixel, 0.5, 0.01), 'a box');
  t.ok(isNear((await pressing('Zoom out')).metresPerPixel, 1, 0.02));
  const slid = await viewAfter(page, () => page.getByRole('slider', { name: 'Zoom' }).fill('16'));
  t.ok(isNear(slid.metresPerPixel, 2.3887, 0.001), 'the slider');
  const clicked = await viewAfter(page, () =>
    page.locator('#overview').click({ position: { x: 75, y: 20 } }),
  );
  t.ok(clicked.latitude > slid.latitude, 'the overview');

  t.ok((await pressing('Full extent')).metresPerPixel > 10_000, 'both continents');
  await press(page, 'Zoom to south');
  t.ok(isColour(middleOf(await mapOnScreen(page)), GREEN));
  await page.goto(`${url}/#view=${longitude},${latitude},20000`);
  await settled(page);
  t.ok((await viewAfter(page, () => page.locator('#map').click())).metresPerPixel < 2);
  t.equal(middleOf(await mapOnScreen(page))[3], 255, 'a marker leads to its imagery');
  t.same(problems, []);
});

t.test('it works by keyboard alone', async (t) => {
  const { page, problems } = await openViewer(t, browser, ON_SQUARE, { colorScheme: 'dark' });
  const type = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await type('Tab', 'Tab', 'Enter');
  t.ok(await page.getByRole('dialog', { name: 'Use this map' }).isVisible());
  await type('Tab', 'ArrowRight');
  t.match(await textOf(page, '#snippets pre'), /^<img /);
  await type('Escape', 'Tab', 'Enter');
  await page.getByText('flight-7.png').waitFor();
  t.ok((await viewAfter(page, () => type('Escape', 'ArrowUp'))).latitude > latitude);
  t.equal((await viewAfter(page, () => type('+'))).metresPerPixel, 0.5);
  t.notOk(await page.locator('#callout').isVisible());
  t.same(problems, []);
});

t.test("it fits a phone, and draws at the screen's own density", async (t) => {
  const phone = {
    viewport: { width: 360, height: 700 },
    deviceScaleFactor: 2,
    isMobile: true,
    hasTouch: true,
  };
  const { page, problems } = await openViewer(t, browser, ON_SQUARE, phone);
  const request = page.waitForRequest(/topo.*WIDTH=720&.*DPI=192/);
  await page.getByRole('button', { name: 'Layers and options' }).tap();
  await page.getByRole('checkbox', { name: 'topo' }).tap();
  await request;
  t.ok(isColour(middleOf(await mapOnScreen(page)), BLUE));
  await page.getByRole('button', { name: 'Use this map' }).tap();
  const overflowing = await page.$$eval('button, input, pre', (nodes) =>
    nodes.filter((node) => node.getBoundingClientRect().right > 360).map((node) => node.outerHTML),
  );
  t.same(overflowing, []);
  t.same(problems, []);
});
