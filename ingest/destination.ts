import { TerrawmsError } from '../runtime/errors.js';
import type { Stretch } from '../sources/source-options.js';
import type { LayerFacts } from '../tilestore/catalog.js';
import type { LayerTarget, NewSource, Source, SourceFinder, StagedTiles } from '../tilestore/tile-store.js';
import type { Decision } from './decide.js';
import type { ImageryEdit } from './imagery-editor.js';
import type { IncomingFile } from './relatives.js';

/** A file whose tiles are staged, or that is to be linked. */
export interface PreparedFile extends IncomingFile {
  readonly source: NewSource;
  readonly tiles: StagedTiles | undefined;
}

/** For each source that a command has reported as imported or as already in, by its id: the index of the first such file. */
export type ReportedSources = ReadonlyMap<number, number>;

export interface AddedSource {
  readonly source: Source;
  readonly notes: readonly string[];
}

/** Where an import's files go: on top of a layer, or into its replacement. */
export interface Destination {
  readonly target: LayerTarget;
  /** Returns the stretch that the destination has. */
  begin(): Promise<Stretch | undefined>;
  /** It may refuse the file. Under the lock, `layer` is what the transaction found. */
  decide(finder: SourceFinder, file: IncomingFile, layer?: LayerFacts): Promise<Decision>;
  /** For a file that is skipped, since `source` is there. True if an unfinished run had put it there. */
  keep(source: Source, file: IncomingFile): Promise<boolean>;
  /** Carries out a decision to add or to replace. It changes nothing but the store, since it may be rolled back. */
  add(edit: ImageryEdit, file: PreparedFile, decision: Decision): Promise<AddedSource>;
  end(hasFailures: boolean): Promise<void>;
}

export function refuseGroup(layer: LayerFacts | undefined): void {
  if (!layer?.isGroup) return;
  throw new TerrawmsError(
    'conflict',
    `${layer.name} is a group, which holds no imagery of its own. Name another layer with --layer.`,
  );
}
