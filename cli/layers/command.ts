import { type Command, InvalidArgumentError, Option } from 'commander';
import type { MemberSpec } from '../../operations/layers/change-layers.js';
import { counted } from '../../operations/wording.js';
import type { LayerSettings } from '../../tilestore/catalog.js';
import { confirmRemoval, yesOption } from '../confirm.js';
import { type TimeOption, timeOption, timeUnitOf, toNumber } from '../option-values.js';
import { print, printJson, printTable } from '../output.js';
import { storeLocation } from '../store-option.js';
import { inTerminal } from '../terminal.js';
import { layerTableOf } from './layer-table.js';

interface SetOptions extends Partial<Omit<LayerSettings, 'theme' | 'isPrivate'>> {
  readonly theme?: number | 'none';
  readonly time?: TimeOption;
  readonly private?: boolean;
  readonly public?: boolean;
}

function parseTheme(text: string): number | 'none' {
  if (text.toLowerCase() === 'none') return 'none';
  if (/^\d{1,4}$/.test(text)) return Number(text);
  throw new InvalidArgumentError(
    'Give a theme\'s number, such as 1 (photo), 2 (topo) or 4 (urban), or "none".',
  );
}

function parseMember(text: string, previous: MemberSpec[] = []): MemberSpec[] {
  const [, name, min = '', max = ''] = /^([^@]+)(?:@(.*?)\.\.(.*))?$/.exec(text) ?? [];
  const minMetresPerPixel = min === '' ? null : toNumber(min);
  const maxMetresPerPixel = max === '' ? null : toNumber(max);
  const low = minMetresPerPixel ?? 0;
  const high = maxMetresPerPixel ?? Number.MAX_VALUE;
  if (name && low >= 0 && low < high && high < Infinity)
    return [...previous, { name, minMetresPerPixel, maxMetresPerPixel }];
  throw new InvalidArgumentError(
    'Give a layer, or a layer and a range in metres per pixel: coarse@30.., fine@..30 or middle@5..30.',
  );
}

function addDescriptionOptions(command: Command): Command {
  return command
    .option('--title <text>', 'the name that people see')
    .option('--abstract <text>', 'a description')
    .option('--attribution <text>', 'whom to credit');
}

async function runList(location: string, asJson: boolean): Promise<void> {
  const { listLayers } = await import('../../operations/layers/list-layers.js');
  const { storeName, layers } = await inTerminal(location, listLayers);
  if (asJson) printJson(layers);
  else if (layers.length > 0) printTable(layerTableOf(layers));
  else
    print(
      `${storeName} has no layers, or does not exist. Check --store, or add one with "terrawms import FILE".`,
    );
}

async function runSet(location: string, name: string, options: SetOptions): Promise<void> {
  const { theme, time, private: isPrivate, public: isPublic, ...settings } = options;
  const changes = {
    ...settings,
    theme: theme === 'none' ? null : theme,
    timeUnit: timeUnitOf(time),
    isPrivate: isPublic ? false : isPrivate,
  };
  const { setLayer } = await import('../../operations/layers/change-layers.js');
  const updated = await inTerminal(location, (call) => setLayer(name, changes, call));
  print(`Layer ${updated.name} updated.`);
  for (const note of updated.notes) print(note);
}

export function addLayersCommand(program: Command): void {
  const layers = program
    .command('layers')
    .description('list, edit, group and remove layers')
    .option('--json', 'list them as JSON')
    .action(({ json }: { json?: boolean }) => runList(storeLocation(layers), Boolean(json)));

  addDescriptionOptions(layers.command('set').description("change a layer's settings").argument('<layer>'))
    .addOption(
      new Option('--resampling <method>', 'how its maps are resampled').choices([
        'nearest',
        'bilinear',
        'bicubic',
        'lanczos',
      ]),
    )
    .option('--theme <n>', 'the TerraServer theme number that gives this layer, or "none"', parseTheme)
    .addOption(timeOption())
    .addOption(new Option('--private', 'show it only to clients that have a key for it').conflicts('public'))
    .option('--public', 'show it to everyone again')
    .action((name: string, options: SetOptions) => runSet(storeLocation(layers), name, options));

  addDescriptionOptions(
    layers.command('group').description('make or redefine a layer that draws other layers'),
  )
    .argument('<name>')
    .argument(
      '<members...>',
      'bottom first; NAME@MIN..MAX draws one only within that range of metres per pixel',
      parseMember,
    )
    .action(async (name: string, members: MemberSpec[], settings: Partial<LayerSettings>) => {
      const { groupLayers } = await import('../../operations/layers/change-layers.js');
      await inTerminal(storeLocation(layers), (call) => groupLayers({ name, members, settings }, call));
      print(`Group ${name} draws ${counted(members.length, 'layer')}.`);
    });

  layers
    .command('remove')
    .description('delete a layer and its imagery, or a group but not its members')
    .argument('<layer>')
    .addOption(yesOption())
    .action(async (name: string, { yes }: { yes?: boolean }) => {
      const { removeLayer } = await import('../../operations/layers/change-layers.js');
      const confirm = yes ? undefined : confirmRemoval;
      const removed = await inTerminal(storeLocation(layers), (call) => removeLayer({ name, confirm }, call));
      print(`Layer ${removed.name} removed (${removed.contents}).`);
    });
}
