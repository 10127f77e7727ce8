import type { FastifyInstance } from 'fastify';
import type { Place } from '../../gazetteer/place-store.js';
import { sendDocument, TextDocument } from '../http/documents.js';
import { Parameters } from '../http/parameters.js';
import type { Service } from '../service.js';

const DEFAULT_LIMIT = 10;
const MAX_LIMIT = 1000;

function featureOf({ name, state, country, type, population, lonLat }: Place): object {
  return {
    type: 'Feature',
    geometry: { type: 'Point', coordinates: lonLat },
    properties: { name, state: state || null, country: country || null, type, population },
  };
}

export function addPlacesRoutes(app: FastifyInstance, { places: gazetteer, config }: Service): void {
  app.get('/places', async (request, reply) => {
    const parameters = Parameters.of(request);
    const text = parameters.required('Q', 'a place to look for, as in /places?q=Hibbing,+MN');
    const places = await gazetteer.search(text, parameters.integer('LIMIT', 1, MAX_LIMIT, DEFAULT_LIMIT));
    const geoJson = JSON.stringify({ type: 'FeatureCollection', features: places.map(featureOf) });
    sendDocument(reply, new TextDocument('application/geo+json', geoJson), config.cacheControl);
    return reply;
  });
}
