import type { Place } from '../../../gazetteer/place-store.js';
import { PLACE_TYPES, type PlaceType } from '../../../gazetteer/place-types.js';
import { HttpError, quoted } from '../../http/failure.js';
import { type Operation, operation } from '../soap/web-service.js';
import { arrayOf, enumeration, int, STRING, struct, type ValueOf } from '../soap/wire-type.js';
import { boxOfCorners, LON_LAT_PT, MAX_ITEMS } from './types.js';

const NAMED_TYPES: Readonly<Record<string, readonly PlaceType[]>> = {
  Building: ['building'],
  Cemetery: ['cemetery'],
  Church: ['church'],
  'Encarta Article': [],
  'Golf Course': ['golf'],
  Hospital: ['hospital'],
  Institution: ['school'],
  Landmark: ['landmark'],
  Locale: ['locale'],
  Parks: ['park'],
  'Populated Place': ['town'],
  'Recreation Area': ['recreation', 'beach'],
  'Retail Center': ['shop'],
  'Stream Gauge': ['gauge'],
  Summit: ['mountain'],
  'Transportation Terminal': ['airport', 'station'],
};
/** The names that clients have built in, with our types. */
const TYPES = Object.entries({
  ...NAMED_TYPES,
  'Unknown Type': PLACE_TYPES.filter((type) => !Object.values(NAMED_TYPES).flat().includes(type)),
});

const SHAPES = ['Null', 'Point', 'PolyLine', 'Polygon'];
const SHAPE_TYPE = enumeration('ShapeType', SHAPES);
const POINT = SHAPES.indexOf('Point');

const LANDMARK_POINT = struct('LandmarkPoint', {
  Type: STRING,
  Name: STRING,
  FipsCode: STRING,
  TypeDescription: STRING,
  ShapeType: SHAPE_TYPE,
  Point: LON_LAT_PT,
});
const SELECTION = {
  rect: struct('BoundingRect', { UpperLeft: LON_LAT_PT, LowerRight: LON_LAT_PT }),
  types: arrayOf(STRING),
};

function typesNamed(name: string): readonly PlaceType[] {
  const [, types] = TYPES.find(([known]) => known.toLowerCase() === name.toLowerCase()) ?? [];
  if (types) return types;
  throw new HttpError(
    400,
    `types has ${quoted(name)}. Give any of ${TYPES.map(([known]) => known).join(', ')}.`,
  );
}

/** No names at all ask for every type. */
function typesOf(names: readonly (string | undefined)[] = []): readonly PlaceType[] {
  return names.some(Boolean) ? names.flatMap((name) => (name ? typesNamed(name) : [])) : PLACE_TYPES;
}

function landmarkOf({ name, kind, type, lonLat }: Place): ValueOf<typeof LANDMARK_POINT> {
  const Type = TYPES.find(([, types]) => types.includes(type))?.[0];
  return {
    Type,
    Name: name,
    FipsCode: undefined,
    TypeDescription: kind || type,
    ShapeType: POINT,
    Point: lonLat,
  };
}

export const LANDMARK_OPERATIONS: readonly Operation[] = [
  operation({
    name: 'GetLandmarkTypes',
    summary: 'Lists the types that the other operations take.',
    parameters: {},
    result: arrayOf(struct('LandmarkType', { ShapeType: SHAPE_TYPE, Type: STRING })),
    run: () => TYPES.map(([Type]) => ({ ShapeType: POINT, Type })),
  }),
  operation({
    name: 'CountOfLandmarkPointsByRect',
    summary: "Counts the gazetteer's places of those types in a rectangle.",
    parameters: SELECTION,
    result: int(),
    run: ({ rect, types }, { service }) =>
      service.places.countInBox(boxOfCorners(rect.UpperLeft, rect.LowerRight), typesOf(types)),
  }),
  operation({
    name: 'GetLandmarkPointsByRect',
    summary: `Lists the gazetteer's places of those types in a rectangle, up to ${MAX_ITEMS}.`,
    parameters: SELECTION,
    result: arrayOf(LANDMARK_POINT),
    run: ({ rect, types }, { service }) =>
      service.places
        .findInBox(boxOfCorners(rect.UpperLeft, rect.LowerRight), typesOf(types), MAX_ITEMS)
        .then((places) => places.map(landmarkOf)),
  }),
  operation({
    name: 'CountOfLandmarkShapesByRect',
    summary: 'Counts lines and polygons, of which the gazetteer has none: every place in it is a point.',
    parameters: SELECTION,
    result: int(),
    run: () => 0,
  }),
];
