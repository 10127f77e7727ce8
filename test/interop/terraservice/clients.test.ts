import { readdirSync, readFileSync } from 'node:fs';
import t from 'tap';
import { startServer, terrawms } from '../../support/cli.js';
import { decode, difference } from '../../support/pictures.js';
import { scratchPath } from '../../support/scratch.js';
import { PYTHON, reference, run } from '../support/environment.js';

// Importing a whole topographic sheet takes most of it.
t.setTimeout(300_000);

const store = scratchPath('store.db');
const gazetteer = readdirSync(reference('data/gazetteer')).map((name) => reference('data/gazetteer', name));
const imported = await terrawms(['places', 'import', '--store', store, ...gazetteer]);
const sheet = reference('data/imagery/drg/drgncimq1942.tif');
await terrawms([
  'import',
  sheet,
  '--store',
  store,
  '--layer',
  'DRG',
  '--srs',
  'EPSG:26915',
  '--date',
  '1977-01-02',
]);
const { url } = await startServer(t, ['serve', '--store', store]);

const rowsOf = (name, separator) =>
  readFileSync(reference('data/gazetteer', name), 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(separator));
const isInRect = (lon, lat) => lon >= -93 && lon <= -92.8 && lat >= 47.4 && lat <= 47.5;
const TOWNS_IN_RECT = [
  ...rowsOf('DomesticNames_MN.txt', '|').filter(
    (row) => row[2] === 'Populated Place' && !row[1].endsWith('(historical)') && isInRect(row[16], row[15]),
  ),
  ...rowsOf('geonames_cities15000_US.txt', '\t').filter((row) => isInRect(row[5], row[4])),
]
  .map((row) => row[1])
  .sort();

const fetchBytes = async (path) => Buffer.from(await (await fetch(url + path)).arrayBuffer());

function callAll(path, wsdl) {
  const picturePath = scratchPath('recipe.png');
  const output = run(PYTHON, ['test/interop/terraservice/zeep-client.py', url + path, wsdl, picturePath]);
  return { bindings: JSON.parse(output), picturePath };
}

function soapBindingsOf(t, bindings, operationCount) {
  const soap = Object.entries(bindings).filter(([name]) => name.includes('Soap'));
  t.ok(soap.length > 0);
  for (const [name, { operations, results, fault }] of soap) {
    t.same(
      [operations.length, Object.keys(results).sort()],
      [operationCount, operations],
      `${name}: every operation was called`,
    );
    t.match(fault, name.endsWith('12') ? /^soap:Sender .*Lat is "99"/ : /^soap:Client .*Lat is "99"/);
  }
  return soap.map(([, { results }]) => results);
}

t.test('every row of the real gazetteers is read', async (t) => {
  t.match(
    imported,
    /DomesticNames_MN.txt: 20,083 places added\..*VA_Bath.txt: 520 places added\..*2,954 places added\./s,
  );
  const first = async (text) =>
    (await (await fetch(`${url}/places?q=${text}`)).json()).features[0].properties;
  t.match(await first('Boston'), { state: 'Massachusetts' });
  t.match(await first('st paul'), { name: 'Saint Paul', state: 'Minnesota' });
  t.match(await first('Warm Springs, Virginia'), { type: 'town', country: 'United States' });
});

for (const [path, original] of [
  ['/TerraService.asmx', 'TerraService.v1.wsdl'],
  ['/TerraService2.asmx', 'TerraService2.msrmaps.wsdl'],
]) {
  for (const wsdl of [reference('terraservice', original), `${url + path}?WSDL`]) {
    t.test(`zeep at ${path}, bound to ${wsdl.startsWith(url) ? 'our WSDL' : original}`, async (t) => {
      const { bindings, picturePath } = callAll(path, wsdl);
      const point = { Lon: Math.fround(-92.937_69), Lat: Math.fround(47.427_15) };
      const utm = run('gdaltransform', ['-s_srs', 'EPSG:4326', '-t_srs', 'EPSG:32615'], {
        input: `${point.Lon} ${point.Lat}\n`,
      });
      const [easting, northing] = utm.split(' ').map(Number);
      const meta = {
        Id: { Scene: 15, X: Math.floor(easting / 6400), Y: Math.floor(northing / 6400) },
        TileExists: true,
        Capture: '1977-01-02',
      };
      for (const results of soapBindingsOf(t, bindings, 16)) {
        const { X, Y } = results.ConvertLonLatPtToUtmPt;
        t.ok(Math.hypot(X - easting, Y - northing) < 0.001, 'as GDAL projects it');
        t.ok(Math.abs(results.ConvertUtmPtToLonLatPt.Lat - point.Lat) < 1e-10);
        t.same(results.GetPlaceListInRect.map(({ Place }) => Place.City).sort(), TOWNS_IN_RECT);
        t.match(results, {
          ConvertPlaceToLonLatPt: point,
          ConvertLonLatPtToNearestPlace: /^Hibbing, Minnesota, United States$/,
          GetPlaceFacts: { Population: 16_361, AvailableThemeMask: path.includes('2') ? 2 : ['Topo'] },
          GetPlaceList: { length: 3, 0: { Place: { City: 'Hibbing' }, PlaceTypeId: 'CityTown' } },
          CountPlacesInRect: TOWNS_IN_RECT.length,
          GetTheme: { Name: 'Topo', LoScale: 'Scale32m', ProjectionId: 'UtmNad83' },
          GetLatLonMetrics: [{ ThemeName: 'Topo' }],
          GetTileMetaFromLonLatPt: meta,
          GetTileMetaFromTileId: meta,
          GetAreaFromTileId: { Center: { TileMeta: meta } },
          GetAreaFromPt: { Center: { TileMeta: meta }, NearestPlace: /^Hibbing/ },
          GetAreaFromRect: { NorthWest: { TileMeta: { Id: { X: 78 } }, Offset: { XOffset: 25 } } },
        });
      }
      for (const [name, answers] of Object.entries(bindings).filter(([key]) => key.includes('Http'))) {
        t.match(answers, { places: [{ Place: { City: 'Hibbing' } }], theme: { Name: 'Topo' } }, name);
      }

      const query = `t=2&s=15&lon=${point.Lon}&lat=${point.Lat}`;
      const [recipe, served] = await Promise.all(
        [readFileSync(picturePath), await fetchBytes(`/GetImageArea.ashx?${query}&w=600&h=400`)].map(decode),
      );
      t.same([recipe.width, recipe.height], [600, 400]);
      // Both are JPEGs of a busy map, in blocks that lie differently. Any shift of one pixel differs far more.
      const shifted = (step) =>
        difference({ data: recipe.data.subarray(step) }, { data: served.data.subarray(0, -step) }).mean;
      const { mean } = difference(recipe, served);
      t.ok(
        mean < 6 && 2 * mean < Math.min(shifted(4), shifted(4 * 600)),
        `the classic recipe is off by ${mean}, against ${shifted(4)}`,
      );
    });
  }
}

for (const wsdl of [reference('terraservice/LandmarkService.wsdl'), `${url}/LandmarkService.asmx?WSDL`]) {
  t.test(
    `zeep at /LandmarkService.asmx, bound to ${wsdl.startsWith(url) ? 'our WSDL' : 'the original'}`,
    async (t) => {
      for (const results of soapBindingsOf(t, callAll('/LandmarkService.asmx', wsdl).bindings, 4)) {
        t.same(results.GetLandmarkPointsByRect.map(({ Name }) => Name).sort(), TOWNS_IN_RECT);
        t.match(results, {
          GetLandmarkTypes: { length: 17 },
          CountOfLandmarkPointsByRect: TOWNS_IN_RECT.length,
          CountOfLandmarkShapesByRect: 0,
        });
      }
    },
  );
}

t.test("every URL that TerraServer's clients sent", async (t) => {
  const lines = readFileSync(reference('terraservice/urls.tsv'), 'utf8').trim().split('\n');
  for (const path of lines.filter((line) => !line.startsWith('#')).map((line) => line.split('\t')[1])) {
    const response = await fetch(url + path);
    const body = Buffer.from(await response.arrayBuffer());
    const answer = `${response.status} ${response.headers.get('content-type')}`;
    const query = new URLSearchParams(path.toLowerCase().split('?')[1]);
    if (/capabilities\.ashx/.test(path)) {
      t.match(
        `${answer} ${body}`,
        /^200 application\/vnd.ogc.wms_xml .*<WMT_MS_Capabilities version="1.1.1"/s,
        path,
      );
    } else if (/\.asmx/.test(path)) {
      t.match(
        `${answer} ${body}`,
        query.has('wsdl') ? /^200 text\/xml.*<wsdl:definitions/s : /^200 text\/html/,
        path,
      );
    } else {
      const { width, height } = await decode(body);
      const size = ['width', 'height'].map((key) => query.get(key) ?? query.get(key[0]) ?? 200);
      const format = query.get('format')?.replace('image/', '') ?? 'jpeg';
      t.equal(`${answer} ${width},${height}`, `200 image/${format} ${size}`, path);
    }
  }
});
