// Geospatial PDFs, as GDAL and Poppler read them.
import { writeFileSync } from 'node:fs';
import t from 'tap';
import { runCli, startServer, terrawms } from '../support/cli.js';
import { mapUrl } from '../support/map-server.js';
import { centroid, decode } from '../support/pictures.js';
import { scratchPath } from '../support/scratch.js';
import { run } from './support/environment.js';
import { NAIP, naipAsRgb, naipView, warped } from './support/imagery.js';
import { measureShift } from './support/shift.js';

const store = ['--store', scratchPath('store.db')];
const [TITLE, CREDIT] = ['Łódź (Ελλάδα) Київ', 'USDA <NAIP> \\ ©'];
const EARLIER = NAIP.replace('20200831', '20090818');
await terrawms(['import', EARLIER, NAIP, '--layer', 'DOQ', '--time', 'year', '--title', TITLE, ...store]);
await terrawms(['layers', 'set', 'DOQ', '--attribution', CREDIT, ...store]);
const { url } = await startServer(t, ['serve', ...store]);

async function sheet(...args) {
  const path = scratchPath('sheet.pdf');
  await terrawms(['map', '--layer', 'DOQ', '--center=-99.155,47.02', '-o', path, ...args, ...store]);
  return path;
}

/** What GDAL shows of the page in a view. */
function placed(path, dpi, { srs, box, width, height }) {
  const picture = scratchPath('placed.tif');
  const frame = ['-t_srs', srs, '-te', ...box, '-ts', width, height];
  run('gdalwarp', ['-oo', `DPI=${dpi}`, '-r', 'bilinear', '-et', 0, ...frame, path, picture]);
  return decode(picture);
}

async function metresOff(path, dpi) {
  const view = naipView('EPSG:26914', 4);
  return 4 * measureShift(await placed(path, dpi, view), await warped([naipAsRgb()], view)).worstShift;
}

t.test('a sheet has its paper, is true to scale, and GDAL places it within a pixel', async (t) => {
  for (const [args, points, scale] of [
    [[], [595, 842], 24_000],
    [['--paper', 'a5', '--landscape'], [595, 420], 25_000],
    [['--paper', 'Letter', '--srs', 'EPSG:2265'], [612, 792], 20_000],
    [['--paper', 'Tabloid', '--srs', 'EPSG:26714'], [792, 1224], 15_000],
  ]) {
    const path = await sheet('--scale', `1:${scale.toLocaleString('en-US')}`, '--style', 'default', ...args);
    const { size, geoTransform } = JSON.parse(run('gdalinfo', ['-json', '-oo', 'DPI=72', path]));
    const metresPerPoint = geoTransform[1] * (args.includes('EPSG:2265') ? 0.3048 : 1);
    t.same(size, points);
    t.equal(Math.round((metresPerPoint * 72) / 0.0254), scale);
    // GDAL shifts NAD27 by its own choice of method, which is good to some metres.
    const slack = args.includes('EPSG:26714') ? 10 : 0;
    const pixels = ((await metresOff(path, 288)) - slack) / ((scale * 0.0254) / 288);
    t.ok(pixels < 1, `${args.join(' ')}: ${pixels.toFixed(2)} px`);
  }
});

t.test('the grid is vectors, on the kilometres', async (t) => {
  const path = await sheet('--scale', 24_000, '--style', 'UtmGrid_Magenta');
  const view = { srs: 'EPSG:32614', box: [487_980, 5_207_100, 488_020, 5_207_140], width: 40, height: 40 };
  const [column] = centroid(await placed(path, 576, view), ([red, green]) => Math.max(red - green - 60, 0));
  t.ok(Math.abs(column - 20) < 1, `easting ${487_980 + column}`);
  t.match(
    run('pdfimages', ['-list', path]),
    /^[^\n]+\n-+\n[^\n]+jpeg[^\n]+\n$/,
    'the only picture is the imagery',
  );
});

t.test('the margin says what the map is', async (t) => {
  const textOf = async (...args) => run('pdftotext', [await sheet(...args), '-']).replace(/\s+/g, ' ');
  const text = await textOf('--scale', 10_000);
  for (const expected of [
    ...[
      TITLE,
      CREDIT,
      'Scale 1:10,000',
      'UTM zone 14N (EPSG:32614)',
      'Datum: WGS 84',
      'Imagery of 2020-08-31.',
    ],
    // The convergence is the sine of the latitude times 0.155 degrees from the central meridian.
    ...['0°07′', 'west of true north'],
  ])
    t.ok(text.includes(expected), expected);
  t.match(text, /488 ?000 ?mE/);
  t.match(text, /5 ?207 ?000 ?mN/);
  t.match(await textOf('--scale', 10_000, '--time', 2010), 'Imagery of 2009-08-18.');
});

t.test(
  "a sheet in the next zone has that zone's grid and grid north, and every sheet has two lines each way",
  async (t) => {
    const textOf = async (...args) => run('pdftotext', [await sheet(...args), '-']).replace(/\s+/g, ' ');
    // The tangent of the convergence is the sine of the latitude times the tangent of 6.155 degrees.
    const next = await textOf('--scale', '25.000', '--srs', 'EPSG:32615');
    for (const expected of ['Scale 1:25,000', 'Grid: UTM zone 15N', '4°31′']) t.match(next, expected);
    for (const scale of [12_000, 63_360, 100_000, 130_000]) {
      const text = await textOf('--scale', scale, '--paper', 'A5', '--landscape');
      for (const axis of [/\d{3} ?\d{3} ?mE/g, /\d{3} ?\d{3} ?mN/g])
        t.ok(new Set(text.match(axis)).size >= 2, `${axis} at 1:${scale}`);
    }
  },
);

t.test("the scale bar's kilometre and mile are true", async (t) => {
  const boxes = run('pdftotext', ['-bbox', await sheet('--scale', 24_000, '--style', 'default'), '-']);
  const words = [...boxes.matchAll(/xMin="([\d.]+)".*xMax="([\d.]+)".*>(.*)<\/word>/g)];
  const middlesOf = (text) =>
    words.filter((word) => word[3] === text).map(([, left, right]) => (Number(left) + Number(right)) / 2);
  const [zero] = middlesOf('0');
  const metres = middlesOf('1').map((points) => Math.round(((points - zero) / 72) * 0.0254 * 24_000));
  t.same(metres.sort(), [1000, 1609]);
});

t.test('options that do not suit a sheet are refused', async (t) => {
  for (const [args, stderr] of [
    [['-o', 'a.pdf', '--srs', 'EPSG:3857'], /not true to scale/],
    [['-o', 'a.pdf', '--scale', 1e8], /too much of the earth/],
    [['-o', 'a.pdf', '--size', '9x9'], /give --paper and --scale/],
    [['-o', 'a.pdf', '--paper', 'A0'], /A3, A4, A5, Letter, Tabloid/],
    [['-o', 'a.png', '--scale', 24_000], /are for a .pdf/],
  ])
    t.match(await runCli(['map', '--layer', 'DOQ', ...args, ...store], { cwd: scratchPath('') }), {
      code: 1,
      stderr,
    });
});

t.test('GetMap gives a page that GDAL places, with the same bytes each time', async (t) => {
  for (const SRS of ['EPSG:26914', 'EPSG:4326', 'EPSG:3857', 'EPSG:5070']) {
    const { box: BBOX } = naipView(SRS, 8);
    const request = {
      LAYERS: 'DOQ',
      SRS,
      BBOX,
      WIDTH: 800,
      HEIGHT: 600,
      FORMAT: 'application/pdf',
      STYLES: 'GeoGrid',
    };
    const bytesOf = async () => Buffer.from(await (await fetch(url + mapUrl(request))).arrayBuffer());
    const [path, bytes] = [scratchPath('page.pdf'), await bytesOf()];
    writeFileSync(path, bytes);
    const pixels = (await metresOff(path, 96)) / 4;
    t.ok(pixels < 1, `${SRS}: ${pixels.toFixed(2)} px`);
    t.ok(bytes.equals(await bytesOf()));
  }
});
