// Maps each gazetteer's words for kinds of place to our types.
import { PLACE_TYPES, type PlaceType } from '../place-types.js';
import { searchKey } from '../search-key.js';

type Words = Readonly<Partial<Record<PlaceType, string>>>;

/** GNIS's feature classes, and words that people use. A type's own name needs no entry. */
const KINDS: Words = {
  town: 'populated place, city, village, hamlet, settlement, capital, municipality, suburb, city town',
  region: 'country, state, province',
  district: 'civil, census, county, township, military, reserve',
  airport: 'airfield, aerodrome, heliport',
  station: 'railway station, train station, bus station, air rail station',
  park: 'forest, national park, park beach',
  island: 'isle, islet',
  mountain: 'summit, peak, hill, range, ridge, pillar, volcano, hill mountain',
  lake: 'reservoir, pond',
  bay: 'gulf, harbor, harbour, bay gulf',
  river: 'stream, creek',
  cape: 'peninsula, cape peninsula',
  landmark: 'bridge, dam, tower, tunnel, monument, point of interest, poi',
  land: 'arch, area, bar, basin, bench, bend, cave, cliff, crater, flat, gap, isthmus, lava, levee, plain, slope, valley, woods',
  water: 'arroyo, canal, channel, falls, waterfall, geyser, glacier, gut, rapids, sea, spring, swamp, well',
  locale: 'crossing, mine, oilfield',
  recreation: 'trail, campground, recreation area',
  golf: 'golf course',
  school: 'college, university',
  building: 'post office',
};

/** GeoNames' feature codes, where they say more than the class does. */
const GEONAMES_CODES: Words = {
  region: 'ADM1, PCL, PCLD, PCLF, PCLI, PCLIX, PCLS, TERR, CONT',
  airport: 'AIRB, AIRF, AIRH, AIRP, AIRS',
  station: 'BUSTN, FYT, MTRO, RSTN, RSTP',
  park: 'PRK, RESF, RESN, RESW',
  island: 'ATOL, ISL, ISLET, ISLS',
  mountain: 'BUTE, HLL, HLLS, MESA, MT, MTS, PK, PKS, RDGE, VLC',
  lake: 'LGN, LK, LKI, LKN, LKS, PND, PNDS, RSV',
  bay: 'BAY, BAYS, COVE, FJD, GULF, HBR, INLT, SD',
  river: 'STM, STMA, STMD, STMI, STMS',
  cape: 'CAPE, HDLD, PEN, PT',
  beach: 'BCH, BCHS',
  locale: 'FRM, LCTY, MN, PPLH, PPLQ, PPLW, RNCH',
  recreation: 'AMUS, ATHF, CMP, RSRT, STDM, TRL, ZOO',
  golf: 'RECG',
  hospital: 'CTRM, HSP',
  school: 'SCH, SCHC, UNIV',
  shop: 'MALL, MKT, RET',
  building: 'BLDG, HTL, LIBR, PO',
  church: 'CH, MSQE, TMPL',
  cemetery: 'CMTY',
};
const GEONAMES_CLASSES: Words = {
  district: 'A',
  water: 'H, U',
  land: 'L, T, V',
  town: 'P',
  landmark: 'R, S',
};

function typesByWord(words: Words): Map<string, PlaceType> {
  return new Map(
    PLACE_TYPES.flatMap((type) => words[type]?.split(', ').map((word) => [word, type] as const) ?? []),
  );
}

const typesByKind = new Map([...PLACE_TYPES.map((type) => [type, type] as const), ...typesByWord(KINDS)]);
const typesByCode = typesByWord(GEONAMES_CODES);
const typesByClass = typesByWord(GEONAMES_CLASSES);

/** Whatever is of no known kind and has inhabitants is taken for a town. */
export function typeOfKind(kind: string, population: number | null): PlaceType {
  return (
    typesByKind.get(searchKey(kind.replace(/([a-z])([A-Z])/g, '$1 $2'))) ?? (population ? 'town' : 'other')
  );
}

export function typeOfGeoNames(featureClass: string, featureCode: string): PlaceType {
  return typesByCode.get(featureCode) ?? typesByClass.get(featureClass) ?? 'other';
}
