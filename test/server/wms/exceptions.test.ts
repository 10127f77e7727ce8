import t from 'tap';
import { PNG } from '../../../render/formats.js';
import { messageOverlay } from '../../../render/message.js';
import { StoreUnavailableError } from '../../../tilestore/errors.js';
import { mapUrl, serveStore } from '../../support/map-server.js';
import { exceptionIn } from '../../support/ogc-xml.js';
import { coloursOf, decode } from '../../support/pictures.js';
import { AWKWARD_TEXT, PHOTO_VIEW, servePhoto } from '../../support/protocol-layers.js';

const { get, store, service } = await servePhoto(t, { maxLayers: 3 });
const ask = (parameters, from = get) => from(mapUrl({ ...PHOTO_VIEW, ...parameters }));

const VERSIONS = [
  { VERSION: '1.1.0', type: 'application/vnd.ogc.se_xml', prefix: 'application/vnd.ogc.se_' },
  { VERSION: '1.1.1', type: 'application/vnd.ogc.se_xml', prefix: 'application/vnd.ogc.se_' },
  { VERSION: '1.3.0', type: 'text/xml', prefix: '' },
];

/** The parameter, its value, the code, and the part of the message that says what would work. */
const FAULTS = [
  ['REQUEST', undefined, 'MissingParameterValue', 'GetCapabilities, GetMap'],
  ['REQUEST', 'DescribeLayer', 'OperationNotSupported', 'GetCapabilities, GetMap'],
  ['SERVICE', 'WFS', 'InvalidParameterValue', 'Give WMS'],
  ['LAYERS', undefined, 'MissingParameterValue', 'layer names'],
  ['LAYERS', 'Photo,None', 'LayerNotDefined', 'The layers are Photo.'],
  ['LAYERS', 'Photo,Photo,Photo,Photo', 'InvalidParameterValue', 'limit of 3'],
  ['STYLES', 'Plaid', 'StyleNotDefined', 'UtmGrid, UtmGrid_Red'],
  ['STYLES', 'UtmGrid,GeoGrid', 'InvalidParameterValue', 'name the layer twice'],
  ['BBOX', '1,2,3', 'InvalidParameterValue', 'four numbers'],
  ['BBOX', '1,2,NaN,4', 'InvalidParameterValue', 'four numbers'],
  ['BBOX', '1,,3,4', 'InvalidParameterValue', 'four numbers'],
  ['BBOX', '3,2,1,4', 'InvalidParameterValue', 'each minimum below its maximum'],
  ['WIDTH', '0', 'InvalidParameterValue', 'from 1 to 6000'],
  ['WIDTH', '10.5', 'InvalidParameterValue', 'a whole number'],
  ['HEIGHT', '6001', 'InvalidParameterValue', 'limit of 6000'],
  ['FORMAT', 'image/bmp', 'InvalidFormat', 'image/png, image/jpeg'],
  ['BGCOLOR', 'red', 'InvalidParameterValue', '0xRRGGBB'],
  ['TRANSPARENT', 'maybe', 'InvalidParameterValue', 'TRUE or FALSE'],
  ['INTERPOLATIONS', 'gauss', 'InvalidParameterValue', 'nearest, bilinear, bicubic and lanczos'],
  ['INTERPOLATIONS', 'nearest,bicubic', 'InvalidParameterValue', 'for the whole map'],
  ['DPI', '-1', 'InvalidParameterValue', 'such as 96'],
  ['layers', 'Other', 'InvalidParameterValue', 'Give it once'],
];

for (const { VERSION, type, prefix } of VERSIONS) {
  t.test(`${VERSION}: the report has the code, names the parameter and says what would work`, async (t) => {
    const key = VERSION === '1.3.0' ? 'CRS' : 'SRS';
    for (const [name, value, code, advice] of [
      ...FAULTS,
      [key, 'EPSG:1', `Invalid${key}`, 'such as EPSG:4326'],
    ]) {
      const { statusCode, headers, body } = await ask({ VERSION, [name]: value });
      const locator = name.toUpperCase();
      const { message, ...report } = exceptionIn(body);
      t.same(
        [statusCode, headers['content-type'], headers['cache-control'], headers.etag, report],
        [200, type, 'no-store', undefined, { version: VERSION, code, locator: prefix ? undefined : locator }],
      );
      t.ok(message.startsWith(locator) && message.includes(advice), message);
    }
  });

  t.test(`${VERSION}: the message in a picture, and a blank picture`, async (t) => {
    const [inImage, blank] = ['inimage', 'blank'].map((mode) =>
      prefix ? prefix + mode : mode.toUpperCase(),
    );
    const bad = { VERSION, LAYERS: 'None', WIDTH: 300, HEIGHT: 60, BGCOLOR: '0xFF8000' };
    const { message } = exceptionIn((await ask(bad)).body);
    const view = { box: { minX: 0, minY: 0, maxX: 1, maxY: 1 }, width: 300, height: 60 };
    const query = { view, layers: [], format: PNG, background: [255, 128, 0] };
    const written = await service.renderer.render(query, undefined, messageOverlay(message));
    const { rawPayload, headers } = await ask({ ...bad, EXCEPTIONS: inImage });
    t.ok(rawPayload.equals(written.data));
    t.same([headers['cache-control'], headers.etag], ['no-store', undefined]);
    const coloursWith = async (more) =>
      coloursOf(await decode((await ask({ ...bad, EXCEPTIONS: blank, ...more })).rawPayload));
    t.same(await coloursWith(), ['255,128,0,255']);
    t.same(await coloursWith({ TRANSPARENT: 'TRUE' }), ['0,0,0,0']);
    t.equal(
      (await ask({ ...bad, EXCEPTIONS: blank, FORMAT: 'image/jpeg' })).headers['content-type'],
      'image/jpeg',
    );
  });
}

t.test('where no picture can be made, the report is XML', async (t) => {
  for (const more of [
    { WIDTH: 'wide' },
    { FORMAT: 'image/bmp' },
    { REQUEST: 'GetFeatureInfo' },
    { EXCEPTIONS: 'text/html', LAYERS: 'None' },
  ])
    t.ok(exceptionIn((await ask({ EXCEPTIONS: 'INIMAGE', ...more })).body).code);
});

t.test('a map in a version that does not exist is refused, since its axis order is unknown', async (t) => {
  t.match(exceptionIn((await ask({ VERSION: '1.2.0' })).body).message, 'VERSION is "1.2.0"');
});

t.test("a client's text stays text", async (t) => {
  for (const { VERSION } of VERSIONS) {
    const { message } = exceptionIn((await ask({ VERSION, FORMAT: `${AWKWARD_TEXT}\u0000\u001b` })).body);
    t.ok(message.startsWith(`FORMAT is "${AWKWARD_TEXT}\ufffd\ufffd".`), message);
  }
  const cutInHalf = `${'x'.repeat(79)}𝄞`;
  t.match(exceptionIn((await ask({ LAYERS: cutInHalf })).body).message, /x\ufffd\.\.\."/);
});

t.test('a fault of the server has its own status, is XML, and gives nothing away', async (t) => {
  for (const [error, status] of [
    [new Error('at /srv/secret'), 500],
    [new StoreUnavailableError('at /srv/secret'), 503],
  ]) {
    const failing = {
      ...store,
      readTiles: () => Promise.reject(error),
    };
    const { statusCode, headers, body } = await ask(
      { EXCEPTIONS: 'application/vnd.ogc.se_blank' },
      (await serveStore(t, failing)).get,
    );
    t.same([statusCode, headers['cache-control'], headers.etag], [status, 'no-store', undefined]);
    t.notMatch(exceptionIn(body).message, /secret|\.js/);
  }
});
