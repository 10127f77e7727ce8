// The table layouts that can be read: GNIS, GeoNames and plain CSV.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readTextFile } from '../../sources/text-file.js';
import type { NewPlace } from '../place-store.js';
import { searchKey } from '../search-key.js';
import { countryOfState } from '../states.js';
import { parseLonLat, parseName, parsePopulation, parseText, tidy } from './cells.js';
import { type Columns, findColumns, type PlaceAttribute, placeOfFields } from './columns.js';
import { hemisphereFinder } from './hemispheres.js';
import { typeOfGeoNames, typeOfKind } from './kinds.js';
import { BadRow, type Remarks } from './remarks.js';

/** What the rows of one kind of table mean. */
export interface Layout {
  /** Undefined for a row that is no fault and no place. */
  placeOf(cells: readonly string[]): NewPlace | undefined;
  /** True if its publisher never quotes a cell, and so leaves quotes in names as they are. */
  isUnquotedWith?(delimiter: string): boolean;
}

const GEONAMES_COLUMNS = 19;
const GEONAMES_STATES_FILE = 'admin1CodesASCII.txt';

function parseId(cell: string | undefined): string {
  // Tools that hold every number as a float write "659197.0".
  const id = tidy(cell).replace(/\.0$/, '');
  if (/^\d{1,18}$/.test(id)) return id;
  throw new BadRow('its id is not a number');
}

function fieldsOf(columns: Columns, cells: readonly string[]): (field: PlaceAttribute) => string | undefined {
  return (field) => cells[columns[field] ?? -1];
}

/** Both the current layout and the one until 2021, which abbreviates the state. */
function gnisLayout(headings: readonly string[], columns: Columns, remarks: Remarks): Layout {
  const idColumn = headings.indexOf('feature id');
  return {
    isUnquotedWith: (delimiter) => delimiter === '|',
    placeOf(cells): NewPlace | undefined {
      const fieldOf = fieldsOf(columns, cells);
      const originId = parseId(cells[idColumn]);
      const name = parseName(fieldOf('name'));
      if (Number(fieldOf('longitude')) === 0 && Number(fieldOf('latitude')) === 0) {
        return void remarks.note('Features whose position GNIS does not know are left out.');
      }
      const state = parseText(fieldOf('state'), 'state');
      const kind = parseText(fieldOf('kind'), 'class');
      const type = typeOfKind(kind, null);
      return {
        origin: 'gnis',
        originId,
        name,
        state,
        kind,
        population: null,
        // The current layout may list a river that crosses the border under a Canadian or Mexican state.
        country: state.length === 2 ? 'US' : (countryOfState(state) ?? ''),
        // Nobody wants to be told that they are near a town that is gone.
        type: type === 'town' && name.endsWith('(historical)') ? 'locale' : type,
        lonLat: parseLonLat(fieldOf('longitude'), fieldOf('latitude')),
      };
    },
  };
}

/** The layout that a row announces, if it is a header. */
export function layoutOfHeader(cells: readonly string[], remarks: Remarks): Layout | undefined {
  const headings = cells.map(searchKey);
  const columns = findColumns(cells);
  if ([columns.name, columns.longitude, columns.latitude].includes(undefined)) return undefined;
  // Someone has put headings on a GeoNames dump, which is known by its rows.
  if (headings[0] === 'geonameid' && headings.length === GEONAMES_COLUMNS) return undefined;
  if (headings.includes('feature id') && headings.includes('prim lat dec'))
    return gnisLayout(headings, columns, remarks);
  const hemisphereOf = hemisphereFinder(cells, columns);
  return {
    placeOf(row): NewPlace {
      const fieldOf = fieldsOf(columns, row);
      const hemispheres = [hemisphereOf(row, 'longitude'), hemisphereOf(row, 'latitude')];
      const lonLat = parseLonLat(fieldOf('longitude'), fieldOf('latitude'), hemispheres);
      if (lonLat[0] === 0 && lonLat[1] === 0)
        throw new BadRow('its position is 0, 0, which means that it is not known');
      return placeOfFields(fieldOf, lonLat);
    },
  };
}

/** A dump has no header. */
export function isGeoNamesRow(cells: readonly string[]): boolean {
  const [id, , , , latitude, longitude, featureClass] = cells.map(tidy);
  return (
    cells.length >= GEONAMES_COLUMNS &&
    /^\d+$/.test(id) &&
    /^[AHLPRSTUV]?$/.test(featureClass) &&
    [latitude, longitude].every((text) => /\d/.test(text))
  );
}

/** From codes such as "DE.02" to names, if GeoNames' list lies beside the dump. */
async function readGeoNamesStates(dumpPath: string): Promise<Map<string, string> | undefined> {
  const path = join(dirname(dumpPath), GEONAMES_STATES_FILE);
  if (!existsSync(path)) return undefined;
  const rows = (await readTextFile(path)).split('\n').map((line) => line.split('\t'));
  return new Map(rows.map(([code, name]) => [code, name]));
}

export async function geoNamesLayout(path: string, remarks: Remarks): Promise<Layout> {
  const states = await readGeoNamesStates(path);
  const stateOf = (country: string, code: string): string => {
    // Letters are an abbreviation that people know, as in the United States. A number would tell them nothing.
    const state = states?.get(`${country}.${code}`) ?? (/\d/.test(code) ? '' : code);
    if (!states && !state && code > '00') {
      remarks.note(
        `Some states are left out. To have them, put GeoNames' ${GEONAMES_STATES_FILE} beside it and import it again.`,
      );
    }
    return parseText(state, 'state');
  };
  return {
    isUnquotedWith: (delimiter) => delimiter === '\t',
    placeOf(cells): NewPlace {
      if (cells.length < GEONAMES_COLUMNS)
        throw new BadRow(`it has ${cells.length} cells, and GeoNames has ${GEONAMES_COLUMNS}`);
      const [featureClass, kind, country, , stateCode] = cells
        .slice(6, 11)
        .map((cell) => parseText(cell, 'code'));
      return {
        origin: 'geonames',
        originId: parseId(cells[0]),
        name: parseName(cells[1]),
        country,
        kind,
        state: stateOf(country, stateCode),
        type: typeOfGeoNames(featureClass, kind),
        population: parsePopulation(cells[14]),
        lonLat: parseLonLat(cells[5], cells[4]),
      };
    },
  };
}
