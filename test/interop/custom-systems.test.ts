import t from 'tap';
import { unshiftedCrs } from '../../geo/systems/build-crs.js';
import { describeCrs } from '../../geo/systems/describe-crs.js';
import { describeGeoKeys } from '../../sources/georeference/geo-keys.js';
import { closeRasterFile } from '../../sources/open-raster-file.js';
import { scratchFolder } from '../support/scratch.js';
import { metresBetween, openFile, readSource, writeGeoTiff } from '../support/sources.js';
import { PYTHON, run } from './support/environment.js';

async function describe({ dialect, spelling }) {
  if (dialect !== 'GeoTIFF') return describeCrs(spelling);
  const file = await openFile(spelling);
  closeRasterFile(file);
  return describeGeoKeys(file.geoKeys);
}

t.test('a user-defined system is either refused or projected as GDAL projects it', async (t) => {
  const script = 'test/interop/support/custom-systems-truth.py';
  const cases = JSON.parse(run(PYTHON, [script, scratchFolder()], { maxBuffer: 2 ** 28 }));
  const [misread, refused] = [[], []];
  for (const given of cases) {
    const crs = await describe(given)
      .then(unshiftedCrs)
      .catch(() => void refused.push(given.text));
    const agrees = ([longitude, latitude, x, y]) => {
      const [east, north] = crs.fromLonLat([longitude, latitude]);
      const back = metresBetween(crs.toLonLat([x, y]), [longitude, latitude]);
      return Math.max(Math.hypot(east - x, north - y), back) < 0.05;
    };
    if (crs && !given.points.every(agrees)) misread.push(`${given.dialect}: ${given.text}`);
  }
  t.same(misread, []);
  t.same(
    refused.filter((text) => !/=(mill|ortho|gnom) |=lcc .*k_0/.test(text)),
    [],
  );
  t.ok(cases.length - refused.length > 2500, `${cases.length - refused.length} are read`);
});

t.test('a unit that only a citation names is the one that GDAL takes', async (t) => {
  for (const unit of ['us_survey_feet', 'feet', 'international_feet', 'meters']) {
    const citation = `IMAGINE GeoTIFF Support\nProjection Name = State Plane\nUnits = ${unit}\nGeoTIFF Units = ${unit}`;
    const path = writeGeoTiff({
      geoKeys: { 1024: 1, 1025: 1, 1026: citation, 3072: 32119 },
      tiepoints: [0, 0, 0, 2_100_000, 740_000, 0],
    });
    const truth = run('gdaltransform', [path, '-t_srs', 'EPSG:4269'], { input: '0 0' })
      .split(' ')
      .map(Number);
    const { crs } = await readSource(path);
    t.ok(metresBetween(crs.toLonLat([2_100_000, 740_000]), truth) < 0.05, unit);
  }
});
