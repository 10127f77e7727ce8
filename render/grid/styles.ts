import type { Rgb } from '../../raster/bitmap.js';

export interface GridStyle {
  readonly name: string;
  readonly title: string;
  readonly kind: 'utm' | 'geographic';
  readonly colour: Rgb;
  /** Of the labels: a deep shade of the lines' colour, since JPEG blurs hue but keeps lightness sharp. */
  readonly ink: Rgb;
  /** Sets the labels off from ground of their own tone. */
  readonly halo: Rgb;
  /** Along both sides of a line: dark for a light line and light for a dark one, so that one of them shows on any ground. */
  readonly casing: Rgb;
}

const DARK: Rgb = [32, 32, 32];
const LIGHT: Rgb = [255, 255, 255];

const KINDS = [
  { kind: 'utm', name: 'UtmGrid', title: 'UTM grid' },
  { kind: 'geographic', name: 'GeoGrid', title: 'Latitude and longitude grid' },
] as const;

/** Lines have the CSS colours of the same names. */
const COLOURS: readonly { suffix: string; title: string; colour: Rgb; ink: Rgb; halo?: Rgb }[] = [
  { suffix: '', title: 'goldenrod', colour: [218, 165, 32], ink: [104, 68, 0] },
  { suffix: '_Red', title: 'red', colour: [255, 0, 0], ink: [196, 0, 0] },
  { suffix: '_Green', title: 'green', colour: [0, 128, 0], ink: [0, 104, 0] },
  { suffix: '_Blue', title: 'blue', colour: [0, 0, 255], ink: [0, 0, 224] },
  { suffix: '_Cyan', title: 'cyan', colour: [0, 255, 255], ink: [0, 96, 108] },
  { suffix: '_Magenta', title: 'magenta', colour: [255, 0, 255], ink: [160, 0, 160] },
  { suffix: '_White', title: 'white', colour: LIGHT, ink: LIGHT, halo: DARK },
  { suffix: '_Black', title: 'black', colour: [0, 0, 0], ink: [0, 0, 0] },
  { suffix: '_Gray', title: 'grey', colour: [128, 128, 128], ink: [80, 80, 80] },
];

/** By its luma, as JPEG weighs it. */
function isLight([red, green, blue]: Rgb): boolean {
  return 0.299 * red + 0.587 * green + 0.114 * blue > 140;
}

export const GRID_STYLES: readonly GridStyle[] = KINDS.flatMap((grid) =>
  COLOURS.map(({ suffix, title, colour, ink, halo = LIGHT }) => ({
    name: grid.name + suffix,
    title: `${grid.title}, ${title}`,
    kind: grid.kind,
    colour,
    ink,
    halo,
    casing: isLight(colour) ? DARK : LIGHT,
  })),
);

const stylesByName = new Map(GRID_STYLES.map((style) => [style.name.toLowerCase(), style]));

/** The style of a name in any letter case, or undefined. */
export function findGridStyle(name: string): GridStyle | undefined {
  return stylesByName.get(name.toLowerCase());
}
