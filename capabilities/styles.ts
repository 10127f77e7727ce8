// The styles that the capabilities list.
import { GRID_STYLES } from '../render/grid/styles.js';

export const DEFAULT_STYLE = 'default';

/** The plain style is first because QGIS takes the first. */
export const ADVERTISED_STYLES: readonly { readonly name: string; readonly title: string }[] = [
  { name: DEFAULT_STYLE, title: 'Imagery alone' },
  ...GRID_STYLES,
];

export const LEGEND_PIXELS = 20;
