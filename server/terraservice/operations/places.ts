import { fullNameOf, type Place } from '../../../gazetteer/place-store.js';
import { PLACE_TYPES, type PlaceType } from '../../../gazetteer/place-types.js';
import { searchKey } from '../../../gazetteer/search-key.js';
import type { Point } from '../../../geo/box.js';
import { bearingDegrees, metresBetween } from '../../../geo/sphere.js';
import type { ServiceCall } from '../call.js';
import { type Operation, operation } from '../soap/web-service.js';
import { arrayOf, BOOLEAN, enumeration, int, STRING, struct, type ValueOf } from '../soap/wire-type.js';
import { type Theme, themesAt } from '../themes.js';
import { boxOfCorners, type Edition, LON_LAT_PT, MAX_ITEMS, STORED_LON_LAT_PT } from './types.js';

/** TerraServer's types in their order, with ours. Asking for the first asks for any. */
const TYPES: Readonly<Record<string, readonly PlaceType[]>> = {
  UnknownPlaceType: PLACE_TYPES,
  AirRailStation: ['airport', 'station'],
  BayGulf: ['bay'],
  CapePeninsula: ['cape'],
  CityTown: ['town'],
  HillMountain: ['mountain'],
  Island: ['island'],
  Lake: ['lake'],
  OtherLandFeature: ['land', 'locale', 'district', 'region'],
  OtherWaterFeature: ['water', 'gauge'],
  ParkBeach: ['park', 'beach', 'recreation', 'golf'],
  PointOfInterest: ['landmark', 'hospital', 'school', 'shop', 'building', 'church', 'cemetery'],
  River: ['river'],
};
const TYPES_BY_NUMBER = Object.values(TYPES);
const PLACE_TYPE = enumeration('PlaceType', Object.keys(TYPES));
const PLACE = struct('Place', { City: STRING, State: STRING, Country: STRING });
const COMPASS = ['N', 'NE', 'E', 'SE', 'S', 'SW', 'W', 'NW'];

interface PlaceFacts {
  readonly Place: ValueOf<typeof PLACE>;
  readonly Center: Point;
  readonly AvailableThemeMask: readonly Theme[];
  readonly PlaceTypeId: number;
  readonly Population: number;
}

/** Clients know an unknown place by its position. */
const NOWHERE: PlaceFacts = {
  Place: { City: undefined, State: undefined, Country: undefined },
  Center: [0, 0],
  AvailableThemeMask: [],
  PlaceTypeId: 0,
  Population: 0,
};

/** As in "7 km SW of Rockford, Iowa, United States". */
export async function describeNearest({ service }: ServiceCall, lonLat: Point): Promise<string | undefined> {
  const place = await service.places.findNearest(lonLat);
  if (!place) return undefined;
  const kilometres = Math.round(metresBetween(place.lonLat, lonLat) / 1000);
  const direction = COMPASS[Math.round(bearingDegrees(place.lonLat, lonLat) / 45) % COMPASS.length];
  return kilometres === 0 ? fullNameOf(place) : `${kilometres} km ${direction} of ${fullNameOf(place)}`;
}

async function factsOf(
  call: ServiceCall,
  { name, state, country, type, population, lonLat }: Place,
): Promise<PlaceFacts> {
  return {
    Place: { City: name, State: state, Country: country },
    Center: lonLat,
    AvailableThemeMask: await themesAt(call, lonLat),
    PlaceTypeId: TYPES_BY_NUMBER.findLastIndex((types) => types.includes(type)),
    Population: population ?? 0,
  };
}

/** By its whole name: Amesbury is no answer to Ames. */
async function findPlace(
  call: ServiceCall,
  { City = '', State = '', Country = '' }: ValueOf<typeof PLACE>,
): Promise<PlaceFacts> {
  const [place] = await call.service.places.search([City, State, Country].join().replace(/,+$/, ''), 1);
  const isNamed = place && (City === '' || `${searchKey(City)} `.startsWith(`${searchKey(place.name)} `));
  return isNamed ? factsOf(call, place) : NOWHERE;
}

async function listFacts(
  call: ServiceCall,
  places: readonly Place[],
  limit: number,
  keep?: (theme: Theme) => boolean,
): Promise<PlaceFacts[]> {
  const list: PlaceFacts[] = [];
  for (const place of places) {
    if (list.length === limit) break;
    const facts = await factsOf(call, place);
    if (!keep || facts.AvailableThemeMask.some(keep)) list.push(facts);
  }
  return list;
}

export function placeOperations(edition: Edition): Operation[] {
  const facts = struct('PlaceFacts', {
    Place: PLACE,
    Center: STORED_LON_LAT_PT,
    AvailableThemeMask: edition.themeMask,
    PlaceTypeId: PLACE_TYPE,
    Population: int(),
  });
  const rectangle = { upperleft: LON_LAT_PT, lowerright: LON_LAT_PT, ptype: PLACE_TYPE };
  return [
    operation({
      name: 'ConvertLonLatPtToNearestPlace',
      summary: 'Says how far and in which direction a point lies from the nearest town.',
      parameters: { point: LON_LAT_PT },
      result: STRING,
      run: ({ point }, call) => describeNearest(call, point),
    }),
    operation({
      name: 'ConvertPlaceToLonLatPt',
      summary: 'Gives the position of the likeliest place of that name, or 0, 0.',
      parameters: { place: PLACE },
      result: STORED_LON_LAT_PT,
      run: async ({ place }, call) => (await findPlace(call, place)).Center,
    }),
    operation({
      name: 'GetPlaceFacts',
      summary: 'Describes the likeliest place of that name.',
      parameters: { place: PLACE },
      result: facts,
      run: ({ place }, call) => findPlace(call, place),
    }),
    operation({
      name: 'GetPlaceList',
      summary:
        'Searches by "name, state, country". With imagePresence, it lists only places that have imagery.',
      parameters: { placeName: STRING, MaxItems: int(0), imagePresence: BOOLEAN },
      result: arrayOf(facts),
      async run({ placeName = '', MaxItems, imagePresence }, call): Promise<PlaceFacts[]> {
        const places = await call.service.places.search(
          placeName,
          imagePresence ? MAX_ITEMS : Math.min(MaxItems, MAX_ITEMS),
        );
        return listFacts(call, places, MaxItems, imagePresence ? edition.canName : undefined);
      },
    }),
    operation({
      name: 'GetPlaceListInRect',
      summary: 'Lists the places of a type in a rectangle, the largest first.',
      parameters: { ...rectangle, MaxItems: int(0) },
      result: arrayOf(facts),
      async run({ upperleft, lowerright, ptype, MaxItems }, call): Promise<PlaceFacts[]> {
        const box = boxOfCorners(upperleft, lowerright);
        const places = await call.service.places.findInBox(
          box,
          TYPES_BY_NUMBER[ptype],
          Math.min(MaxItems, MAX_ITEMS),
        );
        return listFacts(call, places, MaxItems);
      },
    }),
    operation({
      name: 'CountPlacesInRect',
      summary: 'Counts the places of a type in a rectangle.',
      parameters: rectangle,
      result: int(),
      run: ({ upperleft, lowerright, ptype }, { service }) =>
        service.places.countInBox(boxOfCorners(upperleft, lowerright), TYPES_BY_NUMBER[ptype]),
    }),
  ];
}
