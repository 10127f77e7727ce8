import t from 'tap';
import { userPlace } from '../../../gazetteer/read/user-place.js';
import { placesOf } from '../../../gazetteer/sql/sql-place-store.js';
import { addLayer, newStore, serveStore } from '../../support/map-server.js';
import { waves } from '../../support/pictures.js';
import { LANDMARKS, soapClient, V1 } from '../../support/soap.js';

const store = await newStore(t);
const inIowa = (name, kind, lonLat, population) =>
  userPlace({ name, kind, lonLat, population, state: 'IA', country: 'US' });
await placesOf(store).write((writer) =>
  writer.add([
    inIowa('Ames', 'City', [-93.61, 42.03], 58_965),
    inIowa('Amesbury <&> Co', 'City', [-95, 42], 100),
    inIowa('Rockford', 'City', [-92.9485, 43.0525], 860),
    inIowa('Greene', 'City', [-92.8024, 42.8958], 1130),
    inIowa('Near Pond', 'Lake', [-92.99, 42.99]),
    inIowa('Knob', 'Summit', [-92.9, 42.7]),
    userPlace({ name: 'Waiyevo', kind: 'City', lonLat: [-179.98, -16.79] }),
  ]),
);
const aroundAmes = { box: [449_000, 4_653_000, 450_000, 4_654_000], width: 50, paint: waves };
for (const name of ['DOQ', 'DRG', 'UrbanArea'])
  await addLayer(store, name, aroundAmes, { srs: 'EPSG:26915' });
const { call } = soapClient((await serveStore(t, store)).app);

const citiesOf = (result) => [result.PlaceFacts ?? []].flat().map(({ Place }) => Place.City);
const [upperleft, lowerright] = [
  { Lon: -93, Lat: 43 },
  { Lon: -92.8, Lat: 42.6 },
];

t.test('the nearest place', async (t) => {
  const nearest = (point) => call('ConvertLonLatPtToNearestPlace', { point });
  t.equal(await nearest(upperleft), '7 km SW of Rockford, Iowa, United States');
  t.equal(await nearest({ Lon: -93.61, Lat: 42.03 }), 'Ames, Iowa, United States');
  t.equal(await nearest({ Lon: 179.98, Lat: -16.79 }), '4 km W of Waiyevo');
});

t.test('one place', async (t) => {
  const place = { City: 'Ames', State: 'Iowa', Country: 'United States' };
  const Center = { Lon: '-93.610000610351562', Lat: '42.029998779296875' };
  t.strictSame(await call('GetPlaceFacts', { place }), {
    Place: place,
    Center,
    AvailableThemeMask: '7',
    PlaceTypeId: 'CityTown',
    Population: '58965',
  });
  t.equal((await call('GetPlaceFacts', { place }, V1)).AvailableThemeMask, 'Photo Topo');
  for (const place of [
    { City: 'ames' },
    { City: 'Ames, IA' },
    { City: 'Ames', Country: 'USA' },
    { State: 'IA' },
  ]) {
    t.same(await call('ConvertPlaceToLonLatPt', { place }), Center);
  }
  for (const place of [{ City: 'Rock' }, { City: 'Ames', State: 'Ohio' }, {}]) {
    t.same(await call('ConvertPlaceToLonLatPt', { place }), { Lon: '0', Lat: '0' });
  }
});

t.test('lists', async (t) => {
  const list = async (MaxItems, imagePresence) =>
    citiesOf(await call('GetPlaceList', { placeName: 'Ames*, Iowa', MaxItems, imagePresence }));
  t.same(await list(2 ** 31 - 1, false), ['Ames', 'Amesbury <&> Co']);
  t.same(await list(1, false), ['Ames']);
  t.same(await list(10, true), ['Ames']);
  for (const [ptype, cities] of Object.entries({
    UnknownPlaceType: ['Greene', 'Knob', 'Near Pond'],
    CityTown: ['Greene'],
    HillMountain: ['Knob'],
    River: [],
  })) {
    t.same(citiesOf(await call('GetPlaceListInRect', { upperleft, lowerright, ptype, MaxItems: 9 })), cities);
    t.equal(
      await call('CountPlacesInRect', { upperleft: lowerright, lowerright: upperleft, ptype }),
      String(cities.length),
    );
  }
  const across = {
    upperleft: { Lon: 179, Lat: 50 },
    lowerright: { Lon: -179, Lat: -50 },
    ptype: 'CityTown',
    MaxItems: 9,
  };
  t.same(citiesOf(await call('GetPlaceListInRect', across)), ['Waiyevo']);
});

t.test('landmarks', async (t) => {
  const rect = { UpperLeft: upperleft, LowerRight: lowerright };
  const ask = (operation, string) => call(operation, { rect, types: { string } }, LANDMARKS);
  const names = (await call('GetLandmarkTypes', {}, LANDMARKS)).LandmarkType.map(({ Type }) =>
    Type.toLowerCase(),
  );
  t.equal(await ask('CountOfLandmarkPointsByRect', names), '3');
  t.equal(await ask('CountOfLandmarkPointsByRect', []), '3');
  t.equal(await ask('CountOfLandmarkPointsByRect', ['populated place', 'church']), '1');
  t.same((await ask('GetLandmarkPointsByRect', ['summit'])).LandmarkPoint, {
    ...{ Type: 'Summit', Name: 'Knob', TypeDescription: 'Summit', ShapeType: 'Point' },
    Point: { Lon: '-92.9', Lat: '42.7' },
  });
  await t.rejects(ask('GetLandmarkPointsByRect', ['pub']), /types has "pub".*Golf Course/);
});
