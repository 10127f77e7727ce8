import t from 'tap';
import { addLayer } from '../../support/map-server.js';
import { readXml } from '../../support/ogc-xml.js';
import { coloursOf, difference } from '../../support/pictures.js';
import {
  addFlatLayer,
  addGroup,
  EMPTY_BOX,
  PHOTO_LON_LAT,
  PHOTO_VIEW,
  servePhoto,
} from '../../support/protocol-layers.js';

const STEP_BOX = [500_000, 5_200_000, 500_008, 5_200_008];
const [RED, GREEN, BLUE] = ['255,0,0,255', '0,255,0,255', '0,0,255,255'];

async function addMore(store) {
  const step = { box: STEP_BOX, width: 8, paint: (column) => (column < 4 ? [50, 50, 50] : [200, 200, 200]) };
  await addLayer(store, 'Step', step, { srs: 'EPSG:26915' });
  await addLayer(store, 'Blocky', step, { srs: 'EPSG:26915', settings: { resampling: 'nearest' } });
  await addFlatLayer(store, 'Red', [255, 0, 0]);
  await addFlatLayer(store, 'Green', [0, 255, 0]);
  await addFlatLayer(store, 'Blue', [0, 0, 255]);
  await addGroup(store, 'Stack', [['Red'], ['Green']]);
  await addGroup(store, 'Relief', [
    ['Red', 4],
    ['Green', 2, 4],
    ['Blue', 1, 2],
  ]);
  await addGroup(store, 'Wrapped', [['Blocky']]);
}

const { get, map, picture } = await servePhoto(t, { addMore });
const photo = (more) => map({ ...PHOTO_VIEW, ...more });

t.test('layers and the members of a group are drawn bottom first', async (t) => {
  for (const [LAYERS, colour] of [
    ['Red,Blue', BLUE],
    ['Blue,Red', RED],
    ['Stack', GREEN],
    ['Blue,stack', GREEN],
    ['Stack,Blue', BLUE],
  ])
    t.same(coloursOf(await photo({ LAYERS })), [colour], LAYERS);
});

t.test("a group's member is drawn from its minimum up to, but not at, its maximum", async (t) => {
  const coloursAt = async (WIDTH, more) =>
    coloursOf(await photo({ LAYERS: 'Relief', WIDTH, HEIGHT: WIDTH, ...more }));
  const expected = { 50: RED, 100: RED, 101: GREEN, 200: GREEN, 201: BLUE, 400: BLUE, 401: '0,0,0,0' };
  for (const [width, colour] of Object.entries(expected))
    t.same(await coloursAt(width), [colour], `${400 / width} m`);
  t.same(await coloursAt(300, { DPI: 288 }), [RED], 'a print has the members of the screen');
  t.same(await coloursAt(400, { LAYERS: 'Red' }), [RED], 'a member on its own has no range');
  // 0.004 degrees are 445 nominal metres, and 304 on the ground.
  t.same(await coloursAt(100, { SRS: 'EPSG:4326', BBOX: PHOTO_LON_LAT }), [RED]);
});

t.test('resampling is Lanczos, unless the layer or the request says otherwise', async (t) => {
  const greysOf = async (LAYERS, INTERPOLATIONS) => {
    const { at } = await map({
      LAYERS,
      INTERPOLATIONS,
      SRS: 'EPSG:26915',
      BBOX: STEP_BOX,
      WIDTH: 40,
      HEIGHT: 40,
    });
    return [15, 17, 19, 20, 22, 24].map((column) => at(column, 20)[0]);
  };
  const isNear = (greys, expected) => difference({ data: greys }, { data: expected }).max <= 1;
  const [nearest, bilinear] = [
    [50, 50, 50, 200, 200, 200],
    [50, 50, 110, 140, 200, 200],
  ];
  // Lanczos 3 gives 32, 50, 107, 143, 200 and 218, but the halo is cut off.
  t.ok(isNear(await greysOf('Step'), [50, 50, 107, 143, 200, 200]));
  t.same(await greysOf('Blocky', 'lanczos'), await greysOf('Step'));
  t.ok(isNear(await greysOf('Blocky', 'bilinear'), bilinear));
  t.same(await greysOf('Blocky'), nearest);
  t.same(await greysOf('Wrapped'), nearest);
  t.same(await greysOf('Step', 'Nearest Neighbor'), nearest);
  t.same(await greysOf('Red,Step', 'nearest,nearest'), nearest);
  // Catmull-Rom, which overshoots a step.
  t.ok(isNear(await greysOf('Step', 'bicubic'), [39, 50, 106, 144, 200, 211]));
});

t.test('each of the three DPI hints scales lines and labels, and none changes the imagery', async (t) => {
  const grid = { STYLES: 'UtmGrid_Black', BBOX: EMPTY_BOX };
  const cover = ({ data }) =>
    data.reduce((sum, byte, index) => sum + (index % 4 === 3 ? byte : 0), 0) / data.length;
  const screen = await photo(grid);
  const double = { ...grid, WIDTH: 800, HEIGHT: 800 };
  const print = await photo({ ...double, DPI: 192 });
  t.ok(Math.abs(cover(print) / cover(screen) - 1) < 0.1);
  t.notOk(print.data.equals((await photo(double)).data));
  t.ok(print.data.equals((await photo({ ...double, MAP_RESOLUTION: 192 })).data));
  t.ok(print.data.equals((await photo({ ...double, FORMAT_OPTIONS: 'antialias:full;DPI:192' })).data));
  t.ok(screen.data.equals((await photo({ ...grid, DPI: 96 })).data));
  t.ok((await photo({ DPI: 300 })).data.equals((await photo()).data));
});

t.test('a grid lies above every layer, and its name may have any case', async (t) => {
  const above = await photo({ LAYERS: 'Red,Blue', STYLES: 'utmgrid_WHITE,' });
  t.ok(coloursOf(above).length > 10);
  t.ok(above.data.equals((await photo({ LAYERS: 'Blue', STYLES: 'UtmGrid_White' })).data));
});

t.test('a legend is a thumbnail of the layer, under the swatch of a grid', async (t) => {
  const legend = (query) => picture(`/wms?SERVICE=WMS&REQUEST=GetLegendGraphic&${query}`);
  t.same(coloursOf(await legend('LAYER=Red')), [RED]);
  t.same(coloursOf(await legend('LAYER=Stack&STYLE=default')), [GREEN]);
  t.match(await legend('LAYER=Red&WIDTH=64&HEIGHT=32&FORMAT=image/jpeg'), { width: 64, height: 32 });
  const swatch = coloursOf(await legend('LAYER=Red&STYLE=UtmGrid_Blue'));
  t.ok(swatch.includes(RED) && swatch.includes(BLUE));
  await t.rejects(legend('LAYER=None'), /LayerNotDefined/);
  await t.rejects(legend('STYLE=Plaid'), /StyleNotDefined/);
});

t.test('every LegendURL gives a picture of its own, of the stated size', async (t) => {
  const legends = readXml((await get('/wms?REQUEST=GetCapabilities')).body).all('LegendURL');
  const pictures = new Set();
  for (const legend of legends) {
    const { width, height, data } = await picture(legend.first('OnlineResource').attributes['xlink:href']);
    t.same({ width: String(width), height: String(height) }, legend.attributes);
    pictures.add(data.toString('base64'));
  }
  t.equal(pictures.size, 19);
});

t.test('legends that differ only in their swatch share no ETag and no cached answer', async (t) => {
  const urlOf = (style) => `/wms?REQUEST=GetLegendGraphic&LAYER=Red&STYLE=${style}`;
  const styles = ['', 'UtmGrid_Blue', 'UtmGrid_Green', 'GeoGrid_Blue'];
  const etags = new Set();
  const bodies = new Set();
  for (const style of styles) {
    // An answer is kept from its second request on.
    await get(urlOf(style));
    const { headers, rawPayload } = await get(urlOf(style));
    t.equal(headers['content-type'], 'image/png');
    etags.add(headers.etag);
    bodies.add(rawPayload.toString('base64'));
  }
  t.equal(etags.size, styles.length);
  t.equal(bodies.size, styles.length);
});
