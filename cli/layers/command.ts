import { type Command, InvalidArgumentError, Option } from 'commander';
import type { LayerSettings } from '../../tilestore/catalog.js';
import { yesOption } from '../confirm.js';
import { type TimeOption, timeOption, timeUnitOf, toNumber } from '../option-values.js';
import { storeLocation } from '../store-option.js';
import type { MemberSpec } from './edit-layers.js';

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
  const [minMetresPerPixel, maxMetresPerPixel] = [min, max].map((bound) =>
    bound === '' ? null : toNumber(bound),
  );
  const [low, high] = [minMetresPerPixel ?? 0, maxMetresPerPixel ?? Number.MAX_VALUE];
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

export function addLayersCommand(program: Command): void {
  const layers = program
    .command('layers')
    .description('list, edit, group and remove layers')
    .option('--json', 'list them as JSON')
    .action(async ({ json }: { json?: boolean }) => {
      const { listLayers } = await import('./list-layers.js');
      await listLayers(storeLocation(layers), Boolean(json));
    });

  addDescriptionOptions(layers.command('set').description("change a layer's settings").argument('<layer>'))
    .addOption(
      new Option('--resampling <method>', 'how its maps are resampled').choices([
        'nearest',
        'bilinear',
        'bicubic',
      ]),
    )
    .option('--theme <n>', 'the TerraServer theme number that gives this layer, or "none"', parseTheme)
    .addOption(timeOption())
    .addOption(new Option('--private', 'show it only to clients that have a key for it').conflicts('public'))
    .option('--public', 'show it to everyone again')
    .action(
      async (name: string, { theme, time, private: isPrivate, public: isPublic, ...options }: SetOptions) => {
        const { setLayer } = await import('./edit-layers.js');
        await setLayer(storeLocation(layers), name, {
          ...options,
          theme: theme === 'none' ? null : theme,
          timeUnit: timeUnitOf(time),
          isPrivate: isPublic ? false : isPrivate,
        });
      },
    );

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
      const { groupLayers } = await import('./edit-layers.js');
      await groupLayers(storeLocation(layers), name, members, settings);
    });

  layers
    .command('remove')
    .description('delete a layer and its imagery, or a group but not its members')
    .argument('<layer>')
    .addOption(yesOption())
    .action(async (name: string, { yes }: { yes?: boolean }) => {
      const { removeLayer } = await import('./edit-layers.js');
      await removeLayer(storeLocation(layers), name, Boolean(yes));
    });
}
