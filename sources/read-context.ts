import { readGeoJsonPolygons } from './clip/geojson.js';
import { readDatumGrid } from './georeference/datum-grid.js';
import { readOverlays } from './inputs/kmz.js';
import { readEntries } from './inputs/zip.js';
import { LatestRead } from './latest-read.js';
import { COMMAND_PATIENCE, type Patience } from './remote/patience.js';
import { readListing } from './sidecars/find-sidecars.js';

/** What the files of one import share while they are read. Nothing of it outlives that import. */
export class ReadContext {
  readonly folders = new LatestRead(readListing);
  readonly archives = new LatestRead(readEntries);
  readonly overlays = new LatestRead(readOverlays);
  readonly clipFiles = new LatestRead(readGeoJsonPolygons);
  /** One can take 100 MB. */
  readonly datumGrids = new LatestRead(readDatumGrid);

  constructor(readonly patience: Patience = COMMAND_PATIENCE) {}

  /** It stops the import. */
  get signal(): AbortSignal | undefined {
    return this.patience.signal;
  }
}
