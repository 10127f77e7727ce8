import type { Stretch } from '../sources/source-options.js';
import type { LayerFacts } from '../tilestore/catalog.js';
import type { LayerTarget, NewSource, Source, SourceFinder, StagedTiles } from '../tilestore/tile-store.js';
import type { ImageryEdit } from './imagery-editor.js';

/** A file of the command, and the sources already in the destination that are the same import of it. */
export interface IncomingFile {
  /** Among the command's files. */
  readonly index: number;
  readonly name: string;
  /** Undefined until the file is opened. */
  readonly captureDate?: string | null;
  readonly twins: readonly Source[];
}

/** Where an import's files go: on top of a layer, or into its replacement. */
export interface Destination {
  readonly target: LayerTarget;
  /** Returns the stretch that the destination has. */
  begin(): Promise<Stretch | undefined>;
  /** The source that makes it needless to import the file, if there is one. It may refuse the file. */
  findKept(finder: SourceFinder, file: IncomingFile): Promise<Source | undefined>;
  /** For a file that was not imported, since `source` is there. True if an unfinished run had put it there. */
  keep(source: Source, file: IncomingFile): Promise<boolean>;
  add(
    edit: ImageryEdit,
    source: NewSource,
    staged: StagedTiles | undefined,
    index: number,
  ): Promise<AddedSource>;
  /** After the transaction of `add` has committed. */
  onAdded(source: Source, index: number): void;
  end(hasFailures: boolean): Promise<void>;
}

export interface AddedSource {
  readonly source: Source;
  readonly notes: readonly string[];
}

export function refuseGroup(layer: LayerFacts | undefined): void {
  if (!layer?.isGroup) return;
  throw new Error(
    `${layer.name} is a group, which holds no imagery of its own. Name another layer with --layer.`,
  );
}
