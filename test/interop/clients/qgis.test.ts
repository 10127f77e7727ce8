import t from 'tap';
import { coloursOf, decode } from '../../support/pictures.js';
import { assertShowsNaip, naipView, serveNaip, servePrivateNaip } from '../support/imagery.js';
import { runQgis } from '../support/qgis.js';

const url = await serveNaip(t);
const keyed = await servePrivateNaip(t);
const [utm, lonLat, mercator] = ['EPSG:26914', 'EPSG:4326', 'EPSG:3857'].map((srs) => naipView(srs));
const wms = { url: `${url}/wms`, layer: 'DOQ' };
const inUtm = { ...wms, view: utm, choose: { crs: 'EPSG:26914' } };
const withGrid = { ...inUtm, choose: { crs: 'EPSG:26914', styles: 'UtmGrid_Magenta' } };

const maps = {
  'WMS 1.3.0, as the browser offers it': { ...wms, view: lonLat },
  'WMS 1.1.1, from a pasted capabilities URL': {
    ...wms,
    url: `${url}/wms?SERVICE=WMS&VERSION=1.1.1&REQUEST=GetCapabilities`,
    view: lonLat,
  },
  "WMS in the layer's own system": { ...inUtm, identify: true, legend: true },
  'WMS that QGIS reprojects': { ...wms, view: utm },
  'WMS as JPEG or PNG': { ...wms, view: mercator, choose: { crs: 'EPSG:3857', format: 'image/x-jpegorpng' } },
  'a WMS group': { ...wms, view: lonLat, choose: { layers: 'Photos' } },
  'WMTS by REST': { ...wms, url: `${url}/wmts/1.0.0/WMTSCapabilities.xml`, view: mercator },
  'WMTS from its bare address': { ...wms, url: `${url}/wmts`, view: mercator },
  'private WMS, with a key in its address': {
    url: `${keyed.url}/wms?key=${keyed.key}`,
    layer: 'DOQ',
    view: lonLat,
    legend: true,
    identify: true,
  },
  'private WMTS, with a key in its address': {
    url: `${keyed.url}/wmts?key=${keyed.key}`,
    layer: 'DOQ',
    view: mercator,
  },
  'private XYZ': { xyz: `${keyed.url}/tiles/DOQ/{z}/{x}/{y}.png?key=${keyed.key}`, view: mercator },
  XYZ: { xyz: `${url}/tiles/DOQ/{z}/{x}/{y}.png`, view: mercator },
};
const A4 = { ...utm, width: 3200, height: 2400 };
const jobs = {
  ...maps,
  screenGrid: { ...withGrid, legend: true },
  printedGrid: { ...withGrid, dpi: 288, view: { ...utm, width: utm.width * 3, height: utm.height * 3 } },
  a4: { ...withGrid, dpi: 300, view: A4 },
  a4InOneStep: {
    ...withGrid,
    choose: { ...withGrid.choose, stepWidth: '6000', stepHeight: '6000' },
    dpi: 300,
    view: A4,
  },
  refused: { ...inUtm, choose: { crs: 'EPSG:26914', styles: 'Plaid' } },
};

const results = runQgis(jobs);

for (const [name, { view, xyz, choose }] of Object.entries(maps)) {
  t.test(name, async (t) => {
    const { picture, box, errors, format, lonLatBox } = results[name];
    t.same(errors, []);
    await assertShowsNaip(t, picture, { ...view, box });
    if (xyz) return;
    // For WMTS the browser lists every format.
    if (name.includes('WMS')) t.equal(format, choose?.format ?? 'image/png');
    t.same(
      lonLatBox.map((degrees) => degrees.toFixed(3)),
      ['-99.186', '47.004', '-99.124', '47.037'],
      '"zoom to layer" finds it',
    );
  });
}

t.test('identify', async (t) => {
  const { text, html, features } = results["WMS in the layer's own system"].identified;
  t.match(text, 'source = m_4709963_se_14_1_20200831.tif');
  t.match(html, '<td>2020-08-31</td>');
  t.match(features, [{ attributes: { layer: 'DOQ', utmZone: '14N', captureDate: '2020-08-31' } }]);
  const [west, south, east, north] = utm.box;
  const [easting, northing] = features[0].point;
  const metresOff = Math.hypot(easting - (west + east) / 2, northing - (south + north) / 2);
  t.ok(metresOff < 9, `the highlight is ${metresOff.toFixed(1)} m from the click: within the pixel`);
});

t.test('a key goes along to identify and to the legend', async (t) => {
  const { identified, legend } = results['private WMS, with a key in its address'];
  t.match(identified.text, 'source = m_4709963');
  t.ok(coloursOf(await decode(legend)).length > 100);
});

t.test('the legend is a thumbnail of the layer, under the grid if there is one', async (t) => {
  const plain = coloursOf(await decode(results["WMS in the layer's own system"].legend));
  t.ok(plain.length > 100);
  t.notOk(plain.includes('255,0,255,255'));
  t.ok(coloursOf(await decode(results.screenGrid.legend)).includes('255,0,255,255'));
});

t.test('a print has the grid of the screen, as large on paper', async (t) => {
  const inkShare = async ({ picture }) => {
    const { data } = await decode(picture);
    let ink = 0;
    for (let at = 0; at < data.length; at += 4) ink += Math.max(0, data[at + 2] - data[at + 1]) / 255;
    return ink / (data.length / 4);
  };
  const ratio = (await inkShare(results.printedGrid)) / (await inkShare(results.screenGrid));
  t.ok(ratio > 0.75 && ratio < 1.33, `${ratio.toFixed(2)} times the ink`);
});

t.test("with the recipe's step size, a print has the labels of one map", async (t) => {
  // The caption is the only white in the middle of the picture.
  const hasCaptionInside = async ({ picture }) =>
    coloursOf(
      await decode(picture),
      (column, row) => column > 1500 && column < 2000 && row > 1900 && row < 2000,
    ).includes('255,255,255,255');
  t.same([await hasCaptionInside(results.a4), await hasCaptionInside(results.a4InOneStep)], [true, false]);
});

t.test('QGIS shows the reason for a refusal', async (t) => {
  t.match(results.refused.errors.join(), 'STYLES names "Plaid", which is not a style');
});
