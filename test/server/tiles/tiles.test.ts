import sharp from 'sharp';
import t from 'tap';
import { mapUrl } from '../../support/map-server.js';
import { exceptionIn, layerNamed, readXml } from '../../support/ogc-xml.js';
import { coloursOf, difference } from '../../support/pictures.js';
import { AWKWARD_TEXT, addOddLayers, servePhoto } from '../../support/protocol-layers.js';

const { get, map, picture } = await servePhoto(t, { addMore: addOddLayers });
const capabilities = readXml((await get('/wmts/1.0.0/WMTSCapabilities.xml')).body);
/** The photo covers a part of this tile. */
const [ZOOM, COLUMN, ROW] = [16, 15_838, 23_063];
const TILE = `${ZOOM}/${COLUMN}/${ROW}`;
const KVP = {
  SERVICE: 'WMTS',
  VERSION: '1.0.0',
  REQUEST: 'GetTile',
  LAYER: 'Photo',
  STYLE: 'default',
  TILEMATRIXSET: 'WebMercatorQuad',
  TILEMATRIX: ZOOM,
  TILECOL: COLUMN,
  TILEROW: ROW,
};

/** The WMS request for a square of tiles. */
function wmsView(zoom, column, row, tiles, pixels = 256 * tiles) {
  const edge = (index) => (index / 2 ** zoom - 0.5) * 2 * Math.PI * 6_378_137;
  const BBOX = [edge(column), -edge(row + tiles), edge(column + tiles), -edge(row)];
  return { LAYERS: 'Photo', SRS: 'EPSG:3857', BBOX, WIDTH: pixels, HEIGHT: pixels };
}

function alphas({ data }) {
  return { data: new Uint8Array(data.length / 4).map((_, index) => data[index * 4 + 3]) };
}

function restUrl(layer, [zoom, column, row], format = 'image/png') {
  const values = {
    Style: 'default',
    TileMatrixSet: 'WebMercatorQuad',
    TileMatrix: zoom,
    TileRow: row,
    TileCol: column,
  };
  const { template } = layer
    .all('ResourceURL')
    .find(({ attributes }) => attributes.format === format).attributes;
  return template.replace(/{(\w+)}/g, (_, name) => values[name]);
}

t.test('XYZ, WMTS by KVP and WMTS by REST give the WMS map of the tile', async (t) => {
  const expected = await map(wmsView(ZOOM, COLUMN, ROW, 1));
  t.ok(coloursOf(expected).length > 1000 && coloursOf(expected).includes('0,0,0,0'));
  for (const url of [
    `/tiles/photo/${TILE}.png`,
    mapUrl(KVP, '/wmts'),
    restUrl(layerNamed(capabilities, 'Photo'), [ZOOM, COLUMN, ROW]),
  ])
    t.ok(difference(await picture(url), expected).max <= 1, url);
});

t.test('@2x is the same ground in 512 px, with lines and labels twice as large', async (t) => {
  const expected = await map({
    ...wmsView(ZOOM, COLUMN, ROW, 1, 512),
    STYLES: 'UtmGrid',
    TILED: 'true',
    DPI: 192,
  });
  t.ok(difference(await picture(`/tiles/Photo/${TILE}@2x.png?style=UtmGrid`), expected).mean < 0.01);
});

t.test('each format, by its extension and by its template', async (t) => {
  for (const [extension, format] of Object.entries({ png: 'png', jpg: 'jpeg', jpeg: 'jpeg', webp: 'webp' })) {
    for (const url of [
      `/tiles/Photo/${TILE}.${extension}`,
      restUrl(layerNamed(capabilities, 'Photo'), [ZOOM, COLUMN, ROW], `image/${format}`),
    ]) {
      const { headers, rawPayload } = await get(url);
      t.equal(headers['content-type'], `image/${format}`);
      t.match(await sharp(rawPayload).metadata(), { format, width: 256, hasAlpha: format !== 'jpeg' });
    }
  }
});

t.test('a tile with no imagery is transparent', async (t) => {
  t.same(coloursOf(await picture('/tiles/Photo/16/0/0.png')), ['0,0,0,0']);
});

t.test('tiles of a grid join into one map, labels and all', async (t) => {
  for (const STYLES of ['UtmGrid', 'GeoGrid']) {
    for (const [zoom, column, row] of [
      [ZOOM, 15_000, 23_000],
      [6, 14, 21],
    ]) {
      const tiles = [];
      for (let index = 0; index < 4; index++) {
        const [x, y] = [column + (index % 2), row + (index >> 1)];
        // By XYZ on one diagonal, and by tiled WMS on the other.
        tiles.push(
          await (index % 3 === 0
            ? picture(`/tiles/Photo/${zoom}/${x}/${y}.png?style=${STYLES}`)
            : map({ ...wmsView(zoom, x, y, 1), STYLES, TILED: 'true' })),
        );
      }
      const halfRows = Array.from({ length: 1024 }, (_, index) => {
        const start = ((index >> 1) % 256) * 1024;
        return tiles[(index % 2) + 2 * (index >> 9)].data.subarray(start, start + 1024);
      });
      const stitched = { data: Buffer.concat(halfRows) };
      const wholeWith = (TILED) => map({ ...wmsView(zoom, column, row, 2), STYLES, TILED });
      t.ok(
        difference(alphas(stitched), alphas(await wholeWith('true'))).max < 64,
        `${STYLES} at zoom ${zoom}`,
      );
      t.ok(
        difference(alphas(stitched), alphas(await wholeWith('false'))).max > 200,
        'with no labels at the edges',
      );
    }
  }
});

t.test("the matrix set is Web Mercator's", async (t) => {
  const matrices = capabilities.all('TileMatrix').filter((matrix) => matrix.first('ScaleDenominator'));
  t.equal(matrices.length, 25);
  for (const [zoom, matrix] of matrices.entries()) {
    t.ok(Math.abs(matrix.first('ScaleDenominator').text * 2 ** zoom - 559_082_264.0287178) < 1e-3);
    t.same([matrix.first('ows:Identifier').text, matrix.first('MatrixWidth').text].map(Number), [
      zoom,
      2 ** zoom,
    ]);
  }
});

t.test("a layer's limits hold its imagery and no more, up to the zoom that loses no detail", async (t) => {
  const layer = layerNamed(capabilities, 'Photo');
  const limits = layer.all('TileMatrixLimits').at(-1);
  const [zoom, left, top, right, bottom] = [
    'TileMatrix',
    'MinTileCol',
    'MinTileRow',
    'MaxTileCol',
    'MaxTileRow',
  ].map((name) => Number(limits.first(name).text));
  const hasImagery = async (column, row) =>
    coloursOf(await picture(restUrl(layer, [zoom, column, row]))).length > 1;
  t.equal(zoom, 17);
  t.same([await hasImagery(left, top), await hasImagery(right, bottom)], [true, true]);
  for (const outside of [
    [left - 1, top],
    [left, top - 1],
    [right + 1, bottom],
    [right, bottom + 1],
  ])
    t.notOk(await hasImagery(...outside));
  t.notOk(layerNamed(capabilities, 'Pole'), 'and imagery at a pole has no tiles');
});

t.test('the capabilities are also at the addresses that GDAL and QGIS try', async (t) => {
  for (const query of [
    '',
    '?SERVICE=WMTS&REQUEST=GetCapabilities&AcceptVersions=2.0.0,1.0.0',
    '?SERVICE=WMS&REQUEST=GetCapabilities',
  ])
    t.equal(readXml((await get(`/wmts${query}`)).body).name, 'Capabilities');
});

t.test('WMTS exceptions', async (t) => {
  for (const [change, status, code] of [
    [{ LAYER: 'None' }, 400, 'InvalidParameterValue'],
    [{ LAYER: undefined }, 400, 'MissingParameterValue'],
    [{ STYLE: 'Plaid' }, 400, 'InvalidParameterValue'],
    [{ FORMAT: 'image/gif' }, 400, 'InvalidParameterValue'],
    [{ SERVICE: 'WMS' }, 400, 'InvalidParameterValue'],
    [{ VERSION: '2.0.0' }, 400, 'InvalidParameterValue'],
    [{ TILEMATRIXSET: 'WorldCRS84Quad' }, 400, 'InvalidParameterValue'],
    [{ TILEMATRIX: 25 }, 400, 'InvalidParameterValue'],
    [{ TILEROW: 65_536 }, 400, 'TileOutOfRange'],
    [{ TILECOL: -1 }, 400, 'TileOutOfRange'],
    [{ ACCEPTVERSIONS: '2.0.0', REQUEST: 'GetCapabilities' }, 400, 'VersionNegotiationFailed'],
    [{ REQUEST: 'GetLegendGraphic' }, 501, 'OperationNotSupported'],
  ]) {
    const { statusCode, headers, body } = await get(mapUrl({ ...KVP, ...change }, '/wmts'));
    t.same([statusCode, headers['cache-control']], [status, 'no-store']);
    t.match(exceptionIn(body), { code, locator: Object.keys(change)[0] });
  }
  const { statusCode, body } = await get('/wmts/1.0.0/Photo/default/WebMercatorQuad/1/2/0.png');
  t.same([statusCode, exceptionIn(body).code], [404, 'TileOutOfRange']);
});

t.test('XYZ errors are plain text: 404 for the path, and 400 for the query', async (t) => {
  for (const [path, status, advice] of [
    ['%3Cb%3E/0/0/0.png', 404, '"<b>", which is not a layer'],
    ['None.json', 404, 'which is not a layer'],
    ['Photo/25/0/0.png', 404, 'from 0 to 24'],
    ['Photo/1/2/0.png', 404, 'from 0 to 1'],
    ['Photo/0/0/0.gif', 404, 'image/png, image/jpeg, image/webp'],
    ['Photo/0/0/0@3x.png', 404, 'with @2x'],
    ['Photo/0/0/0.png?style=Plaid', 400, 'not a style'],
    ['Photo.json?format=gif', 400, 'image/png'],
  ]) {
    const { statusCode, headers, body } = await get(`/tiles/${path}`);
    t.same(
      [statusCode, headers['content-type'], headers['cache-control']],
      [status, 'text/plain; charset=utf-8', 'no-store'],
    );
    t.match(body, advice);
  }
});

t.test('TileJSON', async (t) => {
  const { bounds, center, ...rest } = (await get('/tiles/photo.json', { host: 'maps.test' })).json();
  const tiles = ['http://maps.test/tiles/Photo/{z}/{x}/{y}.png'];
  t.strictSame(rest, {
    tilejson: '3.0.0',
    name: 'Photo',
    scheme: 'xyz',
    tiles,
    tileSize: 256,
    minzoom: 0,
    maxzoom: 17,
  });
  t.same(
    [...bounds, ...center].map((degrees) => Number(degrees.toFixed(3))),
    [-93, 46.954, -92.995, 46.957, -92.997, 46.955, 17],
  );
  t.match(
    (await get('/tiles/Photo.json?format=jpg&style=geogrid')).json().tiles[0],
    /{y}\.jpg\?style=GeoGrid$/,
  );
  t.same((await get('/tiles/World.json')).json().bounds.map(Math.round), [-180, -85, 180, 85]);
});

t.test("an odd name survives every template, and a layer's texts stay text", async (t) => {
  const name = 'ns:Zürich_1.5';
  const { tiles, description, attribution } = (await get(`/tiles/${encodeURIComponent(name)}.json`)).json();
  const layer = layerNamed(capabilities, name);
  for (const url of [tiles[0].replace('{z}/{x}/{y}', '12/2145/1434'), restUrl(layer, [12, 2145, 1434])])
    t.ok(coloursOf(await picture(url)).includes('90,90,90,255'), url);
  t.same([description, layer.first('ows:Abstract').text], [AWKWARD_TEXT, AWKWARD_TEXT]);
  t.match(attribution, /^&lt;b&gt;A &amp; B&lt;\/b&gt; &amp;amp;[^<>"']*$/, 'web maps take this one as HTML');
});

t.test("WMTS answers Cesium's pick as WMS does, and says so in its capabilities", async (t) => {
  const pick = (more) =>
    get(
      `/wmts?${new URLSearchParams({ ...KVP, REQUEST: 'GetFeatureInfo', infoformat: 'application/json', ...more })}`,
    );
  const info = {
    REQUEST: 'GetFeatureInfo',
    QUERY_LAYERS: 'Photo',
    INFO_FORMAT: 'application/json',
    X: 20,
    Y: 10,
  };
  const { features } = (await pick({ i: 20, j: 10 })).json();
  t.match(features, [{ properties: { source: 'photo.png' } }]);
  t.same(features, (await get(mapUrl({ ...wmsView(ZOOM, COLUMN, ROW, 1), ...info }))).json().features);
  t.match(exceptionIn((await pick({ i: 256, j: 0 })).body), { code: 'PointIJOutOfRange', locator: 'I' });
  t.ok(layerNamed(capabilities, 'Photo').texts('InfoFormat').includes('application/json'));
});

t.test('TileJSON centres on imagery across 180 degrees, and has every zoom for a grid', async (t) => {
  const [longitude, latitude, zoom] = (await get('/tiles/Dateline.json')).json().center;
  t.same([Math.abs(Math.round(longitude)), Math.round(latitude * 10), zoom > 2], [180, -165, true]);
  t.equal((await get('/tiles/Photo.json')).json().maxzoom, 17);
  t.equal((await get('/tiles/Photo.json?style=UtmGrid')).json().maxzoom, 24);
});
