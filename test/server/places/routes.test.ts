import t from 'tap';
import { placesOf } from '../../../gazetteer/sql/sql-place-store.js';
import { newStore, serveStore } from '../../support/map-server.js';
import { PLACES } from '../../support/place-store-contract.js';

t.test('/places', async (t) => {
  const store = await newStore(t);
  const { get } = await serveStore(t, store);
  t.same((await get('/places?q=paris')).json(), { type: 'FeatureCollection', features: [] });
  await placesOf(store).write((writer) => writer.add(PLACES));

  const response = await get('/places?q=%C5%81%C3%B3d%C5%BA,+Poland');
  t.equal(response.headers['content-type'], 'application/geo+json');
  t.strictSame(response.json().features, [
    {
      type: 'Feature',
      geometry: { type: 'Point', coordinates: [19.4667, 51.75] },
      properties: { name: 'Łódź', state: null, country: 'Poland', type: 'town', population: 768_755 },
    },
  ]);
  const countries = (await get('/places?q=paris&limit=2'))
    .json()
    .features.map(({ properties }) => properties.country);
  t.same(countries, ['France', 'United States']);
  t.match(await get('/places'), { statusCode: 400, body: /Q is missing/ });
  t.match(await get('/places?q=a&limit=5000'), { statusCode: 400, body: /LIMIT .* 1 to 1000/ });
});
