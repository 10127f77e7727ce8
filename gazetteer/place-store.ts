import type { Box, Point } from '../geo/box.js';
import type { PlaceType } from './place-types.js';

/** Text that is not known is empty. */
export interface Place {
  readonly name: string;
  readonly state: string;
  readonly country: string;
  /** The file's own word for what it is, such as "Populated Place" or "PPLA2". */
  readonly kind: string;
  readonly type: PlaceType;
  readonly population: number | null;
  readonly lonLat: Point;
}

/** Its state and country may be abbreviated. A place with the same origin and id is the same place. */
export interface NewPlace extends Place {
  readonly origin: 'gnis' | 'geonames' | 'user';
  readonly originId: string;
}

/** One transaction on the gazetteer. */
export interface PlaceWriter {
  /** Adds the places, or updates those that are there. Returns how many are new. */
  add(places: Iterable<NewPlace> | AsyncIterable<NewPlace>): Promise<number>;
  clear(): Promise<void>;
}

/** The gazetteer's part of a store. Lists have the likeliest place first. Boxes are in lon/lat, edges included. */
export interface PlaceStore {
  /** By "name, state, country", with any part left out. Whole names come before those that only begin so. */
  search(text: string, limit: number): Promise<Place[]>;
  /** The nearest town or, in a gazetteer that has none, the nearest place of any type. */
  findNearest(lonLat: Point): Promise<Place | undefined>;
  findInBox(box: Box, types: readonly PlaceType[], limit: number): Promise<Place[]>;
  countInBox(box: Box, types: readonly PlaceType[]): Promise<number>;
  /** Commits all of the work or none of it. */
  write<Result>(work: (writer: PlaceWriter) => Promise<Result>): Promise<Result>;
}

/** As in "Hibbing, Minnesota, United States". Searching for it finds the place. */
export function fullNameOf({ name, state, country }: Pick<Place, 'name' | 'state' | 'country'>): string {
  return [name, state, country].filter(Boolean).join(', ');
}
