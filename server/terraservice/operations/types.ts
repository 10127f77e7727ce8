import { element } from '../../../capabilities/xml.js';
import type { Box, Point } from '../../../geo/box.js';
import type { Scale } from '../../../geo/scene.js';
import { double, enumeration, int, restrictionTo, simple, struct, type WireType } from '../soap/wire-type.js';
import type { Theme } from '../themes.js';

/** The most places or landmarks in one reply. */
export const MAX_ITEMS = 1000;

const SCALE_NAMES = [
  ...[1, 2, 4, 8, 16, 32, 63, 125, 250, 500].map((millimetres) => `Scale${millimetres}mm`),
  ...Array.from({ length: 10 }, (_, power) => `Scale${2 ** power}m`),
  ...Array.from({ length: 12 }, (_, power) => `Scale${2 ** power}km`),
];
const FIRST_THEME_NAMES = ['Photo', 'Topo', 'Relief'];
const FIRST_COARSEST_SCALE: Scale = 24;

/** All that differs between the schemas of TerraService.asmx and TerraService2.asmx. */
export interface Edition {
  readonly theme: WireType<number>;
  /** Written only. */
  readonly themeMask: WireType<readonly Theme[]>;
  readonly scale: WireType<Scale>;
  readonly coarsestScale: Scale;
  canName(theme: Theme): boolean;
}

const isFirstTheme = ({ number }: Theme): boolean => number >= 1 && number <= FIRST_THEME_NAMES.length;

export const FIRST_EDITION: Edition = {
  theme: enumeration('Theme', FIRST_THEME_NAMES, 1),
  themeMask: simple<readonly Theme[]>(
    'Themes',
    'themes',
    () => undefined,
    (themes) =>
      themes
        .filter(isFirstTheme)
        .map(({ name }) => name)
        .join(' '),
    element('s:list', element('s:simpleType', restrictionTo(FIRST_THEME_NAMES))),
  ),
  scale: enumeration('Scale', SCALE_NAMES.slice(0, FIRST_COARSEST_SCALE + 1)),
  coarsestScale: FIRST_COARSEST_SCALE,
  canName: isFirstTheme,
};

export const SECOND_EDITION: Edition = {
  theme: int(0, 9999),
  themeMask: simple<readonly Theme[]>(
    'int',
    'themes',
    () => undefined,
    (themes) => String(themes.reduce((mask, { bit }) => mask | bit, 0)),
  ),
  scale: enumeration('Scale', SCALE_NAMES),
  coarsestScale: SCALE_NAMES.length - 1,
  canName: () => true,
};

const LON_LAT_FIELDS = struct('LonLatPt', { Lon: double(180), Lat: double(90) });

export const LON_LAT_PT: WireType<Point> = {
  ...LON_LAT_FIELDS,
  read(node, path): Point {
    const { Lon, Lat } = LON_LAT_FIELDS.read(node, path);
    return [Lon, Lat];
  },
  write: ([Lon, Lat]) => LON_LAT_FIELDS.write({ Lon, Lat }),
};

/** TerraServer kept tiles' and places' positions in 32 bits, and clients hold the values that it gave. */
export const STORED_LON_LAT_PT: WireType<Point> = {
  ...LON_LAT_PT,
  write: ([longitude, latitude]) => LON_LAT_PT.write([Math.fround(longitude), Math.fround(latitude)]),
};

/** The corners may be swapped. A left edge over 180 degrees east of the right one means a box across 180. */
export function boxOfCorners([left, top]: Point, [right, bottom]: Point): Box {
  const crosses180 = left - right > 180;
  const minX = crosses180 ? left : Math.min(left, right);
  const maxX = crosses180 ? right + 360 : Math.max(left, right);
  return { minX, minY: Math.min(top, bottom), maxX, maxY: Math.max(top, bottom) };
}
