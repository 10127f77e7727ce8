// Changes a layer's settings, groups layers, and removes one.
import { TerrawmsError } from '../../runtime/errors.js';
import { invalidOption } from '../../runtime/option-rules.js';
import type { Catalog, Layer, LayerSettings, ResolutionRange } from '../../tilestore/catalog.js';
import { existingLayer } from '../../tilestore/named-layers.js';
import { type Call, readCatalog, withStore } from '../call.js';
import { counted, formatBytes } from '../wording.js';
import { type Confirm, editLayer } from './edit-layer.js';
import { notesOnTime } from './time-notes.js';

export type LayerChanges = Partial<LayerSettings & Pick<Layer, 'timeUnit'>>;

export interface MemberSpec extends ResolutionRange {
  readonly name: string;
}

function notesOnPrivacy({ name, members }: Layer): string[] {
  const notes = [
    `Only a client with a key can see it now. Make one with "terrawms keys add NAME --layers ${name}".`,
  ];
  const open = new Set(members.filter(({ layer }) => !layer.isPrivate).map(({ layer }) => layer.name));
  if (open.size > 0)
    notes.push(`Anyone can still see these members by their own names: ${[...open].join(', ')}.`);
  return notes;
}

/** Returns the layer's name as the store has it. */
export async function setLayer(
  name: string,
  changes: LayerChanges,
  call: Call,
): Promise<{ name: string; notes: string[] }> {
  const { timeUnit, ...settings } = changes;
  if (Object.values(changes).every((value) => value === undefined)) {
    throw invalidOption(
      'Say what to change, with --title, --abstract, --attribution, --resampling, --theme, --time, --private or --public.',
    );
  }
  const layer = existingLayer(await readCatalog(call), name);
  if ((settings.resampling || timeUnit !== undefined) && layer.members.length > 0) {
    const option = settings.resampling ? '--resampling' : '--time';
    throw invalidOption(
      `${layer.name} is a group, and each of its members has its own ${option}. Set it on them.`,
    );
  }
  await editLayer(call, layer, async (edit) => {
    await edit.writer.update(settings);
    if (timeUnit === undefined) return;
    const { setTimeUnit } = await import('../../ingest/regroup.js');
    await setTimeUnit(edit, timeUnit);
  });
  const notes = timeUnit ? await withStore(call, 'read', (store) => notesOnTime(store, layer.name)) : [];
  if (settings.isPrivate) notes.push(...notesOnPrivacy(layer));
  return { name: layer.name, notes };
}

async function describeContents(call: Call, layer: Layer): Promise<string> {
  if (layer.members.length > 0) return 'a group, whose members stay';
  const { sources, bytes } = await withStore(call, 'read', (store) => store.measureLayer(layer));
  return `${counted(sources, 'file')}, ${formatBytes(bytes)}`;
}

function refuseMember(catalog: Catalog, layer: Layer): void {
  const groups = [...catalog.layers.values()].filter(({ members }) =>
    members.some((member) => member.layer === layer),
  );
  if (groups.length === 0) return;
  const names = groups.map((group) => group.name).join(', ');
  throw new TerrawmsError(
    'conflict',
    `${layer.name} is a member of ${names}. First remove that group, or define it again without this layer.`,
  );
}

export async function removeLayer(
  options: { readonly name: string; readonly confirm?: Confirm },
  call: Call,
): Promise<{ name: string; contents: string }> {
  const catalog = await readCatalog(call);
  const layer = existingLayer(catalog, options.name);
  refuseMember(catalog, layer);
  const contents = await describeContents(call, layer);
  await options.confirm?.(`layer ${layer.name} (${contents})`);
  await editLayer(call, layer, ({ writer }) => writer.remove());
  return { name: layer.name, contents };
}

export async function groupLayers(
  options: {
    readonly name: string;
    readonly members: readonly MemberSpec[];
    readonly settings: Partial<LayerSettings>;
  },
  call: Call,
): Promise<void> {
  const { name, settings } = options;
  const catalog = await readCatalog(call);
  const members = options.members.map((spec) => {
    const layer = existingLayer(catalog, spec.name);
    if (layer.members.length === 0) return { ...spec, layerId: layer.id };
    throw invalidOption(`${layer.name} is a group, and a group cannot hold another group. Name its members.`);
  });
  await withStore(call, 'write', (store) =>
    store.writeLayer(name, async (writer) => {
      if (writer.before && !writer.before.isGroup)
        throw new TerrawmsError('conflict', `${name} is a layer of imagery. Give the group another name.`);
      await writer.update(settings);
      await writer.setMembers(members);
    }),
  );
}
