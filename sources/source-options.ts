/** The values that become black and white. A layer keeps one, so that all of its files match. */
export interface Stretch {
  readonly low: number;
  readonly high: number;
}

/** How to read a file. Each field but `layerStretch` is a command-line option of the same name. */
export interface SourceOptions {
  readonly srs?: string;
  readonly datumGrid?: string;
  /** Counted from 1: grey; grey and alpha; red, green and blue; or those and alpha. */
  readonly bands?: readonly number[];
  /** One value for every band, one per band, or none at all whatever the file says. */
  readonly nodata?: readonly number[] | 'none';
  readonly nodataTolerance?: number;
  readonly hillshade?: boolean;
  /** "west,south,east,north" in the file's own datum, or the path of a GeoJSON file. */
  readonly clip?: string;
  readonly collar?: 'auto' | 'white' | 'black' | 'none';
  readonly stretch?: Stretch;
  readonly layerStretch?: Stretch;
}
