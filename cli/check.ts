import type { Command } from 'commander';
import type { StoredPyramid } from '../tilestore/sql/stored-pyramids.js';
import { counted, print } from './output.js';
import { Progress } from './progress.js';
import { storeLocation } from './store-option.js';

const MOST_FAULTS_SHOWN = 5;

function summaryOf(faults: readonly string[]): string {
  const more = faults.length - MOST_FAULTS_SHOWN;
  return faults.slice(0, MOST_FAULTS_SHOWN).join('; ') + (more > 0 ? `; and ${more} more` : '');
}

function remedyFor({ layerName, source }: StoredPyramid): string {
  return source
    ? `Run "terrawms sources remove ${layerName} ${source.id}", then "terrawms import FILE --layer ${layerName}" with the original of ${source.name}.`
    : `Run "terrawms import FILES --layer ${layerName} --replace" with all of the layer's files.`;
}

async function runCheck(location: string): Promise<void> {
  const [{ checkStore }, { FILE_DAMAGE_ADVICE }] = await Promise.all([
    import('../tilestore/check-store.js'),
    import('../tilestore/errors.js'),
  ]);
  const progress = new Progress();
  let damaged = 0;
  const { storeName, tiles, fileDamage } = await checkStore(location, {
    onProgress: (fraction) => progress.update(fraction),
    onDamagedPyramid: (stored, faults) => {
      damaged++;
      progress.clear();
      const part = stored.source ? `file ${stored.source.name}` : 'zoomed-out tiles';
      print(`Layer ${stored.layerName}, ${part}: ${summaryOf(faults)}.\n  ${remedyFor(stored)}`);
    },
  }).finally(() => progress.clear());
  if (fileDamage.length > 0)
    throw new Error(`The store ${storeName} is damaged: ${summaryOf(fileDamage)}. ${FILE_DAMAGE_ADVICE}`);
  if (damaged > 0) {
    throw new Error(
      `The store ${storeName} is damaged in ${counted(damaged, 'place')}. Restore a backup ` +
        'with "terrawms copy --store BACKUP --to STORE --replace". Or repair each place as shown above, with the same --store ' +
        'as here and the options of the first import.',
    );
  }
  print(`The store ${storeName} is sound: ${counted(tiles, 'tile')} checked.`);
}

export function addCheckCommand(program: Command): void {
  program
    .command('check')
    .description('read the whole store, and report any damage')
    .action((_options: unknown, command: Command) => runCheck(storeLocation(command)));
}
