import { basename } from 'node:path';
import type { Stretch } from '../sources/source-options.js';
import { checkLayerName, findLayer, type Layer, type LayerSettings } from '../tilestore/catalog.js';
import { StoreUnavailableError } from '../tilestore/errors.js';
import type { LayerWriter, TileStore } from '../tilestore/tile-store.js';
import { type FileOptions, fingerprintOf } from './fingerprint.js';
import { clashes, type FileOrder, type PreparedFile, prepareFile } from './prepare-file.js';
import { CutterPool } from './pyramid/cutter-pool.js';
import { Spool } from './pyramid/spool.js';

export interface LayerImport {
  readonly layerName: string;
  /** Later ones lie on top. */
  readonly paths: readonly string[];
  readonly options: FileOptions;
  readonly settings?: Partial<LayerSettings>;
  /** Swap the layer's imagery for these files in one step, and only if all of them can be read. */
  readonly replace?: boolean;
}

export type FileOutcome = { readonly path: string } & (
  | { readonly status: 'imported' | 'empty'; readonly file: PreparedFile }
  | { readonly status: 'already in' }
  | { readonly status: 'failed'; readonly error: Error }
);

export interface ImportObserver {
  onProgress?(path: string, fraction: number): void;
  onFile?(outcome: FileOutcome): void;
}

const REPEAT_NOTE =
  'The layer already has a file of this name or content, and that copy stays. If this one corrects it, ' +
  "import all of the layer's files with --replace.";

function refuseGroup(layer: Layer | undefined): void {
  if (!layer?.members.length) return;
  throw new Error(
    `${layer.name} is a group, which holds no imagery of its own. Name another layer with --layer.`,
  );
}

class Importer {
  private readonly pool = new CutterPool();
  private readonly outcomes: FileOutcome[] = [];
  private stretch: Stretch | undefined;

  constructor(
    private readonly store: TileStore,
    private readonly job: LayerImport,
    private readonly observer: ImportObserver,
  ) {}

  async run(): Promise<FileOutcome[]> {
    checkLayerName(this.job.layerName);
    const layer = findLayer(await this.store.readCatalog(), this.job.layerName);
    refuseGroup(layer);
    try {
      await (this.job.replace ? this.replaceLayer() : this.addFiles(layer));
    } finally {
      await this.pool.close();
    }
    return this.outcomes;
  }

  private async addFiles(layer: Layer | undefined): Promise<void> {
    this.stretch = layer?.stretch;
    for (const path of this.job.paths) await this.attempt(path, () => this.addFile(path));
    const settings = Object.entries(this.job.settings ?? {}) as [keyof LayerSettings, unknown][];
    // With every file skipped, no transaction has applied the settings.
    const isUnapplied = layer && settings.some(([key, value]) => value !== undefined && value !== layer[key]);
    if (isUnapplied && this.outcomes.every(({ status }) => status === 'already in'))
      await this.write(async () => {});
  }

  private async addFile(path: string): Promise<FileOutcome> {
    const { layerName, options } = this.job;
    const fingerprint = await fingerprintOf(path, options);
    if (await this.store.hasSource(layerName, fingerprint)) return { path, status: 'already in' };
    const isRepeat = await this.store.hasSourceLike(layerName, { ...fingerprint, name: basename(path) });
    const spool = new Spool();
    try {
      for (;;) {
        const file = await this.prepare({ path, fingerprint }, spool);
        if (file.isEmpty) return { path, status: 'empty', file };
        // Another importer may have added this file, or set the layer's stretch, in the meantime.
        const outcome = await this.write(async (writer): Promise<FileOutcome | undefined> => {
          if (await writer.hasSource(fingerprint)) return { path, status: 'already in' };
          this.stretch = writer.before?.stretch;
          if (clashes(file, this.stretch)) return undefined;
          await file.addTo(writer);
          this.stretch ??= file.stretch;
          return {
            path,
            status: 'imported',
            file: isRepeat ? { ...file, notes: [...file.notes, REPEAT_NOTE] } : file,
          };
        });
        if (outcome) return outcome;
      }
    } finally {
      spool.close();
    }
  }

  private async replaceLayer(): Promise<void> {
    const spool = new Spool();
    const files = new Map<string, PreparedFile>();
    try {
      for (const path of this.job.paths) {
        await this.attempt(path, async () => {
          const fingerprint = await fingerprintOf(path, this.job.options);
          if (files.has(fingerprint.contentHash)) return { path, status: 'already in' };
          const file = await this.prepare({ path, fingerprint }, spool);
          if (file.isEmpty) return { path, status: 'empty', file };
          this.stretch ??= file.stretch;
          files.set(fingerprint.contentHash, file);
          return { path, status: 'imported', file };
        });
      }
      if (files.size === 0 || this.outcomes.some(({ status }) => status === 'failed')) {
        throw new Error(
          `Layer ${this.job.layerName} was left as it was: --replace needs every file to be readable, and one ` +
            'at least to have imagery. Mend or leave out the files named above.',
        );
      }
      await this.write(async (writer) => {
        await writer.clear();
        for (const file of files.values()) await file.addTo(writer);
      });
    } finally {
      spool.close();
    }
  }

  private prepare(file: Pick<FileOrder, 'path' | 'fingerprint'>, spool: Spool): Promise<PreparedFile> {
    const order = { ...file, options: this.job.options, stretch: this.stretch };
    return prepareFile(order, { pool: this.pool, spool }, (fraction) =>
      this.observer.onProgress?.(file.path, fraction),
    );
  }

  private write<Result>(work: (writer: LayerWriter) => Promise<Result>): Promise<Result> {
    return this.store.writeLayer(this.job.layerName, async (writer) => {
      refuseGroup(writer.before);
      await writer.update(this.job.settings ?? {});
      return work(writer);
    });
  }

  /** A bad file fails alone. A store that fails would fail them all, so that ends the import. */
  private async attempt(path: string, work: () => Promise<FileOutcome>): Promise<void> {
    this.observer.onProgress?.(path, 0);
    const outcome = await work().catch((error: unknown): FileOutcome => {
      if (error instanceof StoreUnavailableError)
        throw new Error(`${path} was not imported. ${error.message}`);
      return { path, status: 'failed', error: error instanceof Error ? error : new Error(String(error)) };
    });
    this.outcomes.push(outcome);
    this.observer.onFile?.(outcome);
  }
}

/** Imports files into one layer, each in a transaction of its own unless they replace it. */
export function importLayer(
  store: TileStore,
  job: LayerImport,
  observer: ImportObserver = {},
): Promise<FileOutcome[]> {
  return new Importer(store, job, observer).run();
}
