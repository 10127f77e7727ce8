import t from 'tap';
import { startServer } from '../support/cli.js';
import { newStore } from '../support/map-server.js';
import { decode } from '../support/pictures.js';
import { addFlatLayer } from '../support/protocol-layers.js';
import { launchChromium } from './support/browser.js';
import { BLUE, GREEN, isColour, lonLatOf, middleOf, openViewer, RED, settled } from './support/viewer.js';

const GREY = [120, 120, 120];
const COLOURS = { RED, GREEN, BLUE, GREY };
const store = await newStore(t);
const box = [500_000, 4_000_000, 504_000, 4_004_000];
for (const [date, colour, where] of [
  ['2016', RED, box],
  ['2018', GREY, [520_000, 4_000_000, 521_000, 4_001_000]],
  ['2020', GREEN, box],
])
  await addFlatLayer(store, 'photo', colour, { box: where, width: 400, date, timeUnit: 'year' });
await addFlatLayer(store, 'topo', BLUE, { box });
const { url } = await startServer(t, ['serve', '--store', store.name]);
const browser = await launchChromium(t);
const ADDRESS = `${url}/#view=${lonLatOf([502_000, 4_002_000])},2`;

/** The colours on screen at 20, 40, 60 and 80% of the map's width. */
async function coloursAcross(page) {
  await settled(page);
  const screen = await decode(await page.locator('#map').screenshot());
  return [0.2, 0.4, 0.6, 0.8]
    .map((share) => screen.at(Math.round(share * screen.width), Math.round(0.4 * screen.height)))
    .map((rgba) => Object.keys(COLOURS).find((name) => isColour(rgba, COLOURS[name])))
    .join(' ');
}

t.test(
  'the timeline marks what is in view, and its time goes into links, snippets and answers',
  async (t) => {
    const { page, problems } = await openViewer(t, browser, ADDRESS);
    t.same(await page.locator('#layers strong').allTextContents(), ['photo', 'topo']);
    t.same(await page.locator('#time-marks li').allTextContents(), ['2016', '2018', '2020']);
    t.same(await page.locator('#time-marks .in-view').allTextContents(), ['2016', '2020']);
    t.equal(await coloursAcross(page), 'GREEN GREEN GREEN GREEN');
    const slider = page.getByRole('slider', { name: 'Time' });
    await slider.press('ArrowLeft');
    t.equal(await slider.getAttribute('aria-valuetext'), '2018, no imagery in view');
    t.equal(await coloursAcross(page), 'RED RED RED RED');
    await slider.click({ position: { x: 9, y: 20 } });
    await settled(page);
    t.match(page.url(), /&time=2016$/);
    await page.reload();
    t.equal(await coloursAcross(page), 'RED RED RED RED');
    await page.locator('#map').press('Enter');
    await page.locator('#callout').getByText('2016').waitFor();

    await page.getByRole('button', { name: 'Use this map' }).click();
    const snippetOf = async (name) => {
      await page.getByRole('dialog').getByRole('radio', { name, exact: true }).check();
      return (await page.locator('#snippets pre').allTextContents()).join('\n');
    };
    const [picture] = (await snippetOf('URL')).split('\n');
    t.ok(isColour(middleOf(await decode(await (await fetch(picture)).arrayBuffer())), RED));
    for (const name of ['HTML', 'SVG', 'Leaflet', 'OpenLayers', 'MapLibre', 'curl', 'QGIS'])
      t.match(await snippetOf(name), /time(=|: ")2016/i, name);
    t.same(problems, []);
  },
);

t.test('the swipe compares two years or two layers, by mouse and by keyboard', async (t) => {
  const { page, problems } = await openViewer(t, browser, ADDRESS);
  await page.getByRole('button', { name: 'Compare' }).click();
  t.equal(await coloursAcross(page), 'RED RED GREEN GREEN');
  const [divider, map] = [
    page.getByRole('slider', { name: 'Divider' }),
    await page.locator('#map').boundingBox(),
  ];
  await divider.hover();
  await page.mouse.down();
  await page.mouse.move(map.x + 0.7 * map.width, 300);
  await page.mouse.up();
  t.equal(await coloursAcross(page), 'RED RED RED GREEN');
  for (let press = 0; press < 4; press++) await divider.press('PageDown');
  t.equal(await coloursAcross(page), 'RED GREEN GREEN GREEN');
  t.match(page.url(), /,2&compareTime=2016$/);
  await page.mouse.click(map.x + 0.2 * map.width, 400);
  await page.locator('#callout').getByText('2016').waitFor();

  await page.getByLabel('What the left side shows').selectOption('topo');
  await settled(page);
  await page.reload();
  t.equal(await coloursAcross(page), 'BLUE BLUE GREEN GREEN');
  await page.getByRole('button', { name: 'Compare' }).click();
  t.equal(await coloursAcross(page), 'GREEN GREEN GREEN GREEN');
  t.same(problems, []);
});

t.test('on a phone, a finger moves the swipe and the timeline, and not the map', async (t) => {
  const phone = { viewport: { width: 390, height: 760 }, hasTouch: true, isMobile: true };
  const { page } = await openViewer(t, browser, `${ADDRESS}&compare=topo`, phone);
  const address = page.url();
  const client = await page.context().newCDPSession(page);
  for (const [type, x] of [['touchStart', 195], ['touchMove', 150], ['touchMove', 117], ['touchEnd']])
    await client.send('Input.dispatchTouchEvent', { type, touchPoints: x ? [{ x, y: 420 }] : [] });
  t.same([await coloursAcross(page), page.url()], ['BLUE GREEN GREEN GREEN', address]);
  await page.getByRole('slider', { name: 'Time' }).tap({ position: { x: 9, y: 20 } });
  t.equal(await coloursAcross(page), 'BLUE RED RED RED');
});
