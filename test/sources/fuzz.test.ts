import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { applyAffine } from '../../geo/affine.js';
import { TerrawmsError } from '../../runtime/errors.js';
import { buildSourceCrs } from '../../sources/georeference/source-crs.js';
import { withLocalFiles } from '../../sources/inputs/local-files.js';
import { closeRasterFile } from '../../sources/open-raster-file.js';
import { PixelReader } from '../../sources/pixel-reader.js';
import { ReadContext } from '../../sources/read-context.js';
import { parseWorldFile } from '../../sources/sidecars/world-file.js';
import { decodeText } from '../../sources/text-file.js';
import { sidecarsOf } from '../support/control-point-files.js';
import {
  describeFile,
  findInputs,
  openFile,
  UNPLACED,
  writeFiles,
  writeGeoTiff,
} from '../support/sources.js';
import { encodeZip } from '../support/zip-writer.js';

const RUNS = { seed: 1998, numRuns: 250 };

const WKT =
  'PROJCS["x",GEOGCS["NAD27",DATUM["North_American_Datum_1927",SPHEROID["Clarke 1866",6378206.4,294.9786982],TOWGS84[-8,160,176,0,0,0,0]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Albers"],PARAMETER["standard_parallel_1",29.5],PARAMETER["central_meridian",-96],UNIT["metre",1],AXIS["X",EAST],AUTHORITY["EPSG","5069"]]';
const SAMPLES = {
  'image.tfw': '2.0\r\n0.0\r\n0.0\r\n-2.0\r\n500001.0\r\n4999999.0\r\n',
  'image.prj': WKT,
  'image.tif.aux.xml':
    '<PAMDataset><SRS>+proj=utm +zone=15 +datum=NAD27 +units=m</SRS><GeoTransform>5e5,2,0,5e6,0,-2</GeoTransform><PAMRasterBand band="1"><NoDataValue>0</NoDataValue><ColorInterp>Gray</ColorInterp></PAMRasterBand></PAMDataset>',
  'clip.json':
    '{"type":"Feature","geometry":{"type":"Polygon","coordinates":[[[-120,20],[-70,20],[-70,70],[-120,70]]]}}',
};

/** The bytes with up to three stretches replaced by something that means much to a parser. */
function damaged(bytes, insertion, keepsLength = false) {
  const edit = fc.tuple(fc.nat(bytes.length - 1), fc.nat(12), insertion);
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (result, [at, cut, put]) =>
          Buffer.concat([
            result.subarray(0, at),
            Buffer.from(put),
            result.subarray(at + (keepsLength ? put.length : cut)),
          ]),
        bytes,
      ),
    );
}

function rethrowSlip(error) {
  const slip = /Cannot read|is not (a function|iterable)|Invalid (typed )?array|call stack/;
  if (![Error, TerrawmsError].includes(error.constructor) || slip.test(error.message)) throw error;
  return true;
}

/** A source either opens in a definite place, or is refused in words: never by a slip in the parser. */
async function opensOrExplains(path, options) {
  let file;
  let source;
  try {
    file = await openFile(path);
    source = await describeFile(file, options);
    const window = {
      left: 0,
      top: 0,
      width: Math.min(source.width, 40),
      height: Math.min(source.height, 30),
    };
    await new PixelReader(source, buildSourceCrs(source.sourceCrs)).read(window);
  } catch (error) {
    return rethrowSlip(error);
  } finally {
    if (file) closeRasterFile(file);
  }
  return source.pixelToCrs.every(Number.isFinite) && source.width > 0 && source.height > 0;
}

const punctuation = fc.oneof(
  fc.constantFrom(...'[](),"<>&=+-. \n\0e9', '', '1e999', 'null', '[]', '0'),
  fc.uint8Array({ maxLength: 3 }),
);

for (const [name, text] of Object.entries(SAMPLES)) {
  t.test(`a damaged ${name}`, async (t) => {
    const path = writeGeoTiff(UNPLACED, { 'image.tfw': SAMPLES['image.tfw'], 'image.prj': WKT });
    const sidecar = path.replace('image.tif', name);
    const property = fc.asyncProperty(damaged(Buffer.from(text), punctuation), (bytes) => {
      writeFileSync(sidecar, bytes);
      return opensOrExplains(path, name === 'clip.json' ? { clip: sidecar } : {});
    });
    await t.resolves(fc.assert(property, RUNS));
  });
}

const POINTS = [
  [0, 0, -93, 45],
  [40, 0, -92.9, 45],
  [40, 30, -92.89, 44.9],
  [0, 30, -93, 44.9],
];

for (const [program, sidecars] of Object.entries(sidecarsOf(POINTS))) {
  t.test(`damaged control points of ${program}`, async (t) => {
    const [[name, text]] = Object.entries(sidecars);
    const path = writeGeoTiff(UNPLACED);
    const property = fc.asyncProperty(damaged(Buffer.from(text), punctuation), (bytes) => {
      writeFileSync(path.replace('image.tif', name), bytes);
      return opensOrExplains(path, {});
    });
    await t.resolves(fc.assert(property, RUNS));
  });
}

t.test('a damaged KMZ, and a damaged document in one', async (t) => {
  const kml = Buffer.from(
    '<kml><GroundOverlay><Icon><href>a.tif</href></Icon><LatLonBox><north>2</north><south>1</south><east>2</east><west>1</west><rotation>9</rotation></LatLonBox></GroundOverlay>' +
      '<GroundOverlay><Icon><href>b.tif</href></Icon><gx:LatLonQuad><coordinates>1,1 2,1 2.1,2 1,2</coordinates></gx:LatLonQuad></GroundOverlay></kml>',
  );
  const tiff = readFileSync(writeGeoTiff(UNPLACED));
  const kmzOf = (document) => encodeZip({ 'doc.kml': document, 'a.tif': tiff, 'b.tif': tiff });
  const archives = fc.oneof(
    damaged(kml, punctuation).map(kmzOf),
    damaged(kmzOf(kml), fc.uint8Array({ minLength: 1, maxLength: 2 }), true),
  );
  const property = fc.asyncProperty(archives, async (bytes) => {
    for (const input of await findInputs(writeFiles({ 'a.kmz': bytes })[0]))
      if (
        !(await withLocalFiles(input, new ReadContext(), ([{ path }]) => opensOrExplains(path, {})).catch(
          rethrowSlip,
        ))
      )
        return false;
    return true;
  });
  await t.resolves(fc.assert(property, RUNS));
});

t.test('a damaged TIFF', async (t) => {
  // With no PATH, what looks like an exotic TIFF is not handed to GDAL.
  process.env.PATH = '';
  const tiff = readFileSync(
    writeGeoTiff({
      width: 20,
      height: 20,
      tile: 16,
      bits: 16,
      compression: 'lzw',
      predictor: 2,
      nodata: 0,
      mask: () => 1,
    }),
  );
  const [path] = writeFiles({ 'a.tif': '' });
  const property = fc.asyncProperty(
    damaged(tiff, fc.uint8Array({ minLength: 1, maxLength: 2 }), true),
    (bytes) => {
      writeFileSync(path, bytes);
      return opensOrExplains(path, {});
    },
  );
  await t.resolves(fc.assert(property, { ...RUNS, numRuns: 800 }));
});

t.test('a world file in any encoding, notation and padding puts the first pixel where it says', async (t) => {
  const number = (min, max) => fc.double({ min, max, noNaN: true });
  const style = fc.record({
    lineEnd: fc.constantFrom('\n', '\r\n', '\r', ' \t\r\n\r\n  '),
    point: fc.constantFrom('.', ','),
    mark: fc.constantFrom('', '\ufeff'),
    encoding: fc.constantFrom('utf8', 'utf16le'),
  });
  const property = fc.property(
    number(1e-7, 1e4),
    number(-1e7, 1e7),
    number(-1e7, 1e7),
    style,
    (size, x, y, { lineEnd, point, mark, encoding }) => {
      const text = mark + [size, 0, 0, -size, x, y].join(lineEnd).replaceAll('.', point);
      const [foundX, foundY] = applyAffine(
        parseWorldFile(decodeText(Buffer.from(text, encoding))),
        [0.5, 0.5],
      );
      return Math.hypot(foundX - x, foundY - y) < 1e-8;
    },
  );
  t.doesNotThrow(() => fc.assert(property, RUNS));
});
