import type { TerrawmsError } from '../runtime/errors.js';
import type { Input } from '../sources/inputs/input.js';
import type { SourceOptions } from '../sources/source-options.js';
import type { LayerFacts, LayerSettings, TimeUnit } from '../tilestore/catalog.js';
import type { Source } from '../tilestore/tile-store.js';

/** The options that change what a file becomes. */
export interface FileOptions extends Omit<SourceOptions, 'layerStretch'> {
  readonly lossless?: boolean;
  readonly link?: boolean;
  /** It overrides the file's own. */
  readonly date?: string;
}

export interface LayerImport {
  readonly layerName: string;
  /** Later ones lie on top. */
  readonly inputs: readonly Input[];
  readonly options: FileOptions;
  readonly settings?: Partial<LayerSettings>;
  /** What to group the layer's files by from now on. Left out, the layer keeps its own. */
  readonly timeUnit?: TimeUnit | null;
  /** Swap the layer's imagery for these files in one step, and only if all of them can be read. */
  readonly replace?: boolean;
  /** A file takes the place of the layer's file of the same name. */
  readonly update?: boolean;
}

export type FileOutcome = { readonly input: Input } & (
  | { readonly status: 'imported'; readonly source: Source; readonly notes: readonly string[] }
  | { readonly status: 'empty'; readonly notes: readonly string[] }
  /** "resumed" is a file that an unfinished --replace had imported. */
  | { readonly status: 'already in' | 'resumed'; readonly source: Source }
  | { readonly status: 'failed'; readonly error: TerrawmsError }
);

export interface ImportObserver {
  onProgress?(input: Input, fraction: number): void;
  onFile?(outcome: FileOutcome): void;
  /** About the layer or the store. */
  onNote?(note: string): void;
  /** After the last file: one that was imported lies mostly under finer imagery. */
  onHidden?(input: Input, share: number): void;
  /** After the last file, once at most: a layer with no time now has two years on the same ground. */
  onOtherYear?(added: Source, other: Source): void;
}

export function timeUnitAfter(
  { timeUnit }: LayerImport,
  layer: Pick<LayerFacts, 'timeUnit'> | undefined,
): TimeUnit | null {
  return timeUnit === undefined ? (layer?.timeUnit ?? null) : timeUnit;
}
