import { TerrawmsError } from '../runtime/errors.js';
import type { ReadContext } from '../sources/read-context.js';
import type { Stretch } from '../sources/source-options.js';
import type { TimeUnit } from '../tilestore/catalog.js';
import type { LayerTarget, Source, SourceFinder, TileStore } from '../tilestore/tile-store.js';
import type { Decision } from './decide.js';
import type { AddedSource, Destination, PreparedFile, ReportedSources } from './destination.js';
import type { Fingerprint } from './fingerprint.js';
import { withIdentifiedInput } from './identify-input.js';
import type { ImageryEdit, ImageryEditor } from './imagery-editor.js';
import { type LayerImport, timeUnitAfter } from './import-job.js';
import { setTimeUnit } from './regroup.js';
import type { IncomingFile } from './relatives.js';
import { removeSources } from './remove-sources.js';

/**
 * Fills an unseen layer, file by file, and at the end swaps it in. That layer outlives a kill, so a rerun
 * keeps what is in it already. Each file's position there is its index in the command.
 */
export class ReplaceLayer implements Destination {
  readonly target: LayerTarget;
  private timeUnit: TimeUnit | null = null;

  constructor(
    private readonly store: TileStore,
    private readonly editor: ImageryEditor,
    private readonly job: LayerImport,
    private readonly reported: ReportedSources,
    private readonly context: ReadContext,
  ) {
    this.target = { name: job.layerName, isReplacement: true };
  }

  /** An unfinished run's stretch suits its own files, so it is of use only if it began with the same one. */
  async begin(): Promise<Stretch | undefined> {
    this.timeUnit = await this.wantedTimeUnit();
    const unfinished = await this.store.readLayer(this.target);
    if (!unfinished?.stretch) return undefined;
    const [bottom] = (await this.store.listSources(unfinished)).sort((a, b) => a.position - b.position);
    const first = await this.fingerprintOfFirst();
    if (first?.contentHashes.includes(bottom?.contentHash) && first.optionsHash === bottom.optionsHash)
      return unfinished.stretch;
    await this.store.writeLayer(this.target, (writer) => writer.remove());
    return undefined;
  }

  async decide(_finder: SourceFinder, { name, twins }: IncomingFile): Promise<Decision> {
    const twin = twins.find(({ id }) => this.reported.has(id)) ?? twins.find((each) => each.name === name);
    return twin ? { action: 'skip', source: twin } : { action: 'add' };
  }

  async keep(source: Source, { index }: IncomingFile): Promise<boolean> {
    if (this.reported.has(source.id)) return false;
    if (source.position === index) return true;
    await this.editor.edit(this.target, async (edit) => {
      await edit.writer.updateSource(source, { position: index });
      await edit.redraw([source]);
    });
    return true;
  }

  async add(edit: ImageryEdit, file: PreparedFile): Promise<AddedSource> {
    await setTimeUnit(edit, this.timeUnit);
    const source = await edit.writer.addSource(file.source, file.tiles, file.index);
    await edit.redraw([source]);
    return { source, notes: [] };
  }

  async end(hasFailures: boolean): Promise<void> {
    const { layerName, settings = {} } = this.job;
    if (hasFailures || this.reported.size === 0) {
      throw new TerrawmsError(
        'unreadable-file',
        `Layer ${layerName} was left as it was: --replace needs every file to be readable, and at least one to have ` +
          'imagery. Repair or leave out the files named above, and run the command again. It will not import the good files twice.',
      );
    }
    const timeUnit = await this.wantedTimeUnit();
    await this.editor.edit(this.target, async (edit) => {
      const { writer } = edit;
      await setTimeUnit(edit, timeUnit);
      const sources = await writer.listSources();
      const inPlace = sources.filter(({ id, position }) => this.reported.get(id) === position);
      if (inPlace.length < this.reported.size)
        throw new TerrawmsError(
          'conflict',
          `Another command replaced or removed layer ${layerName} meanwhile. Run this one again.`,
        );
      const leftOver = sources.filter(({ id }) => !this.reported.has(id));
      await removeSources(edit, leftOver);
      await writer.publishReplacement();
      await writer.update(settings);
    });
  }

  /** Undefined for a bad file, which is reported when its turn comes. */
  private async fingerprintOfFirst(): Promise<Fingerprint | undefined> {
    const { job, context } = this;
    try {
      return await withIdentifiedInput(
        job.inputs[0],
        job.options,
        context,
        async ({ fingerprint }) => fingerprint,
      );
    } catch {
      context.signal?.throwIfAborted();
      return undefined;
    }
  }

  private async wantedTimeUnit(): Promise<TimeUnit | null> {
    return timeUnitAfter(this.job, await this.store.readLayerFacts({ name: this.job.layerName }));
  }
}
