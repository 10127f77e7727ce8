import { hash } from 'node:crypto';
import type { NewPlace, Place } from '../place-store.js';
import { searchKey } from '../search-key.js';
import { typeOfKind } from './kinds.js';

/** About a metre. */
const IDENTITY_DECIMALS = 5;

/** A place that has no id of its own. It is the same as another with its name, kind and position. */
export function userPlace(given: Pick<Place, 'name' | 'lonLat'> & Partial<Omit<Place, 'type'>>): NewPlace {
  const { name, lonLat, state = '', country = '', kind = '', population = null } = given;
  const identity = [
    searchKey(name),
    searchKey(kind),
    ...lonLat.map((degrees) => degrees.toFixed(IDENTITY_DECIMALS)),
  ];
  const originId = hash('sha1', identity.join(), 'base64url');
  return {
    origin: 'user',
    originId,
    name,
    state,
    country,
    kind,
    type: typeOfKind(kind, population),
    population,
    lonLat,
  };
}
