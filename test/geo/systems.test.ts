import t from 'tap';
import { WEB_MERCATOR } from '../../geo/crs.js';
import { findCrs } from '../../geo/crs-registry.js';
import { buildCrs } from '../../geo/systems/build-crs.js';
import { describeCrs } from '../../geo/systems/describe-crs.js';
import { metresBetween } from '../support/sources.js';

t.test('national grids land where PROJ puts them', async (t) => {
  // Code, x, y, and WGS 84 lon/lat from gdaltransform.
  const places = [
    [27700, 530000, 180000, -0.128354, 51.503991],
    [21781, 600000, 200000, 7.438632, 46.951083],
    [2056, 2683000, 1248000, 8.53769, 47.377607],
    [23030, 440000, 4474000, -3.708465, 40.412584],
    [31467, 3500000, 5400000, 8.998975, 48.737535],
    [28992, 121000, 487000, 4.887971, 52.369826],
    [27572, 600000, 2428000, 2.336506, 48.850347],
    [5514, -743000, -1043000, 14.418594, 50.087347],
    [2048, -53000, 3754000, 19.573091, -33.911565],
    [2193, 1749000, 5428000, 174.779336, -41.285699],
    [28356, 334000, 6252000, 151.205515, -33.859262],
    [5070, -2250000, 1950000, -122.120383, 37.785882],
    [2263, 988000, 190000, -73.986478, 40.688182],
    [3078, 600000, 250000, -84.775666, 42.794044],
    [3031, 300000, -1300000, 167.005383, -77.765607],
    [26729, 500000, 1000000, -85.833294, 33.249161],
  ];
  for (const [code, x, y, ...lonLat] of places) {
    const crs = findCrs(`EPSG:${code}`);
    t.ok(metresBetween(crs.toLonLat([x, y]), lonLat) < 3, `EPSG:${code}`);
    const [backX, backY] = crs.fromLonLat(crs.toLonLat([x, y]));
    t.ok(Math.hypot(backX - x, backY - y) * crs.metresPerUnit < 0.02, 'and back');
  }
});

t.test("a datum's regions have their own shifts, with no step between them", async (t) => {
  const nad27 = findCrs('EPSG:4267');
  const shiftAt = (point) => nad27.toLonLat(point).map((degrees, axis) => degrees - point[axis]);
  for (let latitude = 47; latitude < 62; latitude += 0.01) {
    const step = metresBetween(shiftAt([-123, latitude]), shiftAt([-123, latitude + 0.01]));
    if (!(step < 2)) t.fail(`a step of ${step} m at ${latitude} north`);
  }
  const conus = buildCrs(describeCrs('+proj=longlat +ellps=clrk66 +towgs84=-8,160,176'));
  t.ok(metresBetween(nad27.toLonLat([-150, 61]), conus.toLonLat([-150, 61])) > 15, 'Alaska');
  t.ok(metresBetween(nad27.toLonLat([-80, 35]), conus.toLonLat([-80, 35])) < 0.001, 'the Carolinas');
});

t.test('axis order is that of the code', async (t) => {
  for (const code of [4326, 4269, 4258, 3035, 31467, 2180, 3006])
    t.equal(findCrs(`EPSG:${code}`).northingFirst, true, `${code}`);
  for (const code of [3857, 26915, 27700, 2056, 3031, 3067, 2927])
    t.equal(findCrs(`EPSG:${code}`).northingFirst, false, `${code}`);
});

t.test('a cylindrical world carries on past 180 degrees', async (t) => {
  for (const code of [3395, 4087, 6933]) {
    const crs = findCrs(`EPSG:${code}`);
    const [x, y] = crs.fromLonLat([185, -17]);
    t.ok(Math.abs(x / crs.worldWidth - 185 / 360) < 1e-12, `${code}`);
    t.same(
      crs.toLonLat([x, y]).map((degrees) => degrees.toFixed(6)),
      ['185.000000', '-17.000000'],
    );
  }
});

t.test('URNs and URLs', async (t) => {
  const spellings = [
    'epsg:27700',
    'urn:ogc:def:crs:EPSG::27700',
    'urn:ogc:def:crs:EPSG:6.18.3:27700',
    'urn:x-ogc:def:crs:EPSG:27700',
    'http://www.opengis.net/def/crs/EPSG/0/27700',
    'http://www.opengis.net/gml/srs/epsg.xml#27700',
  ];
  for (const spelling of spellings) t.equal(findCrs(spelling), findCrs('EPSG:27700'), spelling);
  for (const spelling of ['urn:ogc:def:crs:OGC:1.3:CRS84', 'http://www.opengis.net/def/crs/OGC/1.3/CRS84'])
    t.equal(findCrs(spelling), findCrs('CRS:84'), spelling);
});

t.test('a code that could not be placed rightly is unknown', async (t) => {
  const codes = {
    4807: 'grads',
    2008: 'no datum shift',
    22700: 'no such method',
    5703: 'heights',
    4978: 'geocentric',
    99999: 'none',
  };
  for (const [code, reason] of Object.entries(codes)) t.equal(findCrs(`EPSG:${code}`), undefined, reason);
});

const GEOGCS =
  'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]';
const mercator = (name, method) =>
  `PROJCS["${name}",${GEOGCS},PROJECTION["${method}"],PARAMETER["Central_Meridian",0.0],UNIT["Meter",1.0]]`;

t.test("Web Mercator's many spellings", async (t) => {
  const spellings = [
    'ESRI:102100',
    '+init=epsg:3857',
    '+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +k=1 +units=m +nadgrids=@null +wktext +no_defs',
    mercator('WGS_1984_Web_Mercator_Auxiliary_Sphere', 'Mercator_Auxiliary_Sphere'),
    mercator('WGS 84 / Pseudo-Mercator', 'Mercator_1SP'),
  ];
  for (const text of spellings)
    t.equal(buildCrs(describeCrs(text)).definition, WEB_MERCATOR.definition, text);
  t.not(
    buildCrs(describeCrs(mercator('World Mercator', 'Mercator_1SP'))).definition,
    WEB_MERCATOR.definition,
  );
});

t.test('what proj4 would pass over in silence is refused', async (t) => {
  const faults = {
    '+proj=utm +zone=15 +datum=NAD28': /datum=NAD28 is not known/,
    '+proj=utm +zone=15 +ellps=clark': /ellipsoid clark is not known/,
    '+proj=utm +zone=15 +units=feet': /units=feet is not known/,
    '+proj=utm +zone=61': /zone from 1 to 60/,
    '+proj=tmerc +lon_0=93dW': /lon_0 must be a decimal number/,
    '+proj=tmerc +lon0=93': /\+lon0 is not supported/,
    '+proj=tmerc +pm=pari': /pm=pari is not known/,
    '+proj=tmerc +towgs84=1,2': /3 or 7 numbers/,
    '+proj=tmerc +nadgrids=conus': /--datum-grid/,
    '+proj=igh': /igh, is not supported/,
    [mercator('x', 'Fuller')]: /Fuller, is not supported/,
    [mercator('x', 'Mercator').replace('Meridian",0.0', 'Meridian",7,5')]: /decimal point/,
    'LOCAL_CS["site",UNIT["m",1]]': /neither a projected nor a geographic/,
    'UTM 15': /not a code/,
  };
  for (const [text, message] of Object.entries(faults))
    t.throws(() => buildCrs(describeCrs(text)), message, text);
});
