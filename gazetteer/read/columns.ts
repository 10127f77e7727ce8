// Finds what each column of a place list holds, from its heading.
import type { Point } from '../../geo/box.js';
import type { NewPlace } from '../place-store.js';
import { searchKey } from '../search-key.js';
import { parseName, parsePopulation, parseText } from './cells.js';
import { userPlace } from './user-place.js';

/** The headings that each column goes by, best first, as `keyOf` gives them. */
const HEADINGS = {
  name: 'name placename featurename nameen nom nombre nome naam title label place city cityname town ort location site sitename',
  longitude: 'longitude lon long lng primlongdec longitud langengrad lange x xcoord pointx',
  latitude: 'latitude lat primlatdec latitud breitengrad breite y ycoord pointy',
  state:
    'state statename statealpha statecode stateid province stateprovince adm1name adminname admin1 region bundesland',
  country: 'country countryname countrycode iso2 isoa2 iso3 adm0name land pays pais',
  kind: 'type kind featureclass featuretype placetype class category fclass typ',
  population: 'population pop popmax inhabitants einwohner',
};
/** Units and datums, as in "Latitude (WGS 84)" and "lon_dd". */
const NOISE = /\b(decimal|degrees?|deg|dd|wgs ?84|nad ?83|gps)\b/g;
/** As in "lon_w" and "West longitude". */
const HEMISPHERE =
  /^(?:[nsew]|north|south|east|west) +(?=l)|(?<=^l\w+) +(?:[nsewo]|north|south|east|west|nord|norte|sud|sur|est|este|ost|ouest|oeste) *$/;

export type PlaceAttribute = keyof typeof HEADINGS;
export type Columns = Partial<Record<PlaceAttribute, number>>;

function keyOf(heading: string): string {
  return searchKey(heading.replace(/\(.*\)|\[.*\]|[°º]/g, ' '))
    .replace(NOISE, '')
    .replace(HEMISPHERE, '')
    .replaceAll(' ', '');
}

/** Which of the headings holds each field. */
export function findColumns(headings: readonly string[]): Columns {
  const keys = headings.map(keyOf);
  const columnOf = (spellings: string): number | undefined =>
    spellings
      .split(' ')
      .map((spelling) => keys.indexOf(spelling))
      .find((column) => column >= 0);
  return Object.fromEntries(
    Object.entries(HEADINGS).map(([field, spellings]) => [field, columnOf(spellings)]),
  );
}

/** A place from a row of a user's own table, or from a feature's properties. */
export function placeOfFields(
  fieldOf: (field: PlaceAttribute) => string | undefined,
  lonLat: Point,
): NewPlace {
  return userPlace({
    name: parseName(fieldOf('name')),
    state: parseText(fieldOf('state'), 'state'),
    country: parseText(fieldOf('country'), 'country'),
    kind: parseText(fieldOf('kind'), 'type'),
    population: parsePopulation(fieldOf('population')),
    lonLat,
  });
}
