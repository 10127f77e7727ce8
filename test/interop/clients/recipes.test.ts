// Runs the JavaScript of docs/clients.md, as it is written there, in Chromium.
import { readFileSync } from 'node:fs';
import t from 'tap';
import { startServer, terrawms } from '../../support/cli.js';
import { startHost } from '../../support/linkable.js';
import { coloursOf, decode } from '../../support/pictures.js';
import { scratchPath } from '../../support/scratch.js';
import { launchChromium } from '../support/browser.js';

const store = ['--store', scratchPath('demo.db')];
const { url } = await startServer(t, ['demo', ...store]);
await terrawms(['layers', 'group', 'Both', 'DRG@5..', 'DOQ@..5', ...store]);
const [browser, host] = [await launchChromium(t), await startHost(t)];

const LIBRARIES = {
  OpenLayers: ['ol/ol.css', 'ol/dist/ol.js'],
  Leaflet: ['leaflet/dist/leaflet.css', 'leaflet/dist/leaflet.js'],
  'MapLibre GL': ['maplibre-gl/dist/maplibre-gl.css', 'maplibre-gl/dist/maplibre-gl.js'],
};

function recipesOf(library) {
  const section = readFileSync('docs/clients.md', 'utf8').split(`\n## ${library}\n`)[1].split('\n## ')[0];
  return [...section.matchAll(/```js\n(.*?)```/gs)].map(([, code]) =>
    code.replaceAll('http://localhost:8080', url),
  );
}

async function open(t, library, code) {
  const page = await browser.newPage({ viewport: { width: 360, height: 360 }, deviceScaleFactor: 2 });
  t.teardown(() => page.close());
  const [requests, problems] = [[], []];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('response', (response) => {
    const isPicture = response.headers()['content-type']?.startsWith('image/');
    if (response.url().startsWith(url) && isPicture) requests.push(response.url());
  });
  host.fault = (_request, response) =>
    response
      .setHeader('content-type', 'text/html')
      .end('<body style="margin: 0"><div id="map" style="height: 360px">');
  await page.goto(host.url);
  await page.addStyleTag({ path: `node_modules/${LIBRARIES[library][0]}` });
  await page.addScriptTag({ path: `node_modules/${LIBRARIES[library][1]}` });
  await page.addScriptTag({ content: code });
  const showsPhoto = async () => {
    for (let attempt = 0; attempt < 100 && problems.length === 0; attempt++) {
      if (coloursOf(await decode(await page.screenshot())).length > 3000) return true;
      await page.waitForTimeout(100);
    }
    return false;
  };
  return { page, requests, problems, showsPhoto };
}

for (const library of Object.keys(LIBRARIES)) {
  for (const [index, code] of recipesOf(library).entries()) {
    t.test(`${library}, recipe ${index + 1}`, async (t) => {
      const { page, requests, problems, showsPhoto } = await open(t, library, code);
      t.ok(await showsPhoto());
      t.same(problems, []);
      if (library === 'MapLibre GL') return;
      t.match(requests[0], /@2x|dpi(=|%3A)(180|192)/i, 'labels keep their size on a dense screen');
      if (library !== 'Leaflet') return;
      const closer = page.waitForResponse((response) => response.url().startsWith(url));
      await page.evaluate('map.setView(map.getCenter(), 21, { animate: false }), 0');
      t.same([(await closer).status(), await page.evaluate('map.getZoom()')], [200, 21]);
    });
  }
}

t.test("OpenLayers' parsers find a member's systems, styles and scales, and a WMTS style", async (t) => {
  const { page } = await open(t, 'OpenLayers', '// Only the library.');
  const [wms, wmts] = await Promise.all(
    ['/wms?REQUEST=GetCapabilities', '/wmts'].map(async (path) => (await fetch(url + path)).text()),
  );
  const parse = (format, xml) => `new ol.format.${format}Capabilities().read(${JSON.stringify(xml)})`;
  const { Capability } = await page.evaluate(parse('WMS', wms));
  const [topo, photo] = Capability.Layer.Layer.find(({ Name }) => Name === 'Both').Layer;
  t.ok(photo.CRS.includes('EPSG:3857'));
  t.equal(photo.Style.filter(({ Name }) => Name === 'UtmGrid').length, 1);
  t.same([topo.MinScaleDenominator, photo.MaxScaleDenominator].map(Math.round), [17_857, 17_857]);
  const options = `ol.source.WMTS.optionsFromCapabilities(${parse('WMTS', wmts)}, { layer: 'DOQ', style: 'UtmGrid' })`;
  t.equal(await page.evaluate(`${options}.style`), 'UtmGrid');
});
