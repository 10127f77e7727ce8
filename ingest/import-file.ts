// Imports one file: decides whether it is needed, prepares its tiles with no lock held, and commits it.
import type { NewSource, Source, SourceFinder, StagedTiles, TileStore } from '../tilestore/tile-store.js';
import { type Destination, refuseGroup } from './destination.js';
import type { FileNames } from './file-names.js';
import type { ImageryEdit, ImageryEditor } from './imagery-editor.js';
import type { FileOutcome, ImportObserver } from './import-job.js';
import type { Input } from './input.js';
import type { LayerStretch } from './layer-stretch.js';
import type { OpenSource } from './open-source.js';
import { cutSource } from './pyramid/cut-source.js';
import type { CutterPool } from './pyramid/cutter-pool.js';
import { findTwins, type IncomingFile } from './relatives.js';

/** What the files of one import share. */
export interface ImportContext {
  readonly store: TileStore;
  readonly editor: ImageryEditor;
  readonly destination: Destination;
  readonly stretch: LayerStretch;
  readonly pool: CutterPool;
  readonly observer: ImportObserver;
}

export interface FileTask {
  readonly input: Input;
  readonly names: FileNames;
  /** Among the command's files. */
  readonly index: number;
  /** Settles when the files before it are in. */
  readonly turn: Promise<unknown>;
}

/** The layer changed while the file was being prepared, so it must be looked at again. */
const START_AGAIN = undefined;
type Attempt = FileOutcome | typeof START_AGAIN;

export class FileImport {
  constructor(
    private readonly context: ImportContext,
    private readonly task: FileTask,
  ) {}

  async run(): Promise<FileOutcome> {
    for (;;) {
      const outcome = await this.attempt();
      if (outcome !== START_AGAIN) return outcome;
    }
  }

  private async attempt(): Promise<Attempt> {
    const { stretch } = this.context;
    // The file's bytes are compared first, since opening it can mean downloading it.
    const skippedUnopened = await this.skipIfNeedless();
    if (skippedUnopened) return skippedUnopened;
    const opened = await this.task.input.open(stretch.value);
    try {
      const skipped = await this.skipIfNeedless(opened);
      if (skipped) return skipped;
      await stretch.chooseIfNeeded(opened.image);
      if (!stretch.suits(opened.image)) return START_AGAIN;
      return await (opened.source.link ? this.commit(opened, undefined) : this.cutAndCommit(opened));
    } finally {
      opened.close();
    }
  }

  private newSourceOf({ source }: OpenSource): NewSource {
    const { name, catalogueNames } = this.task.names;
    return { ...source, name, itemId: catalogueNames?.itemId };
  }

  private async lookUp(finder: SourceFinder, opened?: OpenSource): Promise<IncomingFile> {
    const { input, names, index } = this.task;
    const twins = await findTwins(finder, input.fingerprint, opened?.source.imageHash);
    const source = opened && this.newSourceOf(opened);
    return { ...names, index, twins, source };
  }

  private async skipIfNeedless(opened?: OpenSource): Promise<FileOutcome | undefined> {
    const { store, destination } = this.context;
    const finder = store.finderOf(destination.target);
    // An earlier file of the command may yet replace the twin. So only the answer at this file's turn counts.
    const hasTwins = (await this.lookUp(finder, opened)).twins.length > 0;
    if (hasTwins) await this.task.turn;
    const file = await this.lookUp(finder, opened);
    const decision = await destination.decide(finder, file);
    if (!hasTwins || decision.action !== 'skip') return undefined;
    const { source } = decision;
    await this.refreshContentHash(source);
    const wasUnfinished = await destination.keep(source, file);
    return { path: this.task.input.path, status: wasUnfinished ? 'resumed' : 'already in', source };
  }

  /** If a sidecar has changed in a way that does not matter, the file need not be opened next time. */
  private async refreshContentHash(source: Source): Promise<void> {
    const { store, destination } = this.context;
    const { contentHashes } = this.task.input.fingerprint;
    if (contentHashes.includes(source.contentHash) || source.name !== this.task.names.name) return;
    const contentHash = contentHashes[0];
    await store.writeLayer(destination.target, (writer) => writer.updateSource(source, { contentHash }));
  }

  private async cutAndCommit(opened: OpenSource): Promise<Attempt> {
    const { store, pool, observer } = this.context;
    const { path } = this.task.input;
    const { image, source } = opened;
    const staged = store.stagePyramid();
    let outcome: Attempt;
    try {
      const onProgress = (fraction: number): void => observer.onProgress?.(path, fraction);
      await cutSource({ image, lossless: source.lossless, pool, staged, onProgress });
      const tiles = await staged.finish();
      if (!tiles) return { path, status: 'empty', notes: image.notes };
      outcome = await this.commit(opened, tiles);
      return outcome;
    } finally {
      // If the store has failed, a later command sweeps the tiles of this process.
      if (!outcome) await staged.discard().catch(() => undefined);
    }
  }

  private async commit(opened: OpenSource, tiles: StagedTiles | undefined): Promise<Attempt> {
    const { editor, destination } = this.context;
    await this.task.turn;
    const { link } = opened.source;
    if (link && opened.fetched) editor.links.adopt(link.text, opened.fetched);
    return editor.edit(destination.target, (edit) => this.publish(edit, opened, tiles));
  }

  /** Under the lock. Another importer may have added this file, or set the layer's stretch, in the meantime. */
  private async publish(
    edit: ImageryEdit,
    opened: OpenSource,
    tiles: StagedTiles | undefined,
  ): Promise<Attempt> {
    const { destination, stretch } = this.context;
    const { writer } = edit;
    refuseGroup(writer.before);
    stretch.follow(writer.before?.stretch);
    if (!stretch.suits(opened.image)) return START_AGAIN;
    const file = await this.lookUp(writer, opened);
    const decision = await destination.decide(writer, file, writer.before);
    if (decision.action === 'skip') return START_AGAIN;

    if (opened.image.stretch) await writer.update({ stretch: opened.image.stretch });
    const prepared = { ...file, source: this.newSourceOf(opened), tiles };
    const { source, notes } = await destination.add(edit, prepared, decision);
    return { path: this.task.input.path, status: 'imported', source, notes: [...opened.notes, ...notes] };
  }
}
