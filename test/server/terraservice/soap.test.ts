import t from 'tap';
import { StoreUnavailableError } from '../../../tilestore/errors.js';
import { newStore, serveStore } from '../../support/map-server.js';
import { envelopeOf, SOAP_1_1, soapClient, V1, V2 } from '../../support/soap.js';

const SOAP_1_2 = 'http://www.w3.org/2003/05/soap-envelope';
const point = { Lon: -93, Lat: 43 };
const REQUEST = envelopeOf('ConvertLonLatPtToUtmPt', { point });

const store = await newStore(t);
const { app, get } = await serveStore(t, store);
const { post, call } = soapClient(app);

t.test('the reply is in the namespace and the version of the request', async (t) => {
  for (const namespace of [V1, V2, 'http://terraservice.net/terraserver/', 'http://terraservice-usa.com/']) {
    for (const [soap, type] of [
      [SOAP_1_1, 'text/xml'],
      [SOAP_1_2, 'application/soap+xml'],
    ]) {
      const { body, headers } = await post(envelopeOf('ConvertLonLatPtToUtmPt', { point }, namespace, soap));
      t.equal(headers['content-type'], `${type}; charset=utf-8`);
      t.match(body, `<soap:Envelope xmlns:soap="${soap}">`);
      t.match(body, `<ConvertLonLatPtToUtmPtResponse xmlns="${namespace}">`);
      t.match(body, '<X>500000</X>');
    }
  }
});

t.test('requests as clients write them', async (t) => {
  const expected = (await post(REQUEST)).body;
  const prefixed = `<?xml version="1.0"?>\n<Envelope xmlns="${SOAP_1_1}" xmlns:a="${V2}"><Header/><Body><!-- c -->
    <a:ConvertLonLatPtToUtmPt><a:point><a:Lat> 4.3E1 </a:Lat><a:Lon><![CDATA[-93]]></a:Lon></a:point></a:ConvertLonLatPtToUtmPt></Body></Envelope>`;
  t.equal((await post(prefixed)).body, expected, 'prefixed, in any order');
  t.equal((await post(Buffer.from(`\ufeff${REQUEST}`, 'utf16le'))).body, expected, 'in UTF-16');
  for (const soapaction of [`${V2}ConvertLonLatPtToUtmPt`, `"${V2}ConvertLonLatPtToUtmPt"`]) {
    t.equal(
      (await post(REQUEST.replace(` xmlns="${V2}"`, ''), { soapaction })).body,
      expected,
      'with only an action',
    );
  }
});

t.test('faults', async (t) => {
  const id = { Theme: 1, Scale: 'Scale1m', Scene: 15, X: 1, Y: 1 };
  const header = '<e:Header><Security e:mustUnderstand="1"/></e:Header><e:Body>';
  for (const [payload, faultstring, code = 'Client'] of [
    ['', /not well-formed/],
    [REQUEST.slice(0, -5), /not well-formed/],
    [`<!DOCTYPE x [<!ENTITY a "b">]>${REQUEST}`, /DOCTYPE/],
    [REQUEST.replace('43', '&a;'), /not well-formed.*entity/],
    [REQUEST.replace('43', '<a>'.repeat(40) + '</a>'.repeat(40)), /nested more than 32/],
    ['<a>'.repeat(20_000), /more than 1000 tags/],
    ['<html/>', /Send a SOAP Envelope/],
    [envelopeOf('GetTile', { id }, V2, 'urn:other'), /namespace/, 'VersionMismatch'],
    [REQUEST.replace('<e:Body>', header), /"Security" is not understood/, 'MustUnderstand'],
    [envelopeOf('GetTile', { id }, 'urn:other'), /namespace is "urn:other"/],
    [envelopeOf('GetMap', {}), /"GetMap" is not an operation.*GetTile/],
    [envelopeOf('GetTile', {}), /id is missing/],
    [REQUEST.replace('43', '91'), /point.Lat is "91". Give a number from -90 to 90/],
    [REQUEST.replace('43', ''), /point.Lat is ""/],
    [REQUEST.replace('43', '&lt;b&gt;&amp;lt;'), /point.Lat is "<b>&lt;"/],
    [REQUEST.replace('<Lat>', '<Lat>1</Lat><Lat>'), /point.Lat is given twice/],
    [envelopeOf('GetTile', { id: { ...id, Scale: 'Scale3m' } }), /id.Scale .* Scale63mm/],
    [envelopeOf('GetTile', { id: { ...id, Scale: 'Scale32km' } }, V1), /id.Scale .* Scale16km\.$/],
    [envelopeOf('GetTile', { id: { ...id, Theme: 9 } }), /no theme 9/],
    [envelopeOf('GetAreaFromTileId', { id, displayPixWidth: 6001, displayPixHeight: 1 }), /--max-size/],
    [
      envelopeOf('ConvertUtmPtToLonLatPt', { utm: { Zone: 15, X: 5e5, Y: 4.5e7 } }),
      /far outside UTM zone 15/,
    ],
  ]) {
    t.match(await post(payload), {
      statusCode: 500,
      soapBody: { 'soap:Fault': { faultcode: `soap:${code}`, faultstring } },
    });
  }
  t.match(await post('x'.repeat(70_000)), { statusCode: 413, body: /soap:Client.*--max-body-bytes/s });
  t.match(await post(envelopeOf('GetTile', {}, V2, SOAP_1_2)), {
    statusCode: 400,
    soapBody: {
      'soap:Fault': {
        'soap:Code': { 'soap:Value': 'soap:Sender' },
        'soap:Reason': { 'soap:Text': /^Server was unable to process request. --> id is missing/ },
      },
    },
  });
});

t.test("an outage is the server's fault", async (t) => {
  const readCatalog = () => Promise.reject(new StoreUnavailableError('secret-host'));
  const broken = await serveStore(t, { ...store, readCatalog });
  const { statusCode, body } = await soapClient(broken.app).post(REQUEST);
  t.match([statusCode, body], [503, /soap:Server.*not answering/s]);
  t.notMatch(body, 'secret-host');
});

t.test('descriptions, and calls without SOAP', async (t) => {
  t.match(
    (await get('/TERRASERVICE2.ASMX?wsdl', { host: 'maps.test:81' })).body,
    'location="http://maps.test:81/TerraService2.asmx"',
  );
  t.match((await get('/LandmarkService.asmx')).body, /<a href="\?WSDL">.*GetLandmarkTypes/s);
  t.match(
    (await get('/TerraService.asmx/GetTheme?theme=Topo')).body,
    new RegExp(`<ThemeInfo xmlns="${V1}">\\s*<Theme>Topo<`),
  );
  t.match(await get('/TerraService.asmx/GetPlaceList?placeName=a'), {
    statusCode: 400,
    body: /MaxItems is missing/,
  });
});

t.test("TerraServer's recorded answers, to the digit", async (t) => {
  const utm = await call('ConvertLonLatPtToUtmPt', { point });
  t.match(utm, { Zone: '15', X: /^500000$/ });
  t.ok(Math.abs(utm.Y - 4_760_814.796_290_726) < 0.001);
  const back = await call('ConvertUtmPtToLonLatPt', { utm });
  t.ok(Math.hypot(back.Lon - point.Lon, back.Lat - point.Lat) < 1e-11);

  const level = { theme: 1, scale: 'Scale4m' };
  const display = { displayPixWidth: 200, displayPixHeight: 200 };
  const id = { Theme: '1', Scale: 'Scale4m', Scene: '15', X: '624', Y: '5951' };
  t.same((await call('GetAreaFromPt', { center: point, ...level, ...display })).NorthWest.TileMeta.Id, id);
  t.strictSame((await call('GetTileMetaFromTileId', { id })).NorthWest, {
    Lon: '-93.009819030761719',
    Lat: '43.0070686340332',
  });
  t.strictSame((await call('GetAreaFromTileId', { id, ...display })).NorthWest.TileMeta.NorthWest, {
    Lon: '-93.019638061523438',
    Lat: '43.014274597167969',
  });
  const rect = await call('GetAreaFromRect', {
    upperLeft: point,
    lowerRight: { Lon: -92.8999, Lat: 42.8999 },
    ...level,
  });
  t.strictSame(rect.NorthWest.TileMeta.NorthWest, { Lon: '-93', Lat: '43.007072448730469' });
  t.strictSame((await call('GetTileMetaFromLonLatPt', { point, ...level })).Center, {
    Lon: '-92.9950942993164',
    Lat: '43.003467559814453',
  });

  const lonLat = (X, Y) => call('ConvertUtmPtToLonLatPt', { utm: { Zone: 15, X, Y } });
  const corners = {
    upperLeft: await lonLat(433_714.25, 4_661_043.8),
    lowerRight: await lonLat(438_603.35, 4_656_591.96),
  };
  t.match(await call('GetAreaFromRect', { ...corners, theme: 1, scale: 'Scale2m' }), {
    NorthWest: { TileMeta: { Id: { X: '1084', Y: '11652' } }, Offset: { XOffset: '57', YOffset: '78' } },
    SouthEast: { TileMeta: { Id: { X: '1096', Y: '11641' } }, Offset: { XOffset: '101', YOffset: '104' } },
  });
  const liberty = await call('GetTileMetaFromLonLatPt', {
    point: { Lon: -74.044_924, Lat: 40.689_247 },
    theme: 1,
    scale: 'Scale1m',
  });
  t.match(liberty.Id, { Scene: '18', X: '2903', Y: '22523' });
});

t.test('the southern hemisphere has negative zones', async (t) => {
  const utm = await call('ConvertLonLatPtToUtmPt', { point: { Lon: -93, Lat: -43 } });
  t.same([utm.Zone, Math.round(utm.Y)], ['-15', 10_000_000 - 4_760_815]);
  t.equal(Number((await call('ConvertUtmPtToLonLatPt', { utm })).Lat).toFixed(9), '-43.000000000');
});
