import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { importPlaces } from '../../gazetteer/read/import-places.js';
import { scratchPath } from '../support/scratch.js';

async function read(content, { path = scratchPath('places.txt'), ...options } = {}) {
  writeFileSync(path, content);
  const result = { places: [], bad: [], notes: [] };
  const writer = {
    async add(places) {
      for await (const place of places) result.places.push(place);
    },
  };
  await importPlaces(writer, path, options, {
    badRow: (where, { message }) => result.bad.push(`${where}: ${message}`),
    note: (sentence) => result.notes.push(sentence),
  });
  return result;
}

const PLAIN = 'name,longitude,latitude,population\nŠibenik,15.875,43.75,34302\nLa Paz,-68.125,-16.5,\n';

t.test('CSV as spreadsheets save it', async (t) => {
  const { places: expected } = await read(PLAIN);
  t.match(expected, [
    { name: 'Šibenik', lonLat: [15.875, 43.75], population: 34_302, type: 'town' },
    { name: 'La Paz', lonLat: [-68.125, -16.5], population: null, type: 'other' },
  ]);
  const variants = {
    'byte-order mark and CRLF': `\ufeff${PLAIN.replaceAll('\n', '\r\n')}`,
    'old Mac line ends': PLAIN.replaceAll('\n', '\r'),
    'UTF-16 with tabs': Buffer.from(`\ufeff${PLAIN.replaceAll(',', '\t')}`, 'utf16le'),
    'Windows-1252': Buffer.from(PLAIN.replace('Š', '\x8a'), 'latin1'),
    'semicolons and decimal commas':
      'sep=;\nOrt;Breite;Länge;Einwohner\nŠibenik;43,75;15,875;34.302\nLa Paz;−16,5;-68,125;\n',
    'quoted decimal commas':
      'Name,Lon,Lat,Pop\n"Šibenik","15,875","43,75","34,302"\nLa Paz, "-68,125", "-16,5",n/a\n',
    'a title, empty rows and a margin':
      'Our towns, 2020,,\n,,,\n,Place Name,Lat. (WGS 84),LONG_DD,Population,\n,Šibenik,43.75,15.875,34 302,\n,,,,,\n,La Paz,-16.5,-68.125,,\n',
    'minutes and hemispheres':
      'name|x|y|pop\nŠibenik|15°52\'30"E|N 43 45|34302.0\nLa Paz|68.125° W|-16:30:00|0\n',
    'two files joined': PLAIN.replace('La Paz', 'name,longitude,latitude,population\nLa Paz'),
  };
  for (const [name, content] of Object.entries(variants)) {
    const { places, bad } = await read(content);
    t.same({ places, bad }, { places: expected, bad: [] }, name);
  }
});

t.test('code pages', async (t) => {
  const cyrillic = Buffer.from('name,lon,lat\n\xcc\xee\xf1\xea\xe2\xe0,37.6,55.7', 'latin1');
  await t.rejects(read(cyrillic), /not in UTF-8.*--encoding/);
  t.match((await read(cyrillic, { encoding: 'windows-1251' })).places, [{ name: 'Москва' }]);
  t.match((await read(Buffer.from('name,lon,lat\nK\xf6ln,7,51', 'latin1'))).notes, [/Windows-1252/]);
  t.match(await read(Buffer.concat([Buffer.from(PLAIN), Buffer.from('K\xf6ln,7,51', 'latin1')])), {
    places: [{ name: 'Šibenik' }],
    bad: [/^line 4: .*damaged character/],
  });
});

t.test('a bad row is reported with its line, and the rest are read', async (t) => {
  const rows = [
    'name,lon,lat,pop,notes',
    'First,101,2,,"two\r\nlines"',
    '',
    ',1,2',
    'Blank,,2',
    'Swapped,47,-92.9',
    'Metres,500000,4760000',
    'Commas,1,5,2,5,9',
    'Words,1,north',
    'Wrong side,1N,2E',
    'Minutes,1 75,2',
    'Nowhere,0,0',
    'Half,1,2,1.5',
    'Last,3,4',
  ];
  const { places, bad } = await read(rows.join('\r\n'));
  t.same(
    places.map(({ name }) => name),
    ['First', 'Last'],
  );
  t.match(bad, [
    /^line 5: it has no name/,
    /^line 6: it has no longitude/,
    /^line 7: the latitude -92.9 .* swapped/,
    /^line 8: the longitude 500000 .* metres/,
    /^line 9: it has 6 cells/,
    /^line 10: the latitude "north"/,
    /^line 11: the longitude "1N"/,
    /^line 12: the longitude "1 75"/,
    /^line 13: its position is 0, 0/,
    /^line 14: the population "1.5"/,
  ]);
});

t.test('files that cannot be read', async (t) => {
  await t.rejects(read('name,lon,lat\nA,1,2\n"B,1,2\nC,1,2\n'), /line 3 opens a quote/);
  await t.rejects(read('name,lon,lat\nA,1,2\n"B,1,2\nC,1,2\n"D",1,2\n'), /line 3 opens a quote/);
  await t.rejects(read('name,easting,northing\nA,1,2'), /no header with .* "name,easting,northing"/);
  await t.rejects(read('name,lon,lat\n'), /no usable place/);
  await t.rejects(read('PK\x03\x04...'), /Unzip it/);
  await t.rejects(read('{"type": "FeatureCollection",\n"features": [],}'), /not valid JSON at line 2/);
  await t.rejects(read('{"type": "Topology"}'), /not a GeoJSON Feature/);
});

t.test('GNIS with its headings written as words', async (t) => {
  const row = '\n659197|Hibbing|Populated Place|Minnesota|472538N|47.4271|-92.9377\n';
  const header = 'Feature ID|Feature Name|Feature Class|State Name|Prim Lat DMS|Prim Lat Dec|Prim Long Dec';
  const asWords = await read(header + row);
  t.match(asWords.places, [
    { origin: 'gnis', originId: '659197', name: 'Hibbing', state: 'Minnesota', country: 'US', type: 'town' },
  ]);
  t.same(asWords.places[0].lonLat, [-92.9377, 47.4271]);
  t.same(asWords, await read(header.toLowerCase().replaceAll(' ', '_') + row));
});

t.test('GNIS that another program has saved again', async (t) => {
  const { places, bad } = await read(
    'feature_id,feature_name,state_name,prim_lat_dec,prim_long_dec\n' +
      '659197.0,Hibbing,MINNESOTA,47.4271,-92.9377\n659197.5,Halfway,Minnesota,47,-92\n',
  );
  t.match(places, [{ originId: /^659197$/, country: 'US' }]);
  t.same(bad, ['line 3: its id is not a number']);
});

t.test('GNIS, in both layouts', async (t) => {
  const current = await read(
    'feature_id|feature_name|feature_class|state_name|map_name|prim_lat_dms|prim_lat_dec|prim_long_dec|source_lat_dec\n' +
      '1|"Old Mill|Populated Place|Iowa|Quad|430000N|43.0|-93.5|0.0\n' +
      '2|Gone (historical)|Populated Place|Iowa|Quad||43.1|-93.5|\n' +
      '3|Lost|Lake|Iowa|Quad||0.0|0.0|\n' +
      '4|Border Creek|Stream|Manitoba|Quad||49.1|-98|\n',
  );
  t.match(current, {
    places: {
      length: 3,
      0: {
        origin: 'gnis',
        originId: '1',
        name: '"Old Mill',
        type: 'town',
        country: 'US',
        lonLat: [-93.5, 43],
      },
      1: { type: 'locale' },
      2: { type: 'river', country: 'CA' },
    },
    bad: { length: 0 },
    notes: [/position GNIS does not know/],
  });
  const old = await read(
    'FEATURE_ID|FEATURE_NAME|FEATURE_CLASS|STATE_ALPHA|PRIM_LAT_DEC|PRIM_LONG_DEC\n7|Knob|Summit|VA|38|-80\n',
  );
  t.match(old.places, [{ originId: '7', state: 'VA', country: 'US', type: 'mountain', lonLat: [-80, 38] }]);
});

t.test('GeoNames', async (t) => {
  const row = (id, name, latitude, code, country, state, population) =>
    [
      id,
      name,
      name,
      'a,"b;c',
      latitude,
      11.5,
      ...code.split('.'),
      country,
      '',
      state,
      '',
      '',
      '',
      population,
      '',
      5,
      'UTC',
      '2020-01-01',
    ].join('\t');
  const dump = [
    row(1, 'Bad', '', 'P.PPL', 'DE', '02', 0),
    row(2, 'Dorf', 48.1, 'P.PPLA', 'DE', '02', 900),
    row(3, 'Vlei', -22, 'H.LK', 'NA', '00', 0),
  ].join('\n');
  t.match(await read(dump), {
    places: [
      { origin: 'geonames', originId: '2', state: /^$/, type: 'town', population: 900, lonLat: [11.5, 48.1] },
      { country: 'NA', type: 'lake', population: null },
    ],
    bad: [/^line 1: it has no latitude/],
    notes: [/admin1CodesASCII.txt/],
  });
  const path = scratchPath('DE.txt');
  writeFileSync(join(dirname(path), 'admin1CodesASCII.txt'), 'DE.02\tBavaria\tBavaria\t1\n');
  t.equal((await read(dump, { path })).places[0].state, 'Bavaria');
});

t.test('GeoJSON', async (t) => {
  const feature = (properties, type, coordinates) => ({
    type: 'Feature',
    properties,
    geometry: { type, coordinates },
  });
  const features = [
    feature({ NAME: 'Ames', ADM1NAME: 'Iowa', pop_max: 58_965 }, 'Point', [-93.61, 42.03, 287]),
    feature({ name: 'Road' }, 'LineString', [
      [0, 0],
      [1, 1],
    ]),
    feature(null, 'Point', [1, 1]),
    null,
  ];
  t.match(await read(JSON.stringify({ type: 'FeatureCollection', features })), {
    places: [{ name: 'Ames', state: 'Iowa', population: 58_965, lonLat: [-93.61, 42.03] }],
    bad: [/^feature 2: .*LineString/, /^feature 3: it has no name/, /^feature 4: .*missing/],
  });
  const crs = { properties: { name: 'urn:ogc:def:crs:EPSG::26915' } };
  const { places } = await read(
    JSON.stringify({ ...feature({ name: 'P' }, 'Point', [500_000, 4_760_814.796]), crs }),
  );
  t.same(
    places[0].lonLat.map((degrees) => degrees.toFixed(7)),
    ['-93.0000000', '43.0000000'],
  );
});

t.test('a hemisphere may be in a heading, or in a column of its own', async (t) => {
  for (const table of [
    'name,Longitude (W),Latitude (S)\nA,68.5,16.5',
    'name;Lon °W;lat_s\nA;68,5;16,5',
    'name,West longitude,Latitude [degrees south]\nA,68.5,16.5',
    'name,Longitude (E),Latitude (N)\nA,-68.5,-16.5',
    'name,Longitude (E/W),Latitude (N/S)\nA,-68.5,-16.5',
    'name,Longitude (W),Latitude (N)\nA,68.5 W,16.5 S',
    'name,lat,N/S,lon,E/W\nA,16.5,S,68.5,W',
    'Name;Breite;Länge;O/W\nA;-16,5;68,5;W',
    'Name;Breite;Länge (O)\nA;-16,5;-68,5',
    'nom;latitude;N/S;longitude;E/O\nA;16,5;S;68,5;O',
    'nombre,Latitud (S),Longitud (O)\nA,16.5,68.5',
    'nombre,latitud sur,longitud oeste\nA,16.5,68.5',
    'name,lat,,lon,\nA,16.5,South,68.5,west',
    'GPSLongitudeRef,lat_dir,name,lon,lat\nW,s,A,68.5,16.5',
    'name,lon,lat,wind,direction\nA,-68.5,-16.5,3,W',
  ]) {
    const { places } = await read(table);
    t.same(places[0].lonLat, [-68.5, -16.5], table);
  }
  const { bad } = await read('name,Longitude (W),lat\nA,68,1\nB,-68,1');
  t.match(bad, [/^line 3: the longitude -68 has both a minus and "W"/]);
});

t.test('a file with swapped columns is refused whole', async (t) => {
  await t.rejects(read('name,lon,lat\nBoston,42.4,-71.1\nDenver,39.7,-105'), /look swapped \(see line 3\)/);
});
