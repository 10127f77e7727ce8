import t from 'tap';
import { applyAffine } from '../../geo/affine.js';
import { findCrs } from '../../geo/crs-registry.js';
import { utmCrs } from '../../geo/utm.js';
import { ntv2, secondsEast, secondsNorth } from '../support/datum-grid.js';
import { metresBetween, readSource, UNPLACED, writeFiles, writeGeoTiff } from '../support/sources.js';
import { encodeTiff, placedAt } from '../support/tiff-writer.js';

const AFFINE = [500_000, 2, 0, 5_000_000, 0, -2];
const WORLD_FILE = '2.0\n0.0\n0.0\n-2.0\n500001.0\n4999999.0\n';
const ESRI_UTM =
  'PROJCS["NAD_1983_UTM_Zone_15N",GEOGCS["GCS_North_American_1983",DATUM["D_North_American_1983",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",-93.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]';

const cornerOf = ({ crs, pixelToCrs }) => crs.toLonLat(applyAffine(pixelToCrs, [0, 0]));

t.test('one ground, however it is written', async (t) => {
  const auxXml = `<PAMDataset><SRS>${ESRI_UTM.replaceAll('"', '&quot;')}</SRS><GeoTransform> 5.0e+05, 2, 0, 5e6, 0, -2</GeoTransform></PAMDataset>`;
  const utmKeys = { 1024: 1, 2048: 4269, 3072: 32767, 3076: 9001 };
  const spellings = {
    PixelIsArea: [{}],
    PixelIsPoint: [
      { geoKeys: { 1024: 1, 1025: 2, 3072: 26915 }, tiepoints: [0, 0, 0, 500_001, 4_999_999, 0] },
    ],
    'a tie point inside the image': [{ tiepoints: [10, 5, 0, 500_020, 4_999_990, 0] }],
    'a matrix': [{ scale: undefined, matrix: [2, 0, 0, 5e5, 0, -2, 0, 5e6, 0, 0, 0, 0, 0, 0, 0, 1] }],
    'a coded projection': [{ geoKeys: { ...utmKeys, 3074: 16015 } }],
    'a user-defined projection': [
      { geoKeys: { ...utmKeys, 3075: 1, 3080: [-93], 3082: [5e5], 3092: [0.9996] } },
    ],
    'ESRI WKT in a citation': [{ geoKeys: { 1024: 32767, 3073: `ESRI PE String = ${ESRI_UTM}` } }],
    'a world file and a .prj': [UNPLACED, { 'image.tfw': WORLD_FILE, 'image.prj': ESRI_UTM }],
    'sidecars in other cases and long forms': [
      UNPLACED,
      { 'IMAGE.TIFW': WORLD_FILE, 'Image.tif.PRJ': ESRI_UTM },
    ],
    'tags, which count before a world file': [{}, { 'image.wld': WORLD_FILE.replace('500001', '1') }],
    'an .aux.xml, which counts before tags': [placedAt(4326, 0, 0, 1), { 'image.tif.aux.xml': auxXml }],
  };
  for (const [name, [tags, sidecars]] of Object.entries(spellings)) {
    const { pixelToCrs, crs, srsCode, notes } = await readSource(writeGeoTiff(tags, sidecars));
    t.same(
      [pixelToCrs, crs.definition, srsCode, notes],
      [AFFINE, utmCrs(15).definition, 'EPSG:26915', []],
      name,
    );
  }
});

t.test('world files as editors and locales save them', async (t) => {
  const forms = [
    `\ufeff${WORLD_FILE.replaceAll('\n', '\r\n')}\x1a`,
    WORLD_FILE.replaceAll('\n', '\r'),
    WORLD_FILE.replaceAll('.', ',').replaceAll('\n', ' \t\n\n   '),
    '+2.0D+00 0 0 -.2e1 5.00001E5 4999999.',
    `${WORLD_FILE}Made with a scanner\n`,
    Buffer.from(`\ufeff${WORLD_FILE}`, 'utf16le'),
    Buffer.from(WORLD_FILE, 'utf16le').swap16(),
  ];
  const open = (text) => readSource(writeGeoTiff(UNPLACED, { 'image.tfw': text }), { srs: '26915' });
  for (const form of forms) t.same((await open(form)).pixelToCrs, AFFINE, JSON.stringify(String(form)));
  t.same(
    (await open('2\n0.5\n0.25\n-2\n100\n200')).pixelToCrs,
    [98.875, 2, 0.25, 200.75, 0.5, -2],
    'rotated',
  );
  await t.rejects(open('2\n0\n0\n-2\n500001'), /world file image.tfw cannot be used: it has 5 numbers/);
  await t.rejects(open(WORLD_FILE.replace('500001.0', '500.001,0')), /"500.001,0" is not a plain number/);
  await t.rejects(open('0\n0\n0\n0\n1\n1'), /no size/);
});

t.test('a file that cannot be placed says what is missing', async (t) => {
  const placedBy = (sidecars, options) => readSource(writeGeoTiff(UNPLACED, sidecars), options);
  await t.rejects(placedBy({}), /does not say where it lies.* image\.wld/);
  await t.rejects(
    placedBy({ 'image.tfw': WORLD_FILE }),
    /states no coordinate system.*500000, 4999940.* --srs/,
  );
  await t.rejects(placedBy({ 'image.tfw': '.1 0 0 -.1 7 45' }), /look like degrees, so try --srs EPSG:4326/);
  await t.rejects(
    placedBy({ 'image.tfw': WORLD_FILE }, { srs: 'EPSG:4326' }),
    /nowhere on earth in EPSG:4326/,
  );
  await t.rejects(placedBy({ 'image.tfw': WORLD_FILE }, { srs: 'EPSG:1' }), /--srs "EPSG:1" cannot be used/);
  await t.rejects(
    placedBy({ 'image.tfw': WORLD_FILE, 'image.prj': ESRI_UTM.slice(0, 99) }),
    /image.prj cannot be used.* --srs/,
  );
  await t.rejects(placedBy({ 'image.tif.aux.xml': '<PAMDataset>' }), /image.tif.aux.xml cannot be used/);
  await t.rejects(
    readSource(writeGeoTiff({ scale: undefined, tiepoints: Array(18).fill(1) })),
    /control points do not place it/,
  );
});

t.test('--srs overrides the file, and says so where they differ', async (t) => {
  const overridden = await readSource(writeGeoTiff({}), { srs: 'EPSG:26916' });
  t.same(
    [overridden.srsCode, overridden.notes],
    ['EPSG:26916', ["Took --srs in place of the file's own coordinate system, EPSG:26915."]],
  );
  t.same((await readSource(writeGeoTiff({}), { srs: ESRI_UTM })).notes, []);
});

t.test('a State Plane code in metres with coordinates in either foot', async (t) => {
  for (const [unit, metres] of [
    [9002, 0.3048],
    [9003, 1200 / 3937],
  ]) {
    const source = await readSource(
      writeGeoTiff({
        ...placedAt(0, 2_250_000, 1_377_000, 5),
        geoKeys: { 1024: 1, 3072: 26967, 3076: unit },
      }),
    );
    t.ok(
      metresBetween(
        cornerOf(source),
        findCrs('EPSG:26967').toLonLat([2_250_000 * metres, 1_377_000 * metres]),
      ) < 0.001,
    );
    t.equal(source.srsCode, undefined);
  }
});

t.test('grads from the Paris meridian', async (t) => {
  const source = await readSource(writeGeoTiff(placedAt(4807, 0, 54, 0.001)));
  t.ok(metresBetween(cornerOf(source), [2.33722917, 48.6]) < 70, 'no farther than the datum shift');
});

t.test('datums', async (t) => {
  const nad27 = await readSource(writeGeoTiff(placedAt(4267, -110.045977, 33.081801, 1e-4)));
  t.ok(metresBetween(cornerOf(nad27), [-110.0466177, 33.0818596]) < 10);
  t.match(nad27.notes, [/Shifted NAD27 .* about 7 m; --datum-grid/]);

  const utm = '+proj=utm +zone=15';
  const read = (srs) => readSource(writeGeoTiff({ geoKeys: undefined }), { srs });
  await t.rejects(read(`${utm} +ellps=bessel`), /no known shift.* --datum-grid.* \+towgs84/);
  await t.rejects(read('EPSG:2008'), /NAD27\(CGQ77\), has no known shift/);
  t.match((await read(`${utm} +ellps=bessel +towgs84=1,2,300`)).notes, [/Shifted its datum/]);
  t.match((await read(`${utm} +ellps=GRS80`)).notes, [/Took its datum for WGS 84/]);
  const astray = await readSource(writeGeoTiff(placedAt(4277, 100, 10, 1e-4)));
  t.same([cornerOf(astray), astray.srsCode], [[100, 10], 'EPSG:4326']);
  t.match(astray.notes, [/far from where its datum, OSGB36, is used/]);
});

/** Three nodes by two over 94 to 92 west and 45 to 46 north. Offsets grow eastward and northward. */

t.test('datum grids', async (t) => {
  const tiff = encodeTiff({
    ...placedAt(4267, -94.5, 46.5, 1),
    ...{ width: 3, height: 2, bands: 2, bits: 32, kind: 'float', isPlanar: true },
    gdalMetadata: '<GDALMetadata><Item name="TYPE">HORIZONTAL_OFFSET</Item></GDALMetadata>',
    pixel: (x, y) => [secondsNorth(1 - y), secondsEast(x)],
  });
  const [gsb, tif, swiss, cut] = writeFiles({
    'a.gsb': ntv2(),
    'a.tif': tiff,
    'b.gsb': ntv2({ toMajorAxis: 6_377_397 }),
    'c.gsb': ntv2().subarray(0, 400),
  });
  const read = (epsg, longitude, datumGrid) =>
    readSource(writeGeoTiff(placedAt(epsg, longitude, 45.25, 1e-4)), { datumGrid });
  for (const grid of [gsb, tif]) {
    const source = await read(4267, -92.5, grid);
    t.ok(metresBetween(cornerOf(source), [-92.5 + 2.5 / 3600, 45.25 + 11 / 3600]) < 0.001);
    t.ok(metresBetween(source.crs.fromLonLat(cornerOf(source)), [-92.5, 45.25]) < 0.001);
  }
  t.match((await read(4269, -92.5, gsb)).notes, [/--datum-grid does not apply/]);
  await t.rejects(read(4267, -100, gsb), /does not cover this file/);
  await t.rejects(read(4230, -92.5, gsb), /another datum than this file's, ED50/);
  await t.rejects(read(4267, -92.5, swiss), /a datum other than WGS 84/);
  await t.rejects(read(4267, -92.5, cut), /cut short/);
  await t.rejects(
    read(4267, -92.5, 'none.gsb'),
    /--datum-grid none.gsb cannot be used: there is no such file/,
  );
});
