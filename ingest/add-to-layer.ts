// The usual destination of an import: each file goes on top of the layer or, with --update, into the place of its namesake.
import type { Stretch } from '../sources/source-options.js';
import type { LayerFacts, LayerSettings, TimeUnit } from '../tilestore/catalog.js';
import type { LayerTarget, NewSource, Source, SourceFinder, TileStore } from '../tilestore/tile-store.js';
import { nameFiles } from './command-files.js';
import { type Decision, type DecisionRules, decide } from './decide.js';
import { notesOn } from './decision-notes.js';
import type { AddedSource, Destination, PreparedFile, ReportedSources } from './destination.js';
import type { ImageryEdit, ImageryEditor } from './imagery-editor.js';
import { type LayerImport, timeUnitAfter } from './import-job.js';
import { LaterFiles } from './later-files.js';
import { setTimeUnit } from './regroup.js';
import { findRelatives, type IncomingFile } from './relatives.js';

type Replacement = Extract<Decision, { action: 'replace' }>;

/** The file, with what it keeps of the source whose place it takes. */
function successorOf(file: NewSource, replacement: Replacement, isDateGiven: boolean): NewSource {
  const outdated = replacement.source;
  const isRelink = replacement.sharing === 'address';
  const keepsName = isRelink || Boolean(file.itemId);
  // The same bytes keep a date that was corrected since. So does the same address, if the date comes from that.
  const isDatedAlike = outdated.contentHash === file.contentHash || (isRelink && file.isDatedByPath);
  const keptDate = isDatedAlike && !isDateGiven ? outdated.captureDate : null;
  return {
    ...file,
    name: keepsName ? outdated.name : file.name,
    captureDate: keptDate ?? file.captureDate ?? outdated.captureDate,
  };
}

function hasSettings(layer: LayerFacts, settings: Partial<LayerSettings>): boolean {
  const given = Object.entries(settings) as [keyof LayerSettings, unknown][];
  return given.every(([key, value]) => value === undefined || value === layer[key]);
}

export class AddToLayer implements Destination {
  readonly target: LayerTarget;
  private readonly laterFiles: LaterFiles;
  /** The layer's, as last seen, or the one that a new layer will get. */
  private timeUnit: TimeUnit | null = null;

  constructor(
    private readonly store: TileStore,
    private readonly editor: ImageryEditor,
    private readonly job: LayerImport,
    private readonly reported: ReportedSources,
  ) {
    this.target = { name: job.layerName };
    this.laterFiles = new LaterFiles(nameFiles(job.inputs));
  }

  async begin(): Promise<Stretch | undefined> {
    const { store, editor, job, target } = this;
    const layer = await store.readLayerFacts(target);
    const timeUnit = timeUnitAfter(job, layer);
    this.timeUnit = timeUnit;
    if (layer && timeUnit !== layer.timeUnit)
      await editor.edit(target, (edit) => setTimeUnit(edit, timeUnit));
    return layer?.stretch;
  }

  async decide(finder: SourceFinder, file: IncomingFile, layer?: LayerFacts): Promise<Decision> {
    if (layer) this.timeUnit = layer.timeUnit;
    const relatives = await findRelatives(finder, file, this.timeUnit);
    return decide(file, relatives, this.rules());
  }

  async keep(): Promise<boolean> {
    return false;
  }

  async add(edit: ImageryEdit, file: PreparedFile, decision: Decision): Promise<AddedSource> {
    const layerBefore = edit.writer.before;
    await edit.writer.update(this.job.settings ?? {});
    if (!layerBefore) await setTimeUnit(edit, this.timeUnit);
    const source =
      decision.action === 'replace'
        ? await this.putInPlace(edit, file, decision)
        : await this.putOnTop(edit, file);
    return { source, notes: notesOn(decision, file.source, layerBefore, this.rules()) };
  }

  /** With every file skipped, no transaction has applied the settings. */
  async end(hasFailures: boolean): Promise<void> {
    if (hasFailures) return;
    const { settings = {} } = this.job;
    const layer = await this.store.readLayerFacts(this.target);
    if (!layer || hasSettings(layer, settings)) return;
    await this.store.writeLayer(this.target, (writer) => writer.update(settings));
  }

  private async putOnTop({ writer, redraw }: ImageryEdit, file: PreparedFile): Promise<Source> {
    const source = await writer.addSource(file.source, file.tiles);
    await redraw([source]);
    return source;
  }

  private async putInPlace(
    { writer, redraw }: ImageryEdit,
    file: PreparedFile,
    replacement: Replacement,
  ): Promise<Source> {
    const outdated = replacement.source;
    const successor = successorOf(file.source, replacement, Boolean(this.job.options.date));
    const source = await writer.addSource(successor, file.tiles, outdated.position);
    await writer.removeSources([outdated]);
    await redraw([source, outdated]);
    return source;
  }

  private rules(): DecisionRules {
    return {
      layerName: this.job.layerName,
      update: this.job.update ?? false,
      timeUnit: this.timeUnit,
      reported: this.reported,
      laterFiles: this.laterFiles,
    };
  }
}
