// Two real NAIP flights of one quarter-quad, in clients that know of time and in one that does not.
import t from 'tap';
import { startServer, terrawms } from '../../support/cli.js';
import { decode } from '../../support/pictures.js';
import { scratchFolder, scratchPath } from '../../support/scratch.js';
import { launchChromium } from '../support/browser.js';
import { PYTHON, run } from '../support/environment.js';
import { asVrt, MAX_SHIFT_PIXELS, NAIP, warped } from '../support/imagery.js';
import { measureShift } from '../support/shift.js';

const FILES = { 2009: NAIP.replace('20200831', '20090818'), 2020: NAIP };
const store = ['--store', scratchPath('store.db')];
await terrawms(['import', FILES[2020], FILES[2009], '--layer', 'DOQ', '--time', 'year', ...store]);
const { url } = await startServer(t, ['serve', ...store]);
const view = { srs: 'EPSG:26914', box: [487_000, 5_206_500, 489_400, 5_208_300], width: 400, height: 300 };

const truthsOf = (seen) =>
  Promise.all(
    Object.entries(FILES).map(async ([year, path]) => [
      Number(year),
      await warped([asVrt(path, ['-b', 1, '-b', 2, '-b', 3, '-a_nodata', 'none'])], seen),
    ]),
  );
const truths = await truthsOf(view);

/** The year that a picture shows, by gdalwarp. */
async function yearOf(pathOrBytes, among = truths) {
  const picture = await decode(pathOrBytes);
  const isLike = ({ shift, residual }) => shift < MAX_SHIFT_PIXELS && residual < 2.5;
  return among.flatMap(([year, truth]) => (isLike(measureShift(picture, truth)) ? year : [])).join();
}

const folder = scratchFolder();
const results = JSON.parse(
  run(PYTHON, ['test/interop/clients/time-client.py'], {
    input: JSON.stringify({ url, folder, view }),
    env: { PATH: process.env.PATH, HOME: folder, XDG_RUNTIME_DIR: folder, QT_QPA_PLATFORM: 'offscreen' },
  }),
);

for (const version of ['1.1.1', '1.3.0']) {
  const { qgis, owslib } = results[version];
  t.test(`WMS ${version}: QGIS's temporal controller`, async (t) => {
    t.same(qgis.range, ['2009-01-01', '2020-01-01']);
    t.equal(await yearOf(qgis.off), '2020');
    for (const [frame, year] of [
      [2009, 2009],
      [2015, 2009],
      [2019, 2009],
      [2020, 2020],
    ])
      t.equal(await yearOf(qgis.frames[frame]), String(year), `the frame of ${frame}`);
  });

  t.test(`WMS ${version}: OWSLib`, async (t) => {
    t.match(owslib, { times: ['2009-01-01', '2020-01-01'], default: '2020-01-01' });
    t.equal(await yearOf(owslib.first), '2009');
  });
}

t.test("GDAL takes a year's layer, and the default of the WMTS dimension", async (t) => {
  t.same(results.wmtsLayers, ['DOQ', 'DOQ:2009', 'DOQ:2020']);
  const through = async (source) => {
    const picture = await warped([asVrt(source, ['-b', 1, '-b', 2, '-b', 3])], view);
    const [earlier, later] = truths.map(([, truth]) => measureShift(picture, truth).residual);
    return earlier < later / 2 ? 2009 : later < earlier / 2 ? 2020 : 'neither';
  };
  t.same(
    [
      await through(`WMTS:${url}/wmts,layer=DOQ:2009,zoom_level=15`),
      await through(`WMTS:${url}/wmts,layer=DOQ,zoom_level=15`),
    ],
    [2009, 2020],
  );
});

t.test('OpenLayers reads the dimension in WMS and WMTS', async (t) => {
  const page = await (await launchChromium(t)).newPage();
  await page.goto(`${url}/health`);
  await page.addScriptTag({ path: 'node_modules/ol/dist/ol.js' });
  const found = await page.evaluate(async () => {
    const textOf = async (path) => (await fetch(path)).text();
    const wms = new ol.format.WMSCapabilities().read(await textOf('/wms?REQUEST=GetCapabilities'));
    const wmts = new ol.format.WMTSCapabilities().read(await textOf('/wmts'));
    const tiles = ['REST', 'KVP'].flatMap((requestEncoding) => {
      const source = new ol.source.WMTS(
        ol.source.WMTS.optionsFromCapabilities(wmts, { layer: 'DOQ', requestEncoding }),
      );
      const level = source.getTileGrid().getMatrixIds().indexOf('14');
      const tileUrl = () => source.getTileUrlFunction()([level, 3679, 5761], 1, source.getProjection());
      const latest = tileUrl();
      source.updateDimensions({ Time: wmts.Contents.Layer[0].Dimension[0].Value[0] });
      return [latest, tileUrl()];
    });
    return { dimension: wms.Capability.Layer.Layer[0].Dimension[0], tiles };
  });
  t.match(found.dimension, { name: 'time', default: '2020-01-01', values: '2009-01-01,2020-01-01' });
  const side = 40_075_016.68557849 / 2 ** 14;
  const box = [3679 - 8192, 8191 - 5761, 3680 - 8192, 8192 - 5761].map((tiles) => tiles * side);
  const tileTruths = await truthsOf({ srs: 'EPSG:3857', box, width: 256, height: 256 });
  const years = await Promise.all(
    found.tiles.map(async (tile) => yearOf(await (await fetch(tile)).arrayBuffer(), tileTruths)),
  );
  t.same(years, ['2020', '2009', '2020', '2009']);
});
