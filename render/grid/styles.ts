import type { Rgb } from '../../raster/bitmap.js';

export interface GridStyle {
  readonly name: string;
  readonly title: string;
  readonly kind: 'utm' | 'geographic';
  readonly colour: Rgb;
  /** Sets the labels off from ground of their own tone. */
  readonly halo: Rgb;
}

const DARK: Rgb = [24, 20, 12];
const LIGHT: Rgb = [255, 255, 255];

const KINDS = [
  { kind: 'utm', name: 'UtmGrid', title: 'UTM grid' },
  { kind: 'geographic', name: 'GeoGrid', title: 'Latitude and longitude grid' },
] as const;

/** The CSS colours of the same names. */
const COLOURS: readonly { suffix: string; title: string; colour: Rgb; halo: Rgb }[] = [
  { suffix: '', title: 'goldenrod', colour: [218, 165, 32], halo: DARK },
  { suffix: '_Red', title: 'red', colour: [255, 0, 0], halo: LIGHT },
  { suffix: '_Green', title: 'green', colour: [0, 128, 0], halo: LIGHT },
  { suffix: '_Blue', title: 'blue', colour: [0, 0, 255], halo: LIGHT },
  { suffix: '_Cyan', title: 'cyan', colour: [0, 255, 255], halo: DARK },
  { suffix: '_Magenta', title: 'magenta', colour: [255, 0, 255], halo: LIGHT },
  { suffix: '_White', title: 'white', colour: [255, 255, 255], halo: DARK },
  { suffix: '_Black', title: 'black', colour: [0, 0, 0], halo: LIGHT },
  { suffix: '_Gray', title: 'grey', colour: [128, 128, 128], halo: LIGHT },
];

export const GRID_STYLES: readonly GridStyle[] = KINDS.flatMap((grid) =>
  COLOURS.map(({ suffix, title, colour, halo }) => ({
    name: grid.name + suffix,
    title: `${grid.title}, ${title}`,
    kind: grid.kind,
    colour,
    halo,
  })),
);

const stylesByName = new Map(GRID_STYLES.map((style) => [style.name.toLowerCase(), style]));

/** The style of a name in any letter case, or undefined. */
export function findGridStyle(name: string): GridStyle | undefined {
  return stylesByName.get(name.toLowerCase());
}
