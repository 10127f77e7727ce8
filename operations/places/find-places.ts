import type { Place } from '../../gazetteer/place-store.js';
import { placesOf } from '../../gazetteer/sql/sql-place-store.js';
import { TerrawmsError } from '../../runtime/errors.js';
import type { TileStore } from '../../tilestore/tile-store.js';
import { type Call, withStore } from '../call.js';

/** At least one, or an error that says what to do. */
export async function findPlaces(store: TileStore, text: string, limit: number): Promise<Place[]> {
  const places = placesOf(store);
  const found = await places.search(text, limit);
  if (found.length > 0) return found;
  const hasPlaces = await places.findNearest([0, 0]);
  throw new TerrawmsError(
    'not-found',
    hasPlaces
      ? `No place matches "${text}". Write "name, state, country", with any part left out or the name cut short.`
      : `${store.name} has no places. Add some with "terrawms places import FILE".`,
  );
}

export function searchPlaces(text: string, limit: number, call: Call): Promise<Place[]> {
  return withStore(call, 'read', (store) => findPlaces(store, text, limit));
}
