import type { Stretch } from '../sources/source-options.js';
import type { TimeUnit } from '../tilestore/catalog.js';
import type {
  LayerTarget,
  NewSource,
  Source,
  SourceFinder,
  StagedTiles,
  TileStore,
} from '../tilestore/tile-store.js';
import type { AddedSource, Destination, IncomingFile } from './destination.js';
import type { ImageryEdit, ImageryEditor } from './imagery-editor.js';
import { type LayerImport, timeUnitAfter } from './import-job.js';
import { withInput } from './input.js';
import { setTimeUnit } from './regroup.js';
import { removeSources } from './remove-sources.js';

/**
 * Fills an unseen layer, file by file, and at the end swaps it in. That layer outlives a kill, so a rerun
 * keeps what is in it already. Each file's position there is its index in the command.
 */
export class ReplaceLayer implements Destination {
  readonly target: LayerTarget;
  /** The position of each source that this command wants, by its id. */
  private readonly wanted = new Map<number, number>();
  private timeUnit: TimeUnit | null = null;

  constructor(
    private readonly store: TileStore,
    private readonly editor: ImageryEditor,
    private readonly job: LayerImport,
  ) {
    this.target = { name: job.layerName, isReplacement: true };
  }

  /** An unfinished run's stretch suits its own files, so it is of use only if it began with the same one. */
  async begin(): Promise<Stretch | undefined> {
    this.timeUnit = await this.wantedTimeUnit();
    const unfinished = await this.store.readLayer(this.target);
    if (!unfinished?.stretch) return undefined;
    const [bottom] = (await this.store.listSources(unfinished)).sort((a, b) => a.position - b.position);
    const first = await withInput(this.job.paths[0], this.job, async ({ fingerprint }) => fingerprint).catch(
      () => undefined,
    );
    if (first?.contentHashes.includes(bottom?.contentHash) && first.optionsHash === bottom.optionsHash)
      return unfinished.stretch;
    await this.store.writeLayer(this.target, (writer) => writer.remove());
    return undefined;
  }

  async findKept(_finder: SourceFinder, { name, twins }: IncomingFile): Promise<Source | undefined> {
    return twins.find(({ id }) => this.wanted.has(id)) ?? twins.find((twin) => twin.name === name);
  }

  async keep(source: Source, { index }: IncomingFile): Promise<boolean> {
    if (this.wanted.has(source.id)) return false;
    this.wanted.set(source.id, index);
    if (source.position === index) return true;
    await this.editor.edit(this.target, async (edit) => {
      await edit.writer.updateSource(source, { position: index });
      await edit.redraw([source]);
    });
    return true;
  }

  async add(
    edit: ImageryEdit,
    file: NewSource,
    staged: StagedTiles | undefined,
    index: number,
  ): Promise<AddedSource> {
    await setTimeUnit(edit, this.timeUnit);
    const source = await edit.writer.addSource(file, staged, index);
    await edit.redraw([source]);
    return { source, notes: [] };
  }

  onAdded(source: Source, index: number): void {
    this.wanted.set(source.id, index);
  }

  async end(hasFailures: boolean): Promise<void> {
    const { layerName, settings = {} } = this.job;
    if (hasFailures || this.wanted.size === 0) {
      throw new Error(
        `Layer ${layerName} was left as it was: --replace needs every file to be readable, and at least one to have ` +
          'imagery. Repair or leave out the files named above, and run the command again. It will not import the good files twice.',
      );
    }
    const timeUnit = await this.wantedTimeUnit();
    await this.editor.edit(this.target, async (edit) => {
      const { writer } = edit;
      await setTimeUnit(edit, timeUnit);
      const sources = await writer.listSources();
      if (sources.filter(({ id, position }) => this.wanted.get(id) === position).length < this.wanted.size)
        throw new Error(
          `Another command replaced or removed layer ${layerName} meanwhile. Run this one again.`,
        );
      await removeSources(
        edit,
        sources.filter(({ id }) => !this.wanted.has(id)),
      );
      await writer.publishReplacement();
      await writer.update(settings);
    });
  }

  private async wantedTimeUnit(): Promise<TimeUnit | null> {
    return timeUnitAfter(this.job, await this.store.readLayerFacts({ name: this.job.layerName }));
  }
}
