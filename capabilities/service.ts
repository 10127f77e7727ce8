// What the operator says about the service as a whole.

/** The public address of a path. To one that ends in "?", a client can append its own parameters. */
export type LinkTo = (path: string) => string;

export interface ServiceDescription {
  readonly title: string;
  readonly abstract?: string;
  readonly keywords?: readonly string[];
  readonly contactPerson?: string;
  readonly contactOrganization?: string;
  readonly contactEmail?: string;
  readonly fees?: string;
  readonly accessConstraints?: string;
  /** Codes to list for every layer, beyond the usual ones. */
  readonly extraSrs?: readonly string[];
  /** The most pixels that a map may have either way. */
  readonly maxSize: number;
  readonly maxLayers: number;
}
