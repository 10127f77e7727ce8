import { writeFileSync } from 'node:fs';
import { terrawms } from '../../support/cli.js';
import { addLayer, newStore } from '../../support/map-server.js';
import { decode, waves } from '../../support/pictures.js';
import { scratchPath } from '../../support/scratch.js';
import { openPage } from './browser.js';
import { run } from './environment.js';

export const MARKUP = '<img src=x onerror=alert(1)> & "</script>"';
export const [RED, BLUE, GREEN] = [
  [255, 0, 0],
  [0, 0, 255],
  [0, 160, 0],
];
/** The middle of a red square on the photo, 80 m wide, in EPSG:26915. */
export const SQUARE = [500_800, 4_000_700];

export function lonLatOf(point, srs = 'EPSG:26915') {
  const args = ['-s_srs', srs, '-t_srs', 'EPSG:4326', '-output_xy'];
  return run('gdaltransform', args, { input: `${point.join(' ')}\n` })
    .split(' ')
    .map(Number);
}

/** A wavy photo, a blue topo map of the same ground, a green layer in Australia, and two places. */
export async function viewerStore(t) {
  const path = scratchPath('viewer.db');
  const store = await newStore(t, path);
  const box = [500_000, 4_000_000, 501_200, 4_001_000];
  const paint = (column, row) =>
    Math.abs(column + 0.5 - 800) < 40 && Math.abs(row + 0.5 - 300) < 40 ? RED : waves(column, row);
  await addLayer(
    store,
    'photo',
    { name: 'flight-7', box, width: 1200, height: 1000, paint },
    { srs: 'EPSG:26915', date: '2020-06-15', settings: { title: `Photo ${MARKUP}`, attribution: MARKUP } },
  );
  await addLayer(store, 'topo', { box, width: 600, height: 500, paint: () => BLUE }, { srs: 'EPSG:26915' });
  const south = { box: [330_000, 6_250_000, 330_040, 6_250_040], width: 40, paint: () => GREEN };
  await addLayer(store, 'south', south, { srs: 'EPSG:32756' });
  const places = scratchPath('places.csv');
  const name = `Redfield ${MARKUP}`.replaceAll('"', '""');
  writeFileSync(places, `name,longitude,latitude\n"${name}",${lonLatOf(SQUARE)}\nRedmond,-122.1,47.7\n`);
  await terrawms(['places', 'import', places, '--store', path]);
  return path;
}

/** Waits until the map is drawn and the address has caught up. */
export async function settled(page) {
  let [before, now] = ['', page.url()];
  do {
    // On the page's own clock, so that its timers and frames come first on a busy machine too.
    await page.evaluate(
      () => new Promise((resolve) => setTimeout(() => requestAnimationFrame(resolve), 200)),
    );
    await page.waitForSelector('#map[aria-busy=false]');
    [before, now] = [now, await page.evaluate(() => location.href)];
  } while (now !== before || !now.includes('#view='));
}

export async function openViewer(t, browser, url, options) {
  const opened = await openPage(t, browser, url, options);
  await settled(opened.page);
  return opened;
}

/** The view in the address, once the map has settled. */
export async function viewOf(page) {
  await settled(page);
  const parts = new URLSearchParams(new URL(page.url()).hash.slice(1));
  const [longitude, latitude, metresPerPixel] = parts.get('view').split(',').map(Number);
  return { longitude, latitude, metresPerPixel };
}

/** The pixels of the map's canvas, without the controls above it. */
export async function mapOnScreen(page) {
  await settled(page);
  const dataUrl = await page
    .locator('#map canvas')
    .first()
    .evaluate((canvas) => canvas.toDataURL());
  return decode(Buffer.from(dataUrl.split(',')[1], 'base64'));
}

export function middleOf(picture) {
  return picture.at(Math.floor(picture.width / 2), Math.floor(picture.height / 2));
}

/** Opaque, and within what JPEG does to a flat colour. */
export function isColour(rgba, rgb) {
  return rgba[3] === 255 && rgb.every((value, band) => Math.abs(value - rgba[band]) <= 4);
}
