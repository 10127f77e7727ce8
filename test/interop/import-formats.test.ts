import { copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import t from 'tap';
import { applyAffine } from '../../geo/affine.js';
import { scratchFolder } from '../support/scratch.js';
import { metresBetween, readSource, worstDifference, writeFiles } from '../support/sources.js';
import { reference, run } from './support/environment.js';

const folder = scratchFolder();
const PHOTO = reference('data/imagery/ortho/usgs_hro_colorado.tif');
const WITH_ALPHA = reference('data/variants/hro_alpha.tif');
const HEIGHTS = reference('data/variants/dsm_float32_nodata.tif');
/** JPEG blocks go through libjpeg-turbo's fast inverse DCT, and GDAL's through its exact one. */
const FAST_DCT_LEVELS = 4;
const WINDOW = 150;
let count = 0;

function translate(source, options, extension = 'tif') {
  const target = join(folder, `${count++}.${extension}`);
  run('gdal_translate', ['-q', ...options.split(' ').filter(Boolean), source, target]);
  return target;
}

const creating = (options) =>
  options
    .split(' ')
    .map((option) => `-co ${option}`)
    .join(' ');

/** Our reading of a file, against our reading of the plain TIFF that GDAL decodes it to. */
async function differenceFromGdal(path, options = {}, decoding = '') {
  const ours = await readSource(path, options, WINDOW);
  const theirs = await readSource(translate(path, decoding), options, WINDOW);
  return { ours, difference: worstDifference(ours, theirs.at) };
}

t.test("GDAL's encodings are read as GDAL reads them, with no help from it", async (t) => {
  const encodings = [
    [
      PHOTO,
      'COMPRESS=JPEG PHOTOMETRIC=YCBCR TILED=YES',
      'COMPRESS=JPEG PHOTOMETRIC=YCBCR',
      'COMPRESS=JPEG',
      'COMPRESS=JPEG INTERLEAVE=BAND JPEGTABLESMODE=0',
      'COMPRESS=WEBP',
      'COMPRESS=ZSTD PREDICTOR=2',
      'COMPRESS=LERC_ZSTD INTERLEAVE=BAND TILED=YES',
      'COMPRESS=LZW BIGTIFF=YES ENDIANNESS=BIG',
      'COMPRESS=PACKBITS TILED=YES',
    ],
    [translate(PHOTO, '-scale 0 255 0 127'), 'NBITS=7 INTERLEAVE=BAND'],
    [
      WITH_ALPHA,
      'COMPRESS=JPEG TILED=YES',
      'COMPRESS=WEBP TILED=YES BLOCKXSIZE=32 BLOCKYSIZE=32',
      'COMPRESS=LERC TILED=YES BLOCKXSIZE=32 BLOCKYSIZE=32',
      'COMPRESS=LERC_DEFLATE',
    ],
    [
      HEIGHTS,
      'COMPRESS=LERC MAX_Z_ERROR=0.1',
      'COMPRESS=ZSTD PREDICTOR=3 TILED=YES',
      'COMPRESS=DEFLATE PREDICTOR=2 ENDIANNESS=BIG',
      'NBITS=16',
      'COMPRESS=LERC ENDIANNESS=BIG',
    ],
    [translate(HEIGHTS, '-ot Float64'), 'COMPRESS=LZW PREDICTOR=2', 'COMPRESS=LERC'],
    [
      translate(PHOTO, '-ot UInt16 -scale 0 255 0 2047'),
      'NBITS=11',
      'COMPRESS=LERC_DEFLATE ENDIANNESS=BIG',
      'NBITS=14 COMPRESS=LZW ENDIANNESS=BIG',
      'COMPRESS=LERC',
    ],
    [
      translate(PHOTO, '-b 1 -scale 100 101 0 1 -co NBITS=1'),
      'COMPRESS=CCITTFAX3',
      'COMPRESS=CCITTRLE',
      'COMPRESS=CCITTFAX4 TILED=YES',
    ],
  ];
  for (const [source, ...list] of encodings) {
    for (const encoding of list) {
      const { ours, difference } = await differenceFromGdal(translate(source, creating(encoding)));
      t.ok(
        difference <= (encoding.includes('JPEG') ? FAST_DCT_LEVELS : 0),
        `${basename(source)} ${encoding}: ${difference}`,
      );
      t.notMatch(ours.notes.join(), /gdal/);
    }
  }
});

t.test('JPEG and PNG as GDAL writes them, with .aux.xml and masks', async (t) => {
  const palette = reference('data/imagery/drg/thumbnail_o41078a.tif');
  const masked = reference('data/variants/hro_mask.tif');
  const files = {
    JPEG: translate(PHOTO, '', 'jpg'),
    'progressive grey JPEG': translate(PHOTO, '-b 2 -co PROGRESSIVE=ON', 'jpg'),
    'JPEG with a mask after its end': translate(masked, '', 'jpg'),
    'PNG with alpha': translate(WITH_ALPHA, '', 'png'),
    'PNG with grey and alpha': translate(WITH_ALPHA, '-b 1 -b 4', 'png'),
    'PNG with a .msk': translate(masked, '', 'png'),
    'PNG with nodata': translate(reference('data/variants/hro_nodata.tif'), '', 'png'),
    'PNG with a palette entry as nodata': translate(palette, '-a_nodata 1', 'png'),
    '16-bit PNG': translate(PHOTO, '-ot UInt16 -scale 0 255 0 4000', 'png'),
    '16-bit grey PNG': translate(PHOTO, '-b 1 -ot UInt16 -scale 0 255 0 4000', 'png'),
  };
  for (const [name, path] of Object.entries(files)) {
    const { ours, difference } = await differenceFromGdal(path);
    t.same([difference, ours.srsCode !== undefined], [0, true], name);
  }
});

t.test('one huge compressed strip', async (t) => {
  const path = translate(PHOTO, '-outsize 6000 4000 -co COMPRESS=DEFLATE -co ZLEVEL=1 -co BLOCKYSIZE=4000');
  const [ours, plain] = [await readSource(path, {}, 1500), await readSource(translate(path, ''), {}, 1500)];
  t.same([ours.data.equals(plain.data), ours.notes], [true, []]);
});

t.test('corrupt blocks are errors in every codec', async (t) => {
  for (const codec of ['ZSTD', 'LERC', 'LERC_ZSTD', 'WEBP', 'CCITTFAX4']) {
    const source = codec === 'CCITTFAX4' ? translate(PHOTO, '-b 1 -scale 100 101 0 1 -co NBITS=1') : PHOTO;
    const path = translate(source, `-co COMPRESS=${codec}`);
    writeFileSync(path, readFileSync(path).fill(0, Math.floor(statSync(path).size / 2)));
    await t.rejects(readSource(path, {}, WINDOW), /corrupt/, codec);
  }
});

t.test('other formats go through gdal_translate, whatever their names', async (t) => {
  const original = await readSource(WITH_ALPHA, {}, WINDOW);
  const odd = join(folder, '-of $(x) "é".img');
  copyFileSync(translate(WITH_ALPHA, '-of HFA', 'img'), odd);
  const home = process.cwd();
  process.chdir(folder);
  t.teardown(() => process.chdir(home));
  const named = await readSource(basename(odd), { bands: [1, 2, 3, 4] }, WINDOW);
  t.same([worstDifference(named, original.at), named.srsCode], [0, 'EPSG:26913']);
  const masked = reference('data/variants/hro_mask.tif');
  t.equal(
    worstDifference(
      await readSource(translate(masked, '-of VRT', 'vrt'), {}, WINDOW),
      (await readSource(masked, {}, WINDOW)).at,
    ),
    0,
  );
  const [huge, text] = writeFiles({
    'huge.vrt':
      '<VRTDataset rasterXSize="9000000" rasterYSize="9000000"><VRTRasterBand band="1"/></VRTDataset>',
    'notes.tif': 'not a picture',
  });
  await t.rejects(readSource(huge), /claims 9000000 x 9000000/);
  await t.rejects(readSource(text), /gdal_translate could not read it/);
});

function gdalCorner(path, ...options) {
  return run('gdaltransform', ['-t_srs', 'EPSG:4326', ...options, path], { input: '0 0' })
    .split(' ')
    .map(Number);
}

const cornerOf = ({ crs, pixelToCrs }) => crs.toLonLat(applyAffine(pixelToCrs, [0, 0]));

t.test("user-defined systems in GDAL's and ESRI's GeoTIFF keys", async (t) => {
  const systems = [
    'tmerc +lat_0=31 +lon_0=-111 +k=0.9999 +x_0=213360 +y_0=50 +units=ft',
    'tmerc +lon_0=22 +axis=wsu',
    'lcc +lat_0=40 +lat_1=41 +lat_2=43 +lon_0=-100 +x_0=600000 +y_0=900 +units=us-ft',
    'lcc +lat_0=40 +lat_1=40 +lon_0=10 +k_0=0.9998 +x_0=600000',
    'aea +lat_0=23 +lat_1=29 +lat_2=45 +lon_0=-96 +x_0=70',
    'eqdc +lat_0=23 +lat_1=29 +lat_2=45 +lon_0=-96',
    'merc +lat_ts=41 +lon_0=100',
    'merc +k=0.997 +lon_0=110 +y_0=900000',
    'stere +lat_0=-90 +lat_ts=-65 +lon_0=40',
    'stere +lat_0=90 +k=0.99 +lon_0=-30 +x_0=100',
    'stere +lat_0=50 +lon_0=10 +k=0.999',
    'sterea +lat_0=50 +lon_0=10 +k=0.999',
    'laea +lat_0=45 +lon_0=-100',
    'aeqd +lat_0=45 +lon_0=-100',
    'omerc +lat_0=57 +lonc=-133 +alpha=323 +gamma=320 +k=0.9999 +x_0=5000',
    'omerc +lat_0=57 +lonc=-133 +alpha=323 +gamma=320 +k=0.9999 +x_0=5000000 +y_0=-5000000 +no_uoff',
    'somerc +lat_0=46 +lon_0=7 +x_0=600000',
    'poly +lat_0=44 +lon_0=-93',
    'cass +lat_0=52 +lon_0=13',
    'eqc +lat_ts=30 +lon_0=20',
    'cea +lat_ts=37 +lon_0=20',
    'sinu +lon_0=20',
    'moll +lon_0=20',
  ];
  const place = '-srcwin 0 0 4 4 -a_ullr 210000 130000 210004 129996'.split(' ');
  for (const system of systems) {
    for (const flavour of ['STANDARD', 'ESRI_PE']) {
      const path = join(folder, `${count++}.tif`);
      run('gdal_translate', [
        '-q',
        ...place,
        '-a_srs',
        `+proj=${system} +datum=WGS84`,
        '-co',
        `GEOTIFF_KEYS_FLAVOR=${flavour}`,
        PHOTO,
        path,
      ]);
      const metres = metresBetween(cornerOf(await readSource(path)), gdalCorner(path));
      t.ok(metres < 0.01, `${system}, ${flavour}: ${metres} m`);
    }
  }
});

t.test("Germany's datum grid, as NTv2 and as GeoTIFF", async (t) => {
  const gsb = '/usr/share/proj/BETA2007.gsb';
  const path = translate(PHOTO, '-srcwin 0 0 4 4 -a_srs EPSG:31467 -a_ullr 3512345 5412345 3512349 5412341');
  const truth = gdalCorner(
    path,
    '-s_srs',
    `+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel +nadgrids=${gsb}`,
  );
  // GDAL gives the bands as NTv2 holds them, with longitudes counted westward.
  const tiff = translate(
    gsb,
    '-b 1 -b 2 -a_srs EPSG:4314 -mo TYPE=HORIZONTAL_OFFSET -mo positive_value=west -mo AREA_OR_POINT=Point -co COMPRESS=DEFLATE -co PREDICTOR=3',
  );
  for (const datumGrid of [gsb, tiff])
    t.ok(metresBetween(cornerOf(await readSource(path, { datumGrid })), truth) < 0.002, datumGrid);
});

t.test("relief is gdaldem's", async (t) => {
  const shaded = join(folder, 'shaded.tif');
  run('gdaldem', ['hillshade', '-q', HEIGHTS, shaded]);
  const [ours, theirs] = [await readSource(HEIGHTS, { hillshade: true }), await readSource(shaded)];
  // gdaldem leaves out every pixel beside an edge or a void.
  t.ok(worstDifference(ours, (x, y) => (theirs.at(x, y)[3] ? theirs : ours).at(x, y)) <= 1);
  t.ok(new Set(theirs.data).size > 200);
});
