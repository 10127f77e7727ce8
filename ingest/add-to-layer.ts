import { boxAround, intersection } from '../geo/box.js';
import type { Stretch } from '../sources/source-options.js';
import type { LayerSettings, TimeUnit } from '../tilestore/catalog.js';
import type {
  LayerTarget,
  LayerWriter,
  NewSource,
  Source,
  SourceFinder,
  StagedTiles,
  TileStore,
} from '../tilestore/tile-store.js';
import { periodOf } from '../tilestore/time/periods.js';
import type { AddedSource, Destination, IncomingFile } from './destination.js';
import type { ImageryEdit, ImageryEditor } from './imagery-editor.js';
import { type LayerImport, timeUnitAfter } from './import-job.js';
import { setTimeUnit } from './regroup.js';
import { checkRemovable } from './remove-sources.js';

type NamedFile = Pick<NewSource, 'name' | 'captureDate'> & { readonly contentHash?: string };

function noteOnUpdate({ before }: LayerWriter, file: NewSource, outdated: Source | undefined): string {
  if (!before)
    return 'The layer is new, so --update had nothing to replace. --layer names the layer to update.';
  if (!outdated)
    return `The layer had no file of this name${before.timeUnit ? ` and ${before.timeUnit}` : ''}, so this one was added.`;
  const isElsewhere = !intersection(file.lonLatBox, boxAround(outdated.footprint));
  const [was, is] = [outdated, file].map(({ captureDate }) => captureDate?.slice(0, 4));
  if (was && is && was !== is && outdated.contentHash !== file.contentHash)
    return `Replaced the layer's file of this name, which was of ${was}.`;
  return `Replaced the layer's file of this name${isElsewhere ? ', which covered other ground' : ''}.`;
}

/** A link to a file that has changed can only fail, so a new link takes its place. */
async function findEarlierLink(
  writer: LayerWriter,
  { name, link, lonLatBox }: NewSource,
): Promise<Source | undefined> {
  if (!link) return undefined;
  return (await writer.findLinksTo(link.address, name, lonLatBox)).at(-1);
}

function noteOnRelink(earlier: Source, file: NewSource): string {
  const change =
    earlier.optionsHash === file.optionsHash
      ? ''
      : ', which had other options. Only the options of this command apply now';
  return `Replaced the earlier link to this address${change}.`;
}

/** Each file goes on top of the layer or, with --update, into the place of the file of its name. */
export class AddToLayer implements Destination {
  readonly target: LayerTarget;
  private readonly addedIds = new Set<number>();
  private timeUnit: TimeUnit | null = null;

  constructor(
    private readonly store: TileStore,
    private readonly editor: ImageryEditor,
    private readonly job: LayerImport,
  ) {
    this.target = { name: job.layerName };
  }

  async begin(): Promise<Stretch | undefined> {
    const layer = await this.store.readLayerFacts(this.target);
    const timeUnit = timeUnitAfter(this.job, layer);
    this.timeUnit = timeUnit;
    if (layer && timeUnit !== layer.timeUnit)
      await this.editor.edit(this.target, (edit) => setTimeUnit(edit, timeUnit));
    return layer?.stretch;
  }

  async findKept(
    finder: SourceFinder,
    { name, twins, captureDate = twins.at(0)?.captureDate }: IncomingFile,
  ): Promise<Source | undefined> {
    if (!this.job.update || (this.timeUnit && captureDate === undefined)) return twins.at(0);
    const file = { name, captureDate: twins.at(0)?.captureDate ?? captureDate ?? null };
    const topmost = (await this.findNamesakes(finder, file)).at(-1);
    // The old version must go, even if the new one is there too, beneath it or under another name.
    return (
      twins.find(({ id }) => id === topmost?.id) ??
      ((await this.findOutdated(finder, file)) ? undefined : twins.at(0))
    );
  }

  async keep(): Promise<boolean> {
    return false;
  }

  async add(edit: ImageryEdit, file: NewSource, staged: StagedTiles | undefined): Promise<AddedSource> {
    const { writer } = edit;
    await writer.update(this.job.settings ?? {});
    if (!writer.before) await setTimeUnit(edit, this.timeUnit);
    else this.timeUnit = writer.before.timeUnit;
    const relinked = await findEarlierLink(writer, file);
    const outdated = relinked ?? (this.job.update ? await this.findOutdated(writer, file) : undefined);
    const notes = [
      ...(relinked
        ? [noteOnRelink(relinked, file)]
        : this.job.update
          ? [noteOnUpdate(writer, file, outdated)]
          : []),
      ...(outdated ? [] : await this.notesOnRepeats(writer, file)),
    ];
    // The same bytes keep a date that was corrected since. So does the same address, if the date comes from that.
    const keepsDate =
      (outdated?.contentHash === file.contentHash || (relinked && file.isDatedByPath)) &&
      !this.job.options.date;
    const captureDate =
      (keepsDate ? outdated?.captureDate : null) ?? file.captureDate ?? outdated?.captureDate ?? null;
    const source = await writer.addSource(
      { ...file, name: relinked?.name ?? file.name, captureDate },
      staged,
      outdated?.position,
    );
    if (outdated) await writer.removeSources([outdated]);
    await edit.redraw(outdated ? [source, outdated] : [source]);
    return { source, notes };
  }

  onAdded(source: Source): void {
    this.addedIds.add(source.id);
  }

  /** With every file skipped, no transaction has applied the settings. */
  async end(hasFailures: boolean): Promise<void> {
    const { settings = {} } = this.job;
    const layer = await this.store.readLayerFacts(this.target);
    const given = Object.entries(settings) as [keyof LayerSettings, unknown][];
    if (hasFailures || !layer || given.every(([key, value]) => value === undefined || value === layer[key]))
      return;
    await this.store.writeLayer(this.target, (writer) => writer.update(settings));
  }

  /** Deliveries use the same names year after year, so a file of another period is another file. */
  private async findNamesakes(
    finder: SourceFinder,
    { name, captureDate, contentHash }: NamedFile,
  ): Promise<Source[]> {
    const period = periodOf(captureDate, this.timeUnit);
    const namesakes = await finder.findSourcesBy('name', name);
    return namesakes.filter(
      (source) =>
        !period ||
        source.contentHash === contentHash ||
        ['', period].includes(periodOf(source.captureDate, this.timeUnit)),
    );
  }

  private async findOutdated(finder: SourceFinder, file: NamedFile): Promise<Source | undefined> {
    const namesakes = await this.findNamesakes(finder, file);
    for (const source of namesakes)
      checkRemovable(source, "--update cannot replace the layer's file of this name");
    const dates = new Set(namesakes.flatMap(({ captureDate }) => captureDate ?? []));
    if (dates.size > 1 && (!this.timeUnit || !file.captureDate)) {
      const first = this.timeUnit ? '' : 'Give the layer time with --time. ';
      throw new Error(
        `the layer has files of this name for ${[...dates].join(', ')}. ${first}Say which one to replace with --date.`,
      );
    }
    if (namesakes.length > 1) {
      throw new Error(
        `the layer has ${namesakes.length} files of this name (ids ${namesakes.map(({ id }) => id).join(', ')}), so --update ` +
          `cannot tell which to replace. Remove all but one with "terrawms sources remove ${this.job.layerName} ID".`,
      );
    }
    return namesakes.at(0);
  }

  private async notesOnRepeats(finder: SourceFinder, file: NewSource): Promise<string[]> {
    const { name, contentHash } = file;
    const earlier =
      (await this.findNamesakes(finder, file)).at(-1) ??
      (await finder.findSourcesBy('contentHash', contentHash)).at(-1);
    // Files of one command may share a name, in different folders.
    if (!earlier || this.addedIds.has(earlier.id)) return [];
    const repeat = `The layer already has ${earlier.name === name ? 'a file of this name' : `this file as ${earlier.name}`}, and that copy stays.`;
    if (!earlier.pyramid) return [`${repeat} To remove it, import all of the layer's files with --replace.`];
    const hint = earlier.name === name ? ' Next time, --update replaces it.' : '';
    return [`${repeat} "terrawms sources remove ${this.job.layerName} ${earlier.id}" takes it out.${hint}`];
  }
}
