// What the operator says about the service as a whole.
import type { Catalog } from '../tilestore/catalog.js';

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
  readonly maxLayers?: number;
}

const LEAST_LAYER_LIMIT = 32;

/** ArcGIS asks for every layer at once, so by default that is allowed. */
export function layerLimitOf(
  { maxLayers }: Pick<ServiceDescription, 'maxLayers'>,
  { layers }: Catalog,
): number {
  return maxLayers ?? Math.max(LEAST_LAYER_LIMIT, layers.size);
}
