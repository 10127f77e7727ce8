/** One file of a layer. A field is null where the store does not know it, as for files that terrawms 0.1 imported. */
export interface SourceListing {
  readonly id: number;
  readonly name: string;
  /** YYYY-MM-DD or, where no more is known, YYYY-MM or YYYY. */
  readonly captureDate: string | null;
  readonly metresPerPixel: number;
  /** A code such as `EPSG:26915`, or the name of a system that has none. */
  readonly srs: string | null;
  /** In pixels. */
  readonly width: number | null;
  readonly height: number | null;
  /** West, south, east and north, in degrees. */
  readonly extent: readonly number[];
  /** What its tiles take in the store. */
  readonly bytes: number | null;
  /** Where it is read from. Null for a file that was copied in. */
  readonly link: string | null;
}
