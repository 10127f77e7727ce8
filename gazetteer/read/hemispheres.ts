// Finds the hemisphere of a table's coordinates where their own cells do not give it: in a heading, or in a column.
import { searchKey } from '../search-key.js';
import { tidy } from './cells.js';
import type { Columns } from './columns.js';

type Axis = 'longitude' | 'latitude';

const LETTERS: Readonly<Record<Axis, RegExp>> = {
  longitude: /^(?:(e)(?:ast|st|ste)?|(w)(?:est)?|(o))$/,
  latitude: /^(?:(n)(?:orth|ord|orte)?|(s)(?:outh|ud|ur)?)$/,
};
/** As in "N/S", "lat_dir" and "GPSLongitudeRef". */
const HEMISPHERE_HEADING =
  /^(gps)?(lat|latitude|lon|long|lng|longitude)?(ns|sn|ew|we|eo|oe|ow|wo|northsouth|eastwest|hem|hemi|hemisphere)\d?$|^(gps)?(lat|latitude|lon|long|lng|longitude)(dir|direction|ref|cardinal)$/;
/** These mean a hemisphere only right after a coordinate. */
const VAGUE_HEADING = /^(dir|direction|ref)?\d?$/;

/** The axis's hemispheres that the words of a text name, as capital letters. */
function lettersIn(text: string, axis: Axis): string[] {
  const words = searchKey(text.replace(/[°º]/g, ' '))
    .replace(/\b(ouest|oeste)\b/g, 'w')
    .replace(/\boo?st\b/g, 'e')
    .split(' ');
  const letters = words.flatMap((word) => LETTERS[axis].exec(word)?.slice(1).find(Boolean) ?? []);
  return [...new Set(letters.map((letter) => letter.toUpperCase()))];
}

/** "O" is Ost or Oost, but also ouest or oeste. It stays as it is where the headings do not tell which. */
function meaningOfO(headings: readonly string[]): string {
  const keys = headings.map((heading) => searchKey(heading)).join(',');
  if (/\b(lange|langengrad|o ?w|w ?o)\b/.test(keys)) return 'E';
  return /\b(longitude?|e ?o|o ?e)\b/.test(keys) ? 'W' : 'O';
}

/** Gives a row's hemisphere on an axis: "E", "W", "O", "N", "S" or undefined. */
export function hemisphereFinder(
  headings: readonly string[],
  columns: Columns,
): (row: readonly string[], axis: Axis) => string | undefined {
  const own = [...headings.keys(), headings.length].filter((column) => {
    const key = searchKey(headings[column] ?? '').replaceAll(' ', '');
    const followsCoordinate = [columns.longitude, columns.latitude].includes(column - 1);
    return HEMISPHERE_HEADING.test(key) || (followsCoordinate && VAGUE_HEADING.test(key));
  });
  const letterO = meaningOfO(headings);
  return (row, axis) => {
    const inCells = lettersIn(own.map((column) => tidy(row[column])).join(' '), axis);
    const letters = inCells.length > 0 ? inCells : lettersIn(headings[columns[axis] ?? -1] ?? '', axis);
    // A heading such as "Longitude (E/W)" names both.
    return letters.length === 1 ? letters[0].replace('O', letterO) : undefined;
  };
}
