import type { Box, Point } from '../geo/box.js';
import type { Scale, Scene } from '../geo/scene.js';
import type { TileAddress } from '../geo/tile-grid.js';
import type { Catalog, Layer, LayerSettings, Mosaic, ResolutionRange } from './catalog.js';
import type { Database, Sql } from './sql/database.js';

export interface StoredTile {
  readonly address: TileAddress;
  /** A JPEG or PNG file. */
  readonly data: Buffer;
}

/** What makes two imports of a file the same import. */
export interface Fingerprint {
  readonly contentHash: string;
  readonly optionsHash: string;
}

export interface Source {
  /** The file's name, never its path. */
  readonly name: string;
  /** YYYY-MM-DD. */
  readonly captureDate: string | null;
  readonly metresPerPixel: number;
}

export interface NewSource extends Source, Fingerprint {
  readonly scene: Scene;
  readonly baseScale: Scale;
  readonly lossless: boolean;
  readonly srsCode: string | undefined;
  /** In the scene's units. */
  readonly box: Box;
  /** An open ring in lon/lat, with no jump at 180 degrees. */
  readonly footprint: readonly Point[];
}

export interface LayerSize {
  readonly sources: number;
  readonly tiles: number;
  readonly bytes: number;
}

export interface TileReader {
  /**
   * One result per address, in one round trip: undefined where there is no imagery. The tiles are never
   * older than the mosaic's revision; a store that cannot promise it throws a StaleCatalogError.
   */
  readTiles(mosaic: Mosaic, addresses: readonly TileAddress[]): Promise<(Buffer | undefined)[]>;
}

/** One transaction on one layer. It reads what it has written. */
export interface LayerWriter extends TileReader {
  /** The layer as the transaction found it. Undefined if the transaction is creating it. */
  readonly before: Layer | undefined;
  hasSource(fingerprint: Fingerprint): Promise<boolean>;
  /** Records the source and returns its mosaic, created or grown to hold it. */
  addSource(source: NewSource): Promise<Mosaic>;
  writeTiles(mosaic: Mosaic, tiles: readonly StoredTile[]): Promise<void>;
  update(changes: Partial<LayerSettings & Pick<Layer, 'stretch'>>): Promise<void>;
  setMembers(members: readonly (ResolutionRange & { readonly layerId: number })[]): Promise<void>;
  /** Drops the imagery and keeps the settings. */
  clear(): Promise<void>;
  remove(): Promise<void>;
}

/** A store that nothing has written to yet reads as empty. */
export interface TileStore extends TileReader {
  /** Its path, or its URL without the password. */
  readonly name: string;
  /** For the gazetteer, whose tables lie beside the imagery's. Writes go to `database`, and reads to any host. */
  readonly sql: { readonly database: Database; readonly anyHost: Sql };
  /** Cheap. Every change to a layer raises it. */
  readRevision(): Promise<number>;
  readCatalog(): Promise<Catalog>;
  /** The layer's sources whose footprints hold the point, topmost first. */
  findSources(layer: Layer, lonLat: Point): Promise<Source[]>;
  hasSource(layerName: string, fingerprint: Fingerprint): Promise<boolean>;
  /** Whether the layer has a file of this name, or of this content, with any options. */
  hasSourceLike(layerName: string, source: Pick<NewSource, 'name' | 'contentHash'>): Promise<boolean>;
  measureLayer(layer: Layer): Promise<LayerSize>;
  /** Commits all of the work or none of it. Writers of one layer take turns, on any machine. */
  writeLayer<Result>(name: string, work: (writer: LayerWriter) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}
