// The types that every kind of grid shares.
import type { Point } from '../../geo/box.js';

export interface GridOptions {
  /** Scales line widths, labels and spacing. 1 is for 96 dpi. */
  readonly symbolScale: number;
  /** The picture is one tile of a larger map, so nothing may depend on where its edges are. */
  readonly tiled: boolean;
  /** UTM lines are a power of ten apart, as the tools for reading a paper map expect. */
  readonly isSheet?: boolean;
}

/** Points in pixels. */
export type Path = readonly Point[];

/** A line of one value, such as one easting or one latitude. */
export interface GridLine {
  readonly paths: readonly Path[];
  /** A guide is not drawn: it only carries a label to the edge opposite its grid's other labels. */
  readonly role: 'line' | 'boundary' | 'guide';
  readonly label?: string;
  /** Set on eastings and zone edges. A label of one must not lie across another, or it would seem to name both. */
  readonly runsNorth?: boolean;
  /** For a tile: the pixels of the places on the ground where the label is repeated. */
  readonly anchors: readonly Point[];
}

/** What a style shows, before its labels are placed. Earlier lines have first claim on room for a label. */
export interface Grid {
  readonly lines: readonly GridLine[];
  /** Said once, in a corner. */
  readonly caption?: string;
}
