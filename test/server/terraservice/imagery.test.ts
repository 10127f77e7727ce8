import t from 'tap';
import { utmCrs } from '../../../geo/utm.js';
import { StoreUnavailableError } from '../../../tilestore/errors.js';
import { addLayer, mapUrl, newStore, serveStore } from '../../support/map-server.js';
import { coloursOf, decode, difference, painted, waves } from '../../support/pictures.js';
import { soapClient, V1 } from '../../support/soap.js';

const srs = 'EPSG:26915';
/** At 1 m, tiles 2500-2503 by 23800-23802, and a quarter of the column east of them. */
const PHOTO = { box: [500_000, 4_760_000, 500_850, 4_760_600], width: 850, height: 600, paint: waves };
/** In zone 15's plane, but west of 96 degrees, in zone 14. */
const OVERHANG = { box: [240_000, 4_764_000, 240_800, 4_764_800], width: 400, paint: () => [200, 0, 0] };
const JPEG_ERROR = 3;

const store = await newStore(t);
await addLayer(store, 'DOQ', PHOTO, { srs, lossless: false, date: '1994-04-23' });
await addLayer(
  store,
  'DOQ',
  { ...PHOTO, box: [502_000, 4_760_000, 502_850, 4_760_600] },
  { srs, lossless: false, date: '2004-05-06' },
);
await addLayer(store, 'sheets', OVERHANG, {
  srs,
  settings: { theme: 2, title: 'Our sheets', attribution: 'Survey' },
});
await addLayer(
  store,
  'Relief',
  { box: [-180, -90, 180, 90], width: 90, height: 45, paint: () => [0, 90, 0] },
  { srs: 'EPSG:4326' },
);
const { app, get, picture } = await serveStore(t, store);
const { call } = soapClient(app);

const idOf = (Scale, X, Y) => ({ Theme: 1, Scale, Scene: 15, X, Y });
const tileOf = async (id) => Buffer.from((await call('GetTile', { id })) ?? '', 'base64');
const partOfPhoto = (left, top, width, height) =>
  painted(width, height, (column, row) => waves(left + column, top + row));
const pointAt = (easting, northing) => {
  const [Lon, Lat] = utmCrs(15).toLonLat([easting, northing]);
  return { Lon, Lat };
};

t.test('GetTile', async (t) => {
  const whole = await tileOf(idOf('Scale1m', 2501, 23_802));
  t.ok(whole.equals((await get('/Tile.ashx?T=1&S=10&X=2501&Y=23802&Z=15')).rawPayload));
  t.ok(difference(await decode(whole), partOfPhoto(200, 0, 200, 200)).mean < JPEG_ERROR, 'the right ground');

  const edge = await tileOf(idOf('Scale1m', 2504, 23_802));
  t.equal(edge.toString('hex', 0, 2), 'ffd8', 'a tile that is partly empty is a JPEG too');
  t.same(
    coloursOf(await decode(edge), (column) => column > 70),
    ['255,255,255,255'],
  );

  const finer = await decode(await tileOf(idOf('Scale500mm', 5002, 47_605)));
  t.ok(
    difference(
      finer,
      painted(200, 200, (column, row) => waves(199.75 + column / 2, row / 2 - 0.25)),
    ).mean < JPEG_ERROR,
  );
  t.equal(await call('GetTile', { id: idOf('Scale1m', 2499, 23_802) }), undefined);
});

t.test('TileExists and Capture', async (t) => {
  const none = ['false', '0001-01-01'];
  for (const [id, expected, name] of [
    [idOf('Scale1m', 2500, 23_800), ['true', '1994-04-23'], 'stored'],
    [idOf('Scale1m', 2510, 23_800), ['true', '2004-05-06'], 'from another file'],
    [idOf('Scale1m', 2504, 23_800), ['true', '1994-04-23'], 'with no imagery at its middle'],
    [idOf('Scale1m', 2507, 23_800), none, 'between the files'],
    [idOf('Scale1m', 2499, 23_800), none, 'touching the edge'],
    [idOf('Scale250mm', 10_016, 95_200), ['true', '1994-04-23'], 'finer than stored'],
    [idOf('Scale250mm', 10_017, 95_200), none, 'in the clear part of a stored tile'],
    [idOf('Scale1km', 2, 23), ['true', '1994-04-23'], 'far larger than the imagery'],
    [idOf('Scale2048km', 2e9, -2e9), none, 'off the earth'],
  ]) {
    const { TileExists, Capture } = await call('GetTileMetaFromTileId', { id });
    t.same([TileExists, Capture], [expected[0], `${expected[1]}T00:00:00`], name);
    t.equal((await tileOf(id)).length > 0, expected !== none);
  }
});

t.test('imagery that is stored in another plane', async (t) => {
  const point = pointAt(240_400, 4_764_400);
  for (const [theme, scale, Scene, colour] of [
    ['Topo', 'Scale1m', '14', [200, 0, 0]],
    ['Relief', 'Scale1km', '0', [0, 90, 0]],
  ]) {
    const { Id, TileExists, NorthWest, SouthEast } = await call(
      'GetTileMetaFromLonLatPt',
      { point, theme, scale },
      V1,
    );
    t.same([Id.Scene, TileExists], [Scene, 'true']);
    t.ok(
      NorthWest.Lon < point.Lon &&
        point.Lon < SouthEast.Lon &&
        SouthEast.Lat < point.Lat &&
        point.Lat < NorthWest.Lat,
    );
    const tile = await decode(Buffer.from(await call('GetTile', { id: Id }, V1), 'base64'));
    t.ok(
      difference(
        tile,
        painted(200, 200, () => colour),
      ).max <= JPEG_ERROR,
    );
  }
});

t.test('an area, and its picture', async (t) => {
  const center = pointAt(500_410.5, 4_760_289.5);
  const area = await call('GetAreaFromPt', {
    center,
    theme: 1,
    scale: 'Scale1m',
    displayPixWidth: 601,
    displayPixHeight: 400,
  });
  const crop = ({ TileMeta, Offset }) =>
    [TileMeta.Id.X, TileMeta.Id.Y, Offset.XOffset, Offset.YOffset].map(Number);
  t.same([area.NorthWest, area.SouthEast, area.Center].map(crop), [
    [2500, 23_802, 110, 110],
    [2503, 23_800, 111, 110],
    [2502, 23_801, 10, 110],
  ]);
  const corner = pointAt(500_110, 4_760_490);
  t.same(Object.values(area.NorthWest.Offset.Point).map(Number), [corner.Lon, corner.Lat]);
  const themes = area.OverlappingThemeInfos.OverlappingThemeInfo;
  t.match(themes, [
    { ThemeName: 'Photo', Capture: '1994-04-23', LoScale: 'Scale1m' },
    { ThemeName: 'Relief', ProjectionId: 'Geographic' },
  ]);
  t.match(await picture(themes[0].Url), { width: 600, height: 400 });

  const image = await picture(
    `/getimagearea.ashx?t=1&s=10&lon=${center.Lon}&lat=${center.Lat}&w=601&h=400&f=Arial&logo=1`,
  );
  t.ok(difference(image, partOfPhoto(110, 110, 601, 400)).mean < JPEG_ERROR);
  t.ok(
    difference(image, partOfPhoto(111, 110, 601, 400)).mean > JPEG_ERROR,
    'a shift of one pixel would show',
  );
  const download = await picture('/download.ashx?t=1&s=10&x=2501&y=23802&z=15&w=500&h=300');
  t.ok(difference(download, partOfPhoto(200, 0, 500, 300)).mean < JPEG_ERROR);
});

t.test('themes', async (t) => {
  t.match(await call('GetTheme', { theme: 2 }), {
    Name: 'Topo',
    Description: 'Our sheets',
    Supplier: 'Survey',
    LoScale: 'Scale2m',
  });
  t.match(await call('GetTheme', { theme: 0 }), { Name: 'Relief', ProjectionId: 'Geographic' });
  t.match(await call('GetTheme', { theme: 4 }), { Name: 'Urban', LoScale: 'Scale250mm' });
  const [photo, relief] = (await call('GetLatLonMetrics', { point: pointAt(500_100, 4_760_100) }))
    .ThemeBoundingBox;
  t.ok(
    Math.abs(photo.Sparseness - (100 * 1700) / 2850) < 2,
    `two files and a gap cover ${photo.Sparseness}%`,
  );
  t.equal(Number(photo.WestLongitude).toFixed(4), '-93.0000');
  t.match(relief, { Theme: '3', Sparseness: '100' });
});

t.test('tile.ashx', async (t) => {
  t.equal((await get('/gettile.ashx?t=2&s=11&x=600&y=11910&z=15')).headers['content-type'], 'image/gif');
  t.equal((await get('/gettile.ashx?t=2&s=12&x=300&y=5955&z=15')).headers['content-type'], 'image/jpeg');
  for (const theme of [1, 4]) {
    const { statusCode, rawPayload } = await get(`/tile.ashx?t=${theme}&s=10&x=1&y=1&z=10`);
    t.same(
      [statusCode, rawPayload.length, coloursOf(await decode(rawPayload))],
      [200, 8321, ['255,255,255,255']],
    );
  }
  const url = '/tile.ashx?t=1&s=10&x=2501&y=23802&z=15';
  t.equal((await get(url, { 'if-none-match': (await get(url)).headers.etag })).statusCode, 304);
});

t.test('a mistake or an outage is never a blank picture', async (t) => {
  for (const [url, body] of [
    ['/tile.ashx?t=1&s=10&x=1&y=1', /Z is missing/],
    ['/tile.ashx?t=7&s=10&x=1&y=1&z=10', /no theme 7/],
    ['/GetImageArea.ashx?t=1&s=10&lon=-93&lat=143&w=9&h=9', /LAT is "143"/],
    ['/download.ashx?t=1&s=10&x=1&y=1&z=10&w=7000&h=9', /--max-size/],
  ]) {
    t.match(await get(url), { statusCode: 400, body });
  }
  const broken = await serveStore(t, {
    ...store,
    readTiles: () => Promise.reject(new StoreUnavailableError()),
  });
  for (const url of [
    '/tile.ashx?s=10&x=2501&y=23802',
    '/tile.ashx?s=9&x=5002&y=47605',
    '/download.ashx?s=10&x=2501&y=23802',
  ]) {
    t.equal((await broken.get(`${url}&t=1&z=15&w=9&h=9`)).statusCode, 503);
  }
});

t.test('the WMS aliases', async (t) => {
  const map = (LAYERS, path) =>
    mapUrl({ LAYERS, SRS: srs, BBOX: OVERHANG.box.join(), VERSION: undefined }, path);
  t.same(
    coloursOf(await picture(map('drg', '/OgcMap.ashx'))),
    ['200,0,0,255'],
    'DRG is the layer of theme 2',
  );
  t.same(coloursOf(await picture(map('UrbanArea', '/ogcmap6.ashx'))), ['255,255,255,255']);
  t.match((await get(map('drg', '/wms'))).body, 'LayerNotDefined');
  t.match((await get(map('other', '/ogcmap.ashx'))).body, 'LayerNotDefined');
  const [url, payload] = map('sheets', '/ogcmap6.ashx').split('?');
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  t.equal((await app.inject({ method: 'POST', url, payload, headers })).headers['content-type'], 'image/png');
  t.match((await get('/ogccapabilities.ashx?')).body, '<WMT_MS_Capabilities version="1.1.1"');
});
