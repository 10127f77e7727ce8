import { isDeepStrictEqual } from 'node:util';
import { shownAddress } from '../sources/remote/address.js';
import type { Stretch } from '../sources/source-options.js';
import { checkLayerName, type Layer } from '../tilestore/catalog.js';
import { StoreUnavailableError } from '../tilestore/errors.js';
import type { Source, SourceFinder, StagedTiles, TileStore } from '../tilestore/tile-store.js';
import { AddToLayer } from './add-to-layer.js';
import { type Destination, type IncomingFile, refuseGroup } from './destination.js';
import { hiddenShareOf } from './hidden-share.js';
import { type ImageryEdit, ImageryEditor } from './imagery-editor.js';
import type { FileOutcome, ImportObserver, LayerImport } from './import-job.js';
import { type Input, withInput } from './input.js';
import type { OpenSource } from './open-source.js';
import { findOtherYear } from './other-years.js';
import { cutSource } from './pyramid/cut-source.js';
import { CutterPool } from './pyramid/cutter-pool.js';
import { ReplaceLayer } from './replace-layer.js';
import { sharedStretchOf } from './shared-stretch.js';

const MOSTLY_HIDDEN = 0.5;

/** One file of the command. */
interface Task extends Input {
  readonly index: number;
  /** Settles when the files before it are in. */
  readonly turn: Promise<unknown>;
}

interface KeptFile {
  readonly source: Source;
  readonly file: IncomingFile;
}

class Importer {
  private readonly pool = new CutterPool();
  private readonly outcomes: FileOutcome[] = [];
  private readonly editor: ImageryEditor;
  private readonly destination: Destination;
  /** The layer's, or the one that it is about to get. */
  private stretch: Stretch | undefined;
  private sharedStretch: Promise<Stretch | undefined> | undefined;

  constructor(
    private readonly store: TileStore,
    private readonly job: LayerImport,
    private readonly observer: ImportObserver,
  ) {
    this.editor = new ImageryEditor(store);
    this.destination = new (job.replace ? ReplaceLayer : AddToLayer)(store, this.editor, job);
  }

  async run(): Promise<FileOutcome[]> {
    checkLayerName(this.job.layerName);
    refuseGroup(await this.store.readLayerFacts({ name: this.job.layerName }));
    this.stretch = await this.destination.begin();
    await this.store.sweep();
    await this.importFiles().finally(() => this.pool.close());
    await this.destination.end(this.outcomes.some(({ status }) => status === 'failed'));
    const note = await this.store.sweepAfterChange();
    if (note) this.observer.onNote?.(note);
    const layer = await this.store.readLayer({ name: this.job.layerName });
    if (layer) await this.reportOverlaps(layer);
    return this.outcomes;
  }

  /** Files are published in order, but each is opened and cut while the one before it is finished. */
  private async importFiles(): Promise<void> {
    let last: Promise<void> = Promise.resolve();
    try {
      for (const [index, path] of this.job.paths.entries()) {
        const turn = last;
        last = this.report(
          path,
          turn,
          withInput(path, this.job, (input) => this.importFile({ ...input, index, turn })),
        );
        last.catch(() => undefined);
        await turn;
      }
    } finally {
      await last;
    }
  }

  /** A bad file fails alone. A store that fails would fail them all, so that ends the import. */
  private async report(path: string, turn: Promise<unknown>, importing: Promise<FileOutcome>): Promise<void> {
    const outcome = await importing.catch(
      (error: unknown): FileOutcome => ({
        path,
        status: 'failed',
        error: error instanceof Error ? error : new Error(String(error)),
      }),
    );
    await turn;
    if (outcome.status === 'failed' && outcome.error instanceof StoreUnavailableError)
      throw new Error(`${shownAddress(path)} was not imported. ${outcome.error.message}`);
    this.outcomes.push(outcome);
    this.observer.onFile?.(outcome);
  }

  private async importFile(task: Task): Promise<FileOutcome> {
    const finder = this.store.finderOf(this.destination.target);
    for (;;) {
      // The file's bytes are compared first, since opening it can mean unpacking it.
      const identical = await this.findKept(finder, task);
      if (identical) return this.keep(task, identical);
      const opened = await task.open(this.stretch);
      try {
        const alike = await this.findKept(finder, task, opened);
        if (alike) return await this.keep(task, alike);
        const { paths, options } = this.job;
        if (opened.image.stretch && !this.stretch && !options.stretch && paths.length > 1) {
          this.sharedStretch ??= sharedStretchOf(paths, options);
          const shared = await this.sharedStretch;
          this.stretch ??= shared;
        }
        const outcome = this.suitsStretch(opened) && (await this.cutAndPublish(task, opened));
        if (outcome) return outcome;
      } finally {
        opened.close();
      }
    }
  }

  private suitsStretch({ image }: OpenSource): boolean {
    if (this.job.options.stretch) return true;
    return !image.stretch || !this.stretch || isDeepStrictEqual(image.stretch, this.stretch);
  }

  private async findKept(
    finder: SourceFinder,
    task: Task,
    opened?: OpenSource,
  ): Promise<KeptFile | undefined> {
    const { name, index, fingerprint } = task;
    const alike: Source[] = [];
    for (const hash of fingerprint.contentHashes)
      alike.push(...(await finder.findSourcesBy('contentHash', hash)));
    if (opened?.source.imageHash)
      alike.push(...(await finder.findSourcesBy('imageHash', opened.source.imageHash)));
    const twins = alike.filter(({ optionsHash }) => optionsHash === fingerprint.optionsHash);
    const file = { index, name, captureDate: opened?.source.captureDate, twins };
    const source = await this.destination.findKept(finder, file);
    return source && { source, file };
  }

  private async keep({ path, turn, fingerprint }: Task, { source, file }: KeptFile): Promise<FileOutcome> {
    await turn;
    const { contentHashes } = fingerprint;
    if (!contentHashes.includes(source.contentHash) && source.name === file.name) {
      // A sidecar has changed in a way that does not matter. Next time the bytes will match again.
      await this.store.writeLayer(this.destination.target, (writer) =>
        writer.updateSource(source, { contentHash: contentHashes[0] }),
      );
    }
    return { path, status: (await this.destination.keep(source, file)) ? 'resumed' : 'already in' };
  }

  /** Undefined if the file must be looked at again, because the layer changed while it was being cut. */
  private async cutAndPublish(task: Task, opened: OpenSource): Promise<FileOutcome | undefined> {
    const { path, turn } = task;
    const { image, source } = opened;
    if (source.link) {
      await turn;
      if (opened.fetched) this.editor.links.adopt(source.link.text, opened.fetched);
      return this.commit(task, opened, undefined);
    }
    const staged = this.store.stagePyramid();
    let outcome: FileOutcome | undefined;
    try {
      const onProgress = (fraction: number): void => this.observer.onProgress?.(path, fraction);
      await cutSource({ image, lossless: source.lossless, pool: this.pool, staged, onProgress });
      const tiles = await staged.finish();
      if (!tiles) return { path, status: 'empty', notes: image.notes };
      await turn;
      outcome = await this.commit(task, opened, tiles);
      return outcome;
    } finally {
      // If the store has failed, a later command sweeps the tiles of this process.
      if (!outcome) await staged.discard().catch(() => undefined);
    }
  }

  private async commit(
    task: Task,
    opened: OpenSource,
    tiles: StagedTiles | undefined,
  ): Promise<FileOutcome | undefined> {
    const outcome = await this.editor.edit(this.destination.target, (edit) =>
      this.publish(edit, task, opened, tiles),
    );
    if (outcome?.status === 'imported') this.destination.onAdded(outcome.source, task.index);
    return outcome;
  }

  private async publish(
    edit: ImageryEdit,
    task: Task,
    opened: OpenSource,
    tiles: StagedTiles | undefined,
  ): Promise<FileOutcome | undefined> {
    const { writer } = edit;
    refuseGroup(writer.before);
    // Another importer may have added this file, or set the layer's stretch, in the meantime.
    this.stretch = writer.before?.stretch ?? this.stretch;
    if (!this.suitsStretch(opened) || (await this.findKept(writer, task, opened))) return undefined;
    const { stretch } = opened.image;
    if (stretch) await writer.update({ stretch });
    const { source, notes } = await this.destination.add(edit, opened.source, tiles, task.index);
    return { path: task.path, status: 'imported', source, notes: [...opened.notes, ...notes] };
  }

  /** The files are in. If another command has changed the layer since, there is just nothing to say. */
  private async reportOverlaps(layer: Layer): Promise<void> {
    const imported = this.outcomes.filter((outcome) => outcome.status === 'imported');
    for (const { path, source } of imported) {
      const share = await hiddenShareOf(this.store, source, layer.mosaics, this.editor.links.tiles()).catch(
        () => 0,
      );
      this.editor.links.trim();
      if (share >= MOSTLY_HIDDEN) this.observer.onHidden?.(path, share);
    }
    if (layer.timeUnit) return;
    const added = imported.map(({ source }) => source);
    const pair = await findOtherYear(this.store, layer, added).catch(() => undefined);
    if (pair) this.observer.onOtherYear?.(...pair);
  }
}

/** Imports files into one layer. Each shows all at once, or with --replace all of them do. */
export function importLayer(
  store: TileStore,
  job: LayerImport,
  observer: ImportObserver = {},
): Promise<FileOutcome[]> {
  return new Importer(store, job, observer).run();
}
