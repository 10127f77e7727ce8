import { boxAround, contains } from '../geo/box.js';
import type { Stretch } from '../sources/source-options.js';
import type { LayerFacts, LayerSettings, TimeUnit } from '../tilestore/catalog.js';
import type { LayerTarget, NewSource, Source, SourceFinder, TileStore } from '../tilestore/tile-store.js';
import { type Decision, decide, type Rules } from './decide.js';
import { notesOn } from './decision-notes.js';
import type { AddedSource, Destination, PreparedFile, ReportedSources } from './destination.js';
import { nameFiles, namesOf } from './file-names.js';
import type { ImageryEdit, ImageryEditor } from './imagery-editor.js';
import { type LayerImport, timeUnitAfter } from './import-job.js';
import { setTimeUnit } from './regroup.js';
import { findRelatives, type IncomingFile } from './relatives.js';

type Replacement = Extract<Decision, { action: 'replace' }>;

/** What a file keeps of the source whose place it takes. */
function successorOf(
  file: NewSource,
  { source: outdated, sharing }: Replacement,
  job: LayerImport,
): NewSource {
  const isRelink = sharing === 'address';
  // The same bytes keep a date that was corrected since. So does the same address, if the date comes from that.
  const isDatedAlike = outdated.contentHash === file.contentHash || (isRelink && file.isDatedByPath);
  const keptDate = isDatedAlike && !job.options.date ? outdated.captureDate : null;
  return {
    ...file,
    name: isRelink || file.itemId ? outdated.name : file.name,
    captureDate: keptDate ?? file.captureDate ?? outdated.captureDate,
  };
}

function hasSettings(layer: LayerFacts, settings: Partial<LayerSettings>): boolean {
  const given = Object.entries(settings) as [keyof LayerSettings, unknown][];
  return given.every(([key, value]) => value === undefined || value === layer[key]);
}

/** Each file goes on top of the layer or, with --update, into the place of the file of its name. */
export class AddToLayer implements Destination {
  readonly target: LayerTarget;
  private readonly lastIndexByName = new Map<string, number>();
  /** The layer's, as last seen, or the one that a new layer will get. */
  private timeUnit: TimeUnit | null = null;

  constructor(
    private readonly store: TileStore,
    private readonly editor: ImageryEditor,
    private readonly job: LayerImport,
    private readonly reported: ReportedSources,
  ) {
    this.target = { name: job.layerName };
    for (const [index, names] of nameFiles(job).entries()) {
      for (const name of namesOf(names)) this.lastIndexByName.set(name, index);
    }
  }

  private get rules(): Rules {
    return {
      layerName: this.job.layerName,
      update: this.job.update ?? false,
      timeUnit: this.timeUnit,
      reported: this.reported,
      isNamedLater: (name, index) => (this.lastIndexByName.get(name) ?? -1) > index,
      mayBeLaterItem: (source, index) => this.mayBeLaterItem(source, index),
    };
  }

  private mayBeLaterItem({ name, itemId, footprint }: Source, index: number): boolean {
    if (itemId) return false;
    const ground = boxAround(footprint);
    for (const path of this.job.paths.slice(index + 1)) {
      const item = this.job.catalogue?.get(path);
      if (item?.names.own === name && (!item.lonLat || contains(ground, item.lonLat))) return true;
    }
    return false;
  }

  async begin(): Promise<Stretch | undefined> {
    const layer = await this.store.readLayerFacts(this.target);
    // First, so that the layer is not left open if a file fails, or if the command is stopped.
    if (layer && !layer.isPrivate && this.job.settings?.isPrivate)
      await this.store.writeLayer(this.target, (writer) => writer.update({ isPrivate: true }));
    const timeUnit = timeUnitAfter(this.job, layer);
    this.timeUnit = timeUnit;
    if (layer && timeUnit !== layer.timeUnit)
      await this.editor.edit(this.target, (edit) => setTimeUnit(edit, timeUnit));
    return layer?.stretch;
  }

  async decide(finder: SourceFinder, file: IncomingFile, layer?: LayerFacts): Promise<Decision> {
    if (layer) this.timeUnit = layer.timeUnit;
    const relatives = await findRelatives(finder, file, this.timeUnit);
    return decide(file, relatives, this.rules);
  }

  async keep(): Promise<boolean> {
    return false;
  }

  async add(edit: ImageryEdit, file: PreparedFile, decision: Decision): Promise<AddedSource> {
    const { writer } = edit;
    await writer.update(this.job.settings ?? {});
    if (!writer.before) await setTimeUnit(edit, this.timeUnit);
    const notes = notesOn(decision, file.source, writer.before, this.rules);
    if (decision.action !== 'replace') {
      const source = await writer.addSource(file.source, file.tiles);
      await edit.redraw([source]);
      return { source, notes };
    }
    const outdated = decision.source;
    const successor = successorOf(file.source, decision, this.job);
    const source = await writer.addSource(successor, file.tiles, outdated.position);
    await writer.removeSources([outdated]);
    await edit.redraw([source, outdated]);
    return { source, notes };
  }

  /** With every file skipped, no transaction has applied the settings. */
  async end(hasFailures: boolean): Promise<void> {
    const { settings = {} } = this.job;
    const layer = await this.store.readLayerFacts(this.target);
    if (hasFailures || !layer || hasSettings(layer, settings)) return;
    await this.store.writeLayer(this.target, (writer) => writer.update(settings));
  }
}
