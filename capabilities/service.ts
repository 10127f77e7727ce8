// What the operator says about the service as a whole.

/** What the operator says about the service. */
export interface ServiceDescription {
  readonly title: string;
  readonly abstract?: string;
  readonly keywords?: readonly string[];
  readonly contactPerson?: string;
  readonly contactOrganization?: string;
  readonly contactEmail?: string;
  /** Codes to list for every layer, beyond the usual ones. */
  readonly extraSrs?: readonly string[];
  /** The most pixels that a map may have either way. */
  readonly maxSize: number;
  readonly maxLayers: number;
}
