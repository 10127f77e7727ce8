import { counted, formatBytes } from '../../operations/wording.js';
import type { Layer, LayerSettings, ResolutionRange } from '../../tilestore/catalog.js';
import { existingLayer } from '../../tilestore/named-layers.js';
import { confirmRemoval } from '../confirm.js';
import { editLayer, readCatalog } from '../existing-layer.js';
import { print } from '../output.js';
import { reportTime } from '../report-time.js';
import { withStore } from '../store-option.js';

export interface MemberSpec extends ResolutionRange {
  readonly name: string;
}

export async function setLayer(
  location: string,
  name: string,
  changes: Partial<LayerSettings & Pick<Layer, 'timeUnit'>>,
): Promise<void> {
  const { timeUnit, ...settings } = changes;
  if (Object.values(changes).every((value) => value === undefined)) {
    throw new Error(
      'Say what to change, with --title, --abstract, --attribution, --resampling, --theme, --time, --private or --public.',
    );
  }
  const layer = existingLayer(await readCatalog(location), name);
  if ((settings.resampling || timeUnit !== undefined) && layer.members.length > 0) {
    const option = settings.resampling ? '--resampling' : '--time';
    throw new Error(
      `${layer.name} is a group, and each of its members has its own ${option}. Set it on them.`,
    );
  }
  await editLayer(location, layer, async (edit) => {
    await edit.writer.update(settings);
    if (timeUnit !== undefined) await (await import('../../ingest/regroup.js')).setTimeUnit(edit, timeUnit);
  });
  print(`Layer ${layer.name} updated.`);
  if (timeUnit) await withStore(location, 'read', (store) => reportTime(store, layer.name));
  if (!settings.isPrivate) return;
  print(
    `Only a client with a key can see it now. Make one with "terrawms keys add NAME --layers ${layer.name}".`,
  );
  const open = new Set(layer.members.flatMap((member) => (member.layer.isPrivate ? [] : member.layer.name)));
  if (open.size > 0) print(`Anyone can still see these members by their own names: ${[...open].join(', ')}.`);
}

async function describeContents(location: string, layer: Layer): Promise<string> {
  if (layer.members.length > 0) return 'a group, whose members stay';
  const { sources, bytes } = await withStore(location, 'read', (store) => store.measureLayer(layer));
  return `${counted(sources, 'file')}, ${formatBytes(bytes)}`;
}

export async function removeLayer(location: string, name: string, isConfirmed: boolean): Promise<void> {
  const catalog = await readCatalog(location);
  const layer = existingLayer(catalog, name);
  const groups = [...catalog.layers.values()].filter(({ members }) =>
    members.some((member) => member.layer === layer),
  );
  if (groups.length > 0) {
    const names = groups.map((group) => group.name).join(', ');
    throw new Error(
      `${layer.name} is a member of ${names}. First remove that group, or define it again without this layer.`,
    );
  }
  const contents = await describeContents(location, layer);
  if (!isConfirmed) await confirmRemoval(`layer ${layer.name} (${contents})`);
  await editLayer(location, layer, ({ writer }) => writer.remove());
  print(`Layer ${layer.name} removed (${contents}).`);
}

export async function groupLayers(
  location: string,
  name: string,
  specs: readonly MemberSpec[],
  settings: Partial<LayerSettings>,
): Promise<void> {
  const catalog = await readCatalog(location);
  const members = specs.map((spec) => {
    const layer = existingLayer(catalog, spec.name);
    if (layer.members.length > 0)
      throw new Error(`${layer.name} is a group, and a group cannot hold another group. Name its members.`);
    return { ...spec, layerId: layer.id };
  });
  await withStore(location, 'write', (store) =>
    store.writeLayer(name, async (writer) => {
      if (writer.before && !writer.before.isGroup)
        throw new Error(`${name} is a layer of imagery. Give the group another name.`);
      await writer.update(settings);
      await writer.setMembers(members);
    }),
  );
  print(`Group ${name} draws ${counted(members.length, 'layer')}.`);
}
