import type { Affine } from '../geo/affine.js';
import type { Box, Point } from '../geo/box.js';
import type { Scale, Scene } from '../geo/scene.js';
import type { CrsDescription } from '../geo/systems/description.js';
import type { ImageSize, LevelNumber, TileAddress } from '../geo/tile-grid.js';
import type {
  AccessKey,
  Catalog,
  Layer,
  LayerFacts,
  LayerSettings,
  Mosaic,
  ResolutionRange,
  TimeUnit,
} from './catalog.js';
import type { Pyramid, PyramidTile, SourcePyramid, StoredLink } from './pyramid.js';
import type { Database, Sql } from './sql/database.js';

export interface StoredTile {
  readonly address: TileAddress;
  /** In one of the encodings of raster/tile-codec.ts. */
  readonly data: Buffer;
}

/** What a store knows of any file. */
interface SourceFacts {
  /** The file's name, never its path. */
  readonly name: string;
  /** The collection and the id of the STAC item that it came from, if that is known. */
  readonly itemId?: string | null;
  /** Such as "world" and "prj". Empty also where it is not known. */
  readonly sidecarKinds?: readonly string[];
  /** YYYY-MM-DD or, where no more is known, YYYY-MM or YYYY. */
  readonly captureDate: string | null;
  readonly metresPerPixel: number;
  /** The code that a request can name its system by, if there is one. */
  readonly srsCode: string | null;
  /** Of the bytes of the file and its sidecars. */
  readonly contentHash: string;
  /** Of the bytes of the file, and of only what the importer took from its sidecars. */
  readonly imageHash: string | null;
  readonly optionsHash: string;
  /** An open ring in lon/lat, with no jump at 180 degrees. */
  readonly footprint: readonly Point[];
}

/** One imported file. */
export interface Source extends SourceFacts {
  readonly id: number;
  readonly mosaic: Mosaic;
  readonly position: number;
  /** An old store's files may lack these three. format-2.ts has what to do about it. */
  readonly pyramid: SourcePyramid | undefined;
  readonly tiles: number | null;
  readonly bytes: number | null;
}

export interface SourceWithPyramid extends Source {
  readonly pyramid: SourcePyramid;
}

export interface NewSource extends SourceFacts, ImageSize {
  readonly crs: CrsDescription;
  readonly pixelToCrs: Affine;
  readonly link?: StoredLink;
  /** Its date comes from its name or its folder. This is not stored. */
  readonly isDatedByPath?: boolean;
  /** These four and its period choose its mosaic. */
  readonly scene: Scene;
  readonly baseScale: Scale;
  readonly firstScale: Scale;
  readonly lossless: boolean;
  /** In the scene's units. */
  readonly box: Box;
  readonly lonLatBox: Box;
}

export type SourceField = 'id' | 'name' | 'contentHash' | 'imageHash';

/** A layer or, unseen until it takes that layer's place, its replacement. */
export interface LayerTarget {
  readonly name: string;
  readonly isReplacement?: boolean;
}

export interface LinkedAddress {
  readonly layerName: string;
  readonly address: string;
}

export interface LayerSize {
  readonly sources: number;
  readonly tiles: number;
  readonly bytes: number;
}

/**
 * No answer is older than the revision that it is asked for. A store that cannot promise it throws StaleCatalogError.
 * So the rows that a removal took, or that a replica still lacks, are never taken for missing imagery.
 */
export interface ImageryReader {
  /** One result for each tile, in one round trip: undefined where there is no imagery. */
  readTiles(tiles: readonly PyramidTile[]): Promise<(Buffer | undefined)[]>;
  /** The pyramids of the mosaic's sources that may lie in the box, in no order. */
  readSourcesIn(mosaic: Mosaic, lonLatBox: Box): Promise<SourcePyramid[]>;
}

/** A source's tiles, written in small transactions. Nothing reads them until `addSource` publishes them. */
export interface StagedPyramid {
  /** It may hold the tiles back, to write several lots at once. */
  add(tiles: readonly StoredTile[]): Promise<void>;
  /** Writes what it has held back. Undefined if there were no tiles at all. */
  finish(): Promise<StagedTiles | undefined>;
  /** Hands the tiles to the next sweep, unless they were published. */
  discard(): Promise<void>;
}

export interface StagedTiles {
  readonly pyramidId: number;
  readonly tiles: number;
  readonly bytes: number;
}

/** Looks up the sources of one layer, bottom first. The cost does not grow with the layer. */
export interface SourceFinder {
  /** Given a period, it leaves out the sources of other periods, but not the undated ones. */
  findSourcesBy(field: SourceField, value: string | number, period?: string): Promise<Source[]>;
  /** The links to the address, among the sources that have the name or touch the box. */
  findLinksTo(address: string, name: string, lonLatBox: Box): Promise<Source[]>;
  /** Those that are in no period, or whose date does not tell their period. This one may look at every source. */
  findVaguelyDated(unit: TimeUnit): Promise<Source[]>;
}

/** One transaction on one layer. It reads what it has written. It leaves drawing overviews to its caller. */
export interface LayerWriter extends ImageryReader, SourceFinder {
  /** The layer as the transaction found it. Undefined if the transaction is creating it. */
  readonly before: LayerFacts | undefined;
  /** Of all periods, unless some are given. */
  readMosaics(periods?: Iterable<string>): Promise<Mosaic[]>;
  listSources(): Promise<Source[]>;
  /** Puts it in its mosaic, which is created or grown. With no position it goes on top. A link has no tiles. */
  addSource(source: NewSource, staged: StagedTiles | undefined, position?: number): Promise<Source>;
  updateSource(
    source: Source,
    changes: Partial<Pick<Source, 'captureDate' | 'position' | 'contentHash'>>,
  ): Promise<void>;
  /** Puts each into the mosaic of another period, and returns them as they are then. They must have pyramids. */
  moveSources(periods: ReadonlyMap<Source, string>): Promise<Source[]>;
  /** With all of its sources. The period must have no mosaic like it. */
  setPeriod(mosaic: Mosaic, period: string): Promise<void>;
  /** They must have pyramids. Their mosaics shrink or go. Their tiles can still be listed in this transaction. */
  removeSources(sources: readonly Source[]): Promise<void>;
  listTiles(pyramid: Pyramid, level: LevelNumber): Promise<TileAddress[]>;
  /** With no data, the tile is deleted. */
  writeTile(mosaic: Mosaic, address: TileAddress, data: Buffer | undefined): Promise<void>;
  update(changes: Partial<LayerSettings & Pick<Layer, 'stretch' | 'timeUnit'>>): Promise<void>;
  setMembers(members: readonly (ResolutionRange & { readonly layerId: number })[]): Promise<void>;
  /** Gives a replacement's imagery and time unit to the layer, which keeps its settings. From here on the layer itself is written. */
  publishReplacement(): Promise<void>;
  remove(): Promise<void>;
}

/** A store that nothing has written to yet reads as empty. */
export interface TileStore extends ImageryReader {
  /** Its path, or its URL without the password. */
  readonly name: string;
  /** For the gazetteer, whose tables lie beside the imagery's. Writes go to `database`, and reads to any host. */
  readonly sql: { readonly database: Database; readonly anyHost: Sql };
  /** Cheap. Every change to a layer or a key raises it. */
  readRevision(): Promise<number>;
  readCatalog(): Promise<Catalog>;
  readLayer(target: LayerTarget): Promise<Layer | undefined>;
  readLayerFacts(target: LayerTarget): Promise<LayerFacts | undefined>;
  /** Earliest first. */
  readPeriods(target: LayerTarget): Promise<string[]>;
  readMosaics(target: LayerTarget, periods: Iterable<string>): Promise<Mosaic[]>;
  /** Bottom first. */
  listSources(layer: Layer): Promise<Source[]>;
  listTiles(pyramid: Pyramid, level: LevelNumber): Promise<TileAddress[]>;
  finderOf(target: LayerTarget): SourceFinder;
  /** The layer's sources that may show in the box, topmost first. One with no pyramid must hold the box's centre. */
  findSourcesIn(layer: Pick<Layer, 'mosaics'>, lonLatBox: Box): Promise<Source[]>;
  /** Of every layer, and of every unfinished replacement. */
  listLinks(): AsyncIterable<LinkedAddress>;
  measureLayer(layer: Layer): Promise<LayerSize>;
  stagePyramid(): StagedPyramid;
  /** Commits all of the work or none of it. Writers of one layer take turns, on any machine. */
  writeLayer<Result>(
    target: string | LayerTarget,
    work: (writer: LayerWriter) => Promise<Result>,
  ): Promise<Result>;
  /** False if there is a key of that name. */
  addKey(key: AccessKey): Promise<boolean>;
  /** False if there is none. */
  removeKey(name: string): Promise<boolean>;
  /** Deletes, in small transactions, the tiles of what was removed and of imports that were killed. */
  sweep(): Promise<void>;
  /** The same, but a failure only gives a note for the user, since the change itself stands. */
  sweepAfterChange(): Promise<string | undefined>;
  close(): Promise<void>;
}
