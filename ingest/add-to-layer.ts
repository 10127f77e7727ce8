import { boxAround, intersection } from '../geo/box.js';
import type { Stretch } from '../sources/source-options.js';
import type { LayerSettings } from '../tilestore/catalog.js';
import type {
  LayerTarget,
  LayerWriter,
  NewSource,
  Source,
  StagedTiles,
  TileStore,
} from '../tilestore/tile-store.js';
import type { AddedSource, Destination, IncomingFile, SourceFinder } from './destination.js';
import type { LayerImport } from './import-job.js';
import { redrawOverviews } from './overviews/redraw.js';
import { checkRemovable } from './remove-sources.js';

function noteOnUpdate({ before }: LayerWriter, file: NewSource, outdated: Source | undefined): string {
  if (!before)
    return 'The layer is new, so --update had nothing to replace. --layer names the layer to update.';
  if (!outdated) return 'The layer had no file of this name, so this one was added.';
  const isElsewhere = !intersection(file.lonLatBox, boxAround(outdated.footprint));
  return `Replaced the layer's file of this name${isElsewhere ? ', which covered other ground' : ''}.`;
}

/** Each file goes on top of the layer or, with --update, into the place of the file of its name. */
export class AddToLayer implements Destination {
  readonly target: LayerTarget;
  private readonly addedIds = new Set<number>();

  constructor(
    private readonly store: TileStore,
    private readonly job: LayerImport,
  ) {
    this.target = { name: job.layerName };
  }

  async begin(): Promise<Stretch | undefined> {
    return (await this.store.readLayer(this.target))?.stretch;
  }

  async findKept(finder: SourceFinder, { name, twins }: IncomingFile): Promise<Source | undefined> {
    if (!this.job.update) return twins.at(0);
    const topmost = (await finder.findSourcesBy('name', name)).at(-1);
    // The old version must go, even if the new one is there too, beneath it or under another name.
    return (
      twins.find(({ id }) => id === topmost?.id) ??
      ((await this.findOutdated(finder, name)) ? undefined : twins.at(0))
    );
  }

  async keep(): Promise<boolean> {
    return false;
  }

  async add(writer: LayerWriter, file: NewSource, staged: StagedTiles): Promise<AddedSource> {
    await writer.update(this.job.settings ?? {});
    const outdated = this.job.update ? await this.findOutdated(writer, file.name) : undefined;
    const notes = [
      ...(this.job.update ? [noteOnUpdate(writer, file, outdated)] : []),
      ...(outdated ? [] : await this.notesOnRepeats(writer, file)),
    ];
    const captureDate = file.captureDate ?? outdated?.captureDate ?? null;
    const source = await writer.addSource({ ...file, captureDate }, staged, outdated?.position);
    this.addedIds.add(source.id);
    if (outdated) await writer.removeSources([outdated]);
    await redrawOverviews(writer, outdated ? [source, outdated] : [source]);
    return { source, notes };
  }

  /** With every file skipped, no transaction has applied the settings. */
  async end(hasFailures: boolean): Promise<void> {
    const { settings = {} } = this.job;
    const layer = await this.store.readLayer(this.target);
    const given = Object.entries(settings) as [keyof LayerSettings, unknown][];
    if (hasFailures || !layer || given.every(([key, value]) => value === undefined || value === layer[key]))
      return;
    await this.store.writeLayer(this.target, (writer) => writer.update(settings));
  }

  private async findOutdated(finder: SourceFinder, name: string): Promise<Source | undefined> {
    const namesakes = await finder.findSourcesBy('name', name);
    for (const source of namesakes)
      checkRemovable(source, "--update cannot replace the layer's file of this name");
    if (namesakes.length > 1) {
      throw new Error(
        `the layer has ${namesakes.length} files of this name (ids ${namesakes.map(({ id }) => id).join(', ')}), so --update ` +
          `cannot tell which to replace. Remove all but one with "terrawms sources remove ${this.job.layerName} ID".`,
      );
    }
    return namesakes.at(0);
  }

  private async notesOnRepeats(finder: SourceFinder, { name, contentHash }: NewSource): Promise<string[]> {
    const earlier =
      (await finder.findSourcesBy('name', name)).at(-1) ??
      (await finder.findSourcesBy('contentHash', contentHash)).at(-1);
    // Files of one command may share a name, in different folders.
    if (!earlier || this.addedIds.has(earlier.id)) return [];
    const repeat = `The layer already has ${earlier.name === name ? 'a file of this name' : `this file as ${earlier.name}`}, and that copy stays.`;
    if (!earlier.pyramid)
      return [`${repeat} To be rid of it, import all of the layer's files with --replace.`];
    const hint = earlier.name === name ? ' Next time, --update replaces it.' : '';
    return [`${repeat} "terrawms sources remove ${this.job.layerName} ${earlier.id}" takes it out.${hint}`];
  }
}
