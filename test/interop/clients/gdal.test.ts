import { writeFileSync } from 'node:fs';
import t from 'tap';
import { mapUrl } from '../../support/map-server.js';
import { coloursOf, decode, difference } from '../../support/pictures.js';
import { scratchPath } from '../../support/scratch.js';
import { run } from '../support/environment.js';
import { assertShowsNaip, NAIP_BOX, naipView, serveNaip } from '../support/imagery.js';

const url = await serveNaip(t);
const [utm, lonLat] = ['EPSG:26914', 'EPSG:4326'].map((srs) => naipView(srs));

function infoOf(dataset) {
  return JSON.parse(run('gdalinfo', ['-json', dataset]));
}

function subdataset(service, pattern) {
  return Object.values(infoOf(service).metadata.SUBDATASETS).find((name) => pattern.test(name));
}

function translated(dataset, { box: [west, south, east, north], width, height }) {
  const path = scratchPath('map.tif');
  const window = ['-projwin', west, north, east, south, '-outsize', width, height];
  run('gdal_translate', ['-r', 'bilinear', ...window, dataset, path]);
  return path;
}

function description({ version, srs, box: [west, south, east, north], width, height }) {
  const key = version === '1.3.0' ? 'CRS' : 'SRS';
  const order = version === '1.3.0' && srs === 'EPSG:4326' ? 'yxYX' : 'xyXY';
  return `<GDAL_WMS>
    <Service name="WMS">
      ${version ? `<Version>${version}</Version>` : ''}
      <ServerUrl>${url}/wms</ServerUrl><Layers>DOQ</Layers><${key}>${srs}</${key}><BBoxOrder>${order}</BBoxOrder>
      <ImageFormat>image/png</ImageFormat><Transparent>TRUE</Transparent>
    </Service>
    <DataWindow>
      <UpperLeftX>${west}</UpperLeftX><UpperLeftY>${north}</UpperLeftY>
      <LowerRightX>${east}</LowerRightX><LowerRightY>${south}</LowerRightY>
      <SizeX>${width}</SizeX><SizeY>${height}</SizeY>
    </DataWindow>
    <BandsCount>4</BandsCount>
  </GDAL_WMS>`;
}

async function download(parameters, name) {
  const path = scratchPath(name);
  writeFileSync(path, Buffer.from(await (await fetch(url + mapUrl(parameters))).arrayBuffer()));
  return path;
}

function requestFor({ srs, box, width, height }) {
  return { LAYERS: 'DOQ', SRS: srs, BBOX: box, WIDTH: width, HEIGHT: height };
}

t.test('the WMS driver finds the layer in the capabilities', async (t) => {
  const layer = subdataset(`WMS:${url}/wms`, /LAYERS=DOQ/);
  const { lowerLeft, upperRight } = infoOf(layer).cornerCoordinates;
  t.same([...lowerLeft, ...upperRight], NAIP_BOX);
  await assertShowsNaip(t, translated(layer, utm), utm);
});

t.test('the WMS driver reads a description: 1.1.0 by default, and 1.3.0 with latitude first', async (t) => {
  await assertShowsNaip(t, translated(description(utm), utm), utm);
  await assertShowsNaip(t, translated(description({ ...lonLat, version: '1.3.0' }), lonLat), lonLat);
});

t.test('full, partial and empty blocks have the same bands', async (t) => {
  const view = {
    srs: 'EPSG:26914',
    box: [486_000, 5_206_000, 495_216, 5_209_072],
    width: 3072,
    height: 1024,
  };
  const picture = await decode(translated(description(view), view));
  const alphas = [0, 1023, 1500, 1540, 2048, 3071].map((column) => picture.at(column, 500)[3]);
  t.same(alphas, [255, 255, 255, 0, 0, 0]);
});

t.test("a pixel of GDAL's full size, some micrometres wide, has the ground's colour", async (t) => {
  const layer = subdataset(`WMS:${url}/wms`, /LAYERS=DOQ/);
  const printed = run('gdallocationinfo', ['-geoloc', layer, 488_002, 5_207_002]);
  const values = [...printed.matchAll(/Value: (\d+)/g)].map(([, value]) => Number(value));
  const pixel = { srs: 'EPSG:26914', box: [488_000, 5_207_000, 488_004, 5_207_004], width: 1, height: 1 };
  const { data } = await decode(await download(requestFor(pixel), 'pixel.png'));
  t.equal(values.length, 3);
  t.ok(difference({ data: values }, { data: data.subarray(0, 3) }).max <= 2, `${values}`);
  t.match(printed, /<LocationInfo>.*<terrawms:easting>488002</s, 'and GetFeatureInfo answers in GML');
});

t.test('OGR reads the GML and the GeoJSON of GetFeatureInfo', async (t) => {
  const request = { ...requestFor(lonLat), REQUEST: 'GetFeatureInfo', QUERY_LAYERS: 'DOQ', X: 200, Y: 150 };
  for (const [INFO_FORMAT, name] of [
    ['application/vnd.ogc.gml', 'info.gml'],
    ['application/json', 'info.json'],
  ]) {
    const printed = run('ogrinfo', ['-al', '-q', await download({ ...request, INFO_FORMAT }, name)]);
    t.match(printed, /POINT \(-99\.1549\d* 47\.0199\d*\)/);
    t.match(printed, 'source (String) = m_4709963_se_14_1_20200831.tif');
  }
});

t.test('the WMTS driver, from the REST document, the KVP request and the bare address', async (t) => {
  // On whole pixels of zoom 15 and across several tiles, since GDAL rounds a window to the level that it reads.
  const edge = (pixels) => (pixels / 2 ** 22 - 1) * Math.PI * 6_378_137;
  const [left, top] = [7357 * 256 + 100, 11_521 * 256 + 100];
  const box = [edge(left), -edge(top + 300), edge(left + 400), -edge(top)];
  const view = { srs: 'EPSG:3857', box, width: 400, height: 300 };
  for (const path of ['/1.0.0/WMTSCapabilities.xml', '?SERVICE=WMTS&REQUEST=GetCapabilities', '']) {
    const layer = subdataset(`WMTS:${url}/wmts${path}`, /layer=DOQ,style=default/);
    await assertShowsNaip(t, translated(`${layer},zoom_level=15`, view), view);
  }
});

t.test('a GeoTIFF has the system and the place that were asked for', async (t) => {
  const cases = [
    ['EPSG:26914', 26914],
    ['EPSG:4326', 4326],
    ['EPSG:4269', 4269],
    ['EPSG:2266', 2266],
    ['EPSG:4326', 4326, 'CRS:84'],
    ['EPSG:3857', 3857, 'EPSG:102100'],
  ];
  for (const [srs, code, SRS = srs] of cases) {
    const view = naipView(srs);
    const path = await download({ ...requestFor(view), SRS, FORMAT: 'image/tiff' }, 'map.tif');
    const { coordinateSystem, geoTransform, bands } = infoOf(path);
    const [west, south, east, north] = view.box;
    t.match(coordinateSystem.wkt, new RegExp(`ID\\["EPSG",${code}\\]\\]$`), SRS);
    const expected = [west, (east - west) / view.width, 0, north, 0, (south - north) / view.height];
    t.ok(geoTransform.every((value, index) => Math.abs(value - expected[index]) < 1e-8));
    t.same(
      bands.map((band) => band.colorInterpretation),
      ['Red', 'Green', 'Blue'],
    );
    await assertShowsNaip(t, path, view);
  }
});

t.test('a transparent GeoTIFF of several strips has the pixels of the PNG', async (t) => {
  const view = {
    srs: 'EPSG:26914',
    box: [485_000, 5_205_000, 492_000, 5_210_000],
    width: 1401,
    height: 1001,
  };
  const request = { ...requestFor(view), TRANSPARENT: 'TRUE' };
  const tiff = await download({ ...request, FORMAT: 'image/geotiff' }, 'map.tif');
  const copy = scratchPath('copy.png');
  run('gdal_translate', [tiff, copy]);
  const png = await decode(await download(request, 'map.png'));
  t.equal(infoOf(tiff).bands[3].colorInterpretation, 'Alpha');
  t.same(
    coloursOf(png, (column) => column < 100),
    ['0,0,0,0'],
  );
  t.equal(difference(await decode(copy), png).max, 0);
});
