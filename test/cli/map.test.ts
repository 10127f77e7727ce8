import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import t from 'tap';
import { userPlace } from '../../gazetteer/read/user-place.js';
import { placesOf } from '../../gazetteer/sql/sql-place-store.js';
import { utmCrs } from '../../geo/utm.js';
import { runCli } from '../support/cli.js';
import { addLayer, newStore } from '../support/map-server.js';
import { centroid, coloursOf, decode } from '../support/pictures.js';
import { scratchPath } from '../support/scratch.js';

// Blue, at 2 m, with a red square of 40 m around the town.
const BOX = [500_000, 5_250_000, 501_200, 5_250_800];
const TOWN = utmCrs(15).toLonLat([500_400, 5_250_500]);
const paint = (column, row) =>
  Math.abs(column - 199.5) < 10 && Math.abs(row - 149.5) < 10 ? [255, 0, 0] : [0, 0, 255];

const location = scratchPath('store.db');
const store = await newStore(t, location);
await addLayer(store, 'DRG', { box: BOX, width: 600, height: 400, paint }, { srs: 'EPSG:26915' });
await placesOf(store).write((writer) =>
  writer.add([
    userPlace({ name: 'Redton', state: 'Minnesota', lonLat: TOWN }),
    userPlace({ name: 'Redton', population: 1e6, lonLat: [5, 5] }),
  ]),
);

async function draw(name, ...args) {
  const path = scratchPath(name);
  const result = await runCli(['map', '--store', location, '--layer', 'drg', '-o', path, ...args]);
  return { ...result, path, picture: result.code === 0 && (await decode(readFileSync(path))) };
}

const redness = ([red, green]) => (red - green) / 255;

function squareOf(picture) {
  let area = 0;
  const centre = centroid(picture, (pixel) => {
    area += redness(pixel);
    return redness(pixel);
  });
  return { centre, side: Math.sqrt(area) };
}

t.test('a place, at the resolution of the imagery', async (t) => {
  const { stdout, picture } = await draw('a.png', '--place', 'Redton');
  t.match(
    stdout,
    'Redton, Minnesota, 800 x 600 pixels of 2 m in EPSG:32615',
    'the namesake that the layer shows',
  );
  t.same(squareOf(picture), { centre: [400, 300], side: 20 });
  t.same(coloursOf(picture), ['0,0,255,255', '255,0,0,255', '255,255,255,255'], 'not resampled');
});

t.test('people are told the true pixel size, and not the step of the ladder', async (t) => {
  const location = scratchPath('store.db');
  const cli = async (...args) => (await runCli([...args, '--store', location])).stdout;
  await addLayer(
    await newStore(t, location),
    'five',
    { box: BOX, width: 240, height: 160, paint },
    { srs: 'EPSG:26915' },
  );
  t.match(await cli('layers'), / 5 m /);
  t.has(JSON.parse(await cli('layers', '--json')), [{ metresPerPixel: 4, sourceMetresPerPixel: 5 }]);
  const map = await cli('map', '--layer', 'five', '--center', TOWN.join(), '-o', scratchPath('a.png'));
  t.match(map, '800 x 600 pixels of 5 m');
});

t.test('the resolution is on the ground in any system', async (t) => {
  for (const srs of ['EPSG:4326', 'EPSG:3857']) {
    const { picture } = await draw(
      'a.png',
      '--center',
      TOWN.join(),
      '--srs',
      srs,
      '--resolution',
      1,
      '--size',
      '200x100',
    );
    const { centre, side } = squareOf(picture);
    t.ok(
      Math.hypot(centre[0] - 100, centre[1] - 50) < 0.75 && Math.abs(side - 40) < 0.3,
      `${srs}: ${centre}, ${side}`,
    );
  }
});

t.test('a box, or the whole layer', async (t) => {
  const boxed = await draw('a.tif', '--bbox', BOX.join(), '--srs', 'epsg:26915', '--resolution', 2);
  t.match(
    [boxed.picture.width, boxed.picture.height, squareOf(boxed.picture).centre],
    [600, 400, [200, 150]],
  );
  const whole = await draw('a.JPG', '--style', 'UtmGrid_Black');
  t.match(await sharp(whole.path).metadata(), { format: 'jpeg', width: 800, height: 533 });
  t.ok(
    coloursOf(whole.picture).some((colour) => colour.split(',', 3).every((value) => value < 90)),
    'it has the black grid',
  );
  const blank = await draw('a.png', '--bbox', '-1,-1,1,1', '--size', '9x9', '--transparent');
  t.match(blank.stdout, /blank, since no imagery/);
  t.same(coloursOf(blank.picture), ['0,0,0,0']);
});

t.test('mistakes', async (t) => {
  for (const [args, stderr] of [
    [['a.bmp'], /does not tell the format.*\.png/],
    [['a.png', '--place', 'Atlantis'], /No place matches "Atlantis"/],
    [['a.png', '--center', '47,-92.9'], /longitude and then the latitude/],
    [['a.png', '--bbox', BOX.join()], /not in degrees.*--srs/],
    [['none/a.png'], /Cannot write/],
  ]) {
    t.match(await draw(...args), { code: 1, stderr });
  }
});
