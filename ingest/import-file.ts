// Imports one file: decides whether it is needed, prepares its tiles with no lock held, and commits it.

import type { ReadContext } from '../sources/read-context.js';
import type { Source, SourceFinder, StagedTiles, TileStore } from '../tilestore/tile-store.js';
import type { CommandFile } from './command-files.js';
import { type Destination, refuseGroup } from './destination.js';
import type { ImageryEdit, ImageryEditor } from './imagery-editor.js';
import type { FileOptions, FileOutcome, ImportObserver } from './import-job.js';
import type { LayerStretch } from './layer-stretch.js';
import { refuseLostSidecars } from './lost-sidecars.js';
import { type IdentifiedInput, type OpenSource, openSource } from './open-source.js';
import { cutSource } from './pyramid/cut-source.js';
import type { CutterPool } from './pyramid/cutter-pool.js';
import { findTwins, type IncomingFile } from './relatives.js';

/** What the files of one layer's import share. */
export interface ImportTools {
  readonly store: TileStore;
  readonly editor: ImageryEditor;
  readonly destination: Destination;
  readonly options: FileOptions;
  readonly context: ReadContext;
  readonly stretch: LayerStretch;
  readonly pool: CutterPool;
  readonly observer: ImportObserver;
}

/** The layer changed while the file was being prepared, so it must be looked at again. */
type Attempt = FileOutcome | 'start again';

export class FileImport {
  /** `turn` settles when the files before this one are in. */
  constructor(
    private readonly tools: ImportTools,
    private readonly file: CommandFile,
    private readonly identified: IdentifiedInput,
    private readonly turn: Promise<unknown>,
  ) {}

  async run(): Promise<FileOutcome> {
    for (;;) {
      const outcome = await this.attempt();
      if (outcome !== 'start again') return outcome;
    }
  }

  private async attempt(): Promise<Attempt> {
    const { stretch, options, context } = this.tools;
    // The file's bytes are compared first, since opening it can mean downloading it.
    const skippedUnopened = await this.skipIfNeedless();
    if (skippedUnopened) return skippedUnopened;
    const opened = await openSource(this.identified, { ...options, layerStretch: stretch.value }, context);
    try {
      const skipped = await this.skipIfNeedless(opened);
      if (skipped) return skipped;
      await stretch.chooseIfNeeded(opened.image);
      if (!stretch.suits(opened.image)) return 'start again';
      return await (opened.source.link ? this.commit(opened, undefined) : this.cutAndCommit(opened));
    } finally {
      opened.close();
    }
  }

  private async lookUp(finder: SourceFinder, opened?: OpenSource): Promise<IncomingFile> {
    const twins = await findTwins(finder, this.identified.fingerprint, opened?.source.imageHash);
    const source = opened && { ...opened.source, name: this.file.name };
    return { ...this.file, twins, source };
  }

  /** Undefined if the file must go on to the next step. */
  private async skipIfNeedless(opened?: OpenSource): Promise<FileOutcome | undefined> {
    const { store, destination } = this.tools;
    const finder = store.finderOf(destination.target);
    const early = await this.lookUp(finder, opened);
    if (early.twins.length === 0) {
      // It cannot be skipped. But it may be refused, which is better known before it is cut.
      await destination.decide(finder, early);
      return undefined;
    }
    // An earlier file of the command may yet replace the twin. So only the answer at this file's turn counts.
    await this.turn;
    const file = await this.lookUp(finder, opened);
    const decision = await destination.decide(finder, file);
    if (decision.action !== 'skip') return undefined;
    const { source } = decision;
    await this.refreshContentHash(source);
    const wasUnfinished = await destination.keep(source, file);
    return { input: this.file.input, status: wasUnfinished ? 'resumed' : 'already in', source };
  }

  /** If a sidecar has changed in a way that does not matter, the file need not be opened next time. */
  private async refreshContentHash(source: Source): Promise<void> {
    const { store, destination } = this.tools;
    const { contentHashes } = this.identified.fingerprint;
    if (contentHashes.includes(source.contentHash) || source.name !== this.file.name) return;
    const contentHash = contentHashes[0];
    await store.writeLayer(destination.target, (writer) => writer.updateSource(source, { contentHash }));
  }

  private async cutAndCommit(opened: OpenSource): Promise<Attempt> {
    const { store, pool, context, observer } = this.tools;
    const { input } = this.file;
    const { image, source } = opened;
    const staged = store.stagePyramid();
    let outcome: Attempt | undefined;
    try {
      const onProgress = (fraction: number): void => observer.onProgress?.(input, fraction);
      await cutSource({ image, lossless: source.lossless, pool, staged, signal: context.signal, onProgress });
      const tiles = await staged.finish();
      if (!tiles) return { input, status: 'empty', notes: image.notes };
      outcome = await this.commit(opened, tiles);
      return outcome;
    } finally {
      // If the store has failed, a later command sweeps the tiles of this process.
      const isPublished = outcome !== undefined && outcome !== 'start again';
      if (!isPublished) await staged.discard().catch(() => undefined);
    }
  }

  private async commit(opened: OpenSource, tiles: StagedTiles | undefined): Promise<Attempt> {
    const { editor, destination } = this.tools;
    await this.turn;
    const { link } = opened.source;
    const { fetched } = this.identified;
    if (link && fetched) editor.links.adopt(link.text, fetched);
    return editor.edit(destination.target, (edit) => this.publish(edit, opened, tiles));
  }

  /** Under the lock. Another importer may have added this file, or set the layer's stretch, in the meantime. */
  private async publish(
    edit: ImageryEdit,
    opened: OpenSource,
    tiles: StagedTiles | undefined,
  ): Promise<Attempt> {
    const { destination, stretch } = this.tools;
    const { writer } = edit;
    refuseGroup(writer.before);
    stretch.follow(writer.before?.stretch);
    if (!stretch.suits(opened.image)) return 'start again';
    const file = await this.lookUp(writer, opened);
    const decision = await destination.decide(writer, file, writer.before);
    if (decision.action === 'skip') return 'start again';
    refuseLostSidecars(this.identified.files[0], decision);

    if (opened.image.stretch) await writer.update({ stretch: opened.image.stretch });
    const prepared = { ...file, source: { ...opened.source, name: file.name }, tiles };
    const { source, notes } = await destination.add(edit, prepared, decision);
    return { input: this.file.input, status: 'imported', source, notes: [...opened.notes, ...notes] };
  }
}
