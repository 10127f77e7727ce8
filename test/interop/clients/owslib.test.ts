import t from 'tap';
import { scratchFolder } from '../../support/scratch.js';
import { PYTHON, run } from '../support/environment.js';
import { assertShowsNaip, NAIP_BOX, naipView, serveNaip } from '../support/imagery.js';

const url = await serveNaip(t, ['--service-title', 'Maps & more', '--contact-organization', 'Map desk']);
const views = ['EPSG:26914', 'EPSG:4326', 'EPSG:3857'].map((srs) => naipView(srs));
const tile = [14, 3679, 5760];
const results = JSON.parse(
  run(PYTHON, [
    'test/interop/clients/owslib-client.py',
    url,
    scratchFolder(),
    JSON.stringify({ views, tile }),
  ]),
);

for (const version of ['1.1.1', '1.3.0']) {
  const wms = results[version];

  t.test(`WMS ${version}: the capabilities`, async (t) => {
    t.match(wms, { title: 'Maps & more', provider: 'Map desk', attribution: 'USDA' });
    t.same(wms.layers.toSorted(), ['DOQ', 'Photos']);
    t.same(wms.members, ['DOQ']);
    t.same(wms.box, [...NAIP_BOX, 'EPSG:26914']);
    t.same(
      wms.lonLatBox.map((degrees) => degrees.toFixed(3)),
      ['-99.186', '47.004', '-99.124', '47.037'],
    );
    t.match(wms.styles.UtmGrid_Red, {
      title: 'UTM grid, red',
      legend: /GetLegendGraphic.*STYLE=UtmGrid_Red/,
    });
  });

  t.test(`WMS ${version}: maps, by GET and by POST`, async (t) => {
    for (const [index, view] of views.entries()) await assertShowsNaip(t, wms.pictures[index], view);
    await assertShowsNaip(t, wms.posted, views[0]);
  });

  t.test(`WMS ${version}: GetFeatureInfo, and an exception`, async (t) => {
    const [{ box, width, height }] = views;
    const { easting, northing } = wms.info.features[0].properties;
    t.ok(Math.abs(easting - (box[0] + (10.5 * (box[2] - box[0])) / width)) < 0.01);
    t.ok(Math.abs(northing - (box[3] - (20.5 * (box[3] - box[1])) / height)) < 0.01);
    t.match(wms.refusal, 'which is not a style');
  });
}

t.test('WMTS: a tile is where its matrix says, by KVP and by REST', async (t) => {
  const { limits, matrix, picture, restUrl } = results.wmts;
  const [left, top, scaleDenominator, pixels] = matrix;
  const [, column, row] = tile;
  const side = scaleDenominator * 0.00028 * pixels;
  const box = [left + column * side, top - (row + 1) * side, left + (column + 1) * side, top - row * side];
  const view = { srs: 'EPSG:3857', box, width: pixels, height: pixels };
  t.same(limits, [3677, 5760, 3680, 5762]);
  await assertShowsNaip(t, picture, view);
  await assertShowsNaip(t, await (await fetch(restUrl)).arrayBuffer(), view);
});
