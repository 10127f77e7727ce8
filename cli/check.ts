import type { Command } from 'commander';
import { COMMAND_PATIENCE } from '../sources/remote/patience.js';
import type { StoredLink } from '../tilestore/pyramid.js';
import type { StoredPyramid } from '../tilestore/sql/stored-pyramids.js';
import { counted, print, printNote } from './output.js';
import { Progress } from './progress.js';
import { storeLocation } from './store-option.js';

const MOST_FAULTS_SHOWN = 5;
const LINKS_AT_ONCE = 8;

function summaryOf(faults: readonly string[]): string {
  const more = faults.length - MOST_FAULTS_SHOWN;
  return faults.slice(0, MOST_FAULTS_SHOWN).join('; ') + (more > 0 ? `; and ${more} more` : '');
}

function remedyFor({ layerName, source }: StoredPyramid): string {
  return source
    ? `Run "terrawms sources remove ${layerName} ${source.id}", then "terrawms import FILE --layer ${layerName}" with the original of ${source.name}.`
    : `Run "terrawms import FILES --layer ${layerName} --replace" with all of the layer's files.`;
}

/** Compares each linked file's identity and header with those that were stored. */
async function countBrokenLinks(links: readonly [StoredPyramid, StoredLink][]): Promise<number> {
  const { verifyLink } = await import('../sources/link/linked-file.js');
  const progress = new Progress();
  let broken = 0;
  for (let first = 0; first < links.length; first += LINKS_AT_ONCE) {
    const checks = links
      .slice(first, first + LINKS_AT_ONCE)
      .map(([{ layerName, source }, { address, text }]) =>
        verifyLink(text, { ...COMMAND_PATIENCE, onLongWait: printNote }).catch(({ message }: Error) => {
          broken++;
          progress.clear();
          print(
            `Layer ${layerName}, file ${source?.name} (id ${source?.id}), linked at ${address}: ${message}`,
          );
        }),
      );
    await Promise.all(checks);
    progress.update(first / links.length);
  }
  progress.clear();
  return broken;
}

async function runCheck(location: string): Promise<void> {
  const [{ checkStore }, { FILE_DAMAGE_ADVICE }] = await Promise.all([
    import('../tilestore/check-store.js'),
    import('../tilestore/errors.js'),
  ]);
  const progress = new Progress();
  let damaged = 0;
  const links: [StoredPyramid, StoredLink][] = [];
  const { storeName, tiles, fileDamage } = await checkStore(location, {
    onProgress: (fraction) => progress.update(fraction),
    onLink: (stored, link) => links.push([stored, link]),
    onDamagedPyramid: (stored, faults) => {
      damaged++;
      progress.clear();
      const part = stored.source ? `file ${stored.source.name}` : 'zoomed-out tiles';
      print(`Layer ${stored.layerName}, ${part}: ${summaryOf(faults)}.\n  ${remedyFor(stored)}`);
    },
  }).finally(() => progress.clear());
  if (fileDamage.length > 0)
    throw new Error(`The store ${storeName} is damaged: ${summaryOf(fileDamage)}. ${FILE_DAMAGE_ADVICE}`);
  const broken = await countBrokenLinks(links);
  if (damaged > 0) {
    throw new Error(
      `The store ${storeName} is damaged in ${counted(damaged, 'place')}. Restore a backup ` +
        'with "terrawms copy --store BACKUP --to STORE --replace". Or repair each place as shown above, with the same --store ' +
        'as here and the options of the first import.',
    );
  }
  if (broken > 0) {
    throw new Error(
      `${counted(broken, 'linked file')} of ${storeName} cannot be read. If a server is down, try again later. ` +
        'If a file has changed, run the "terrawms import --link" that linked it again, with the same options. ' +
        'If a file will not come back, remove it with "terrawms sources remove".',
    );
  }
  print(
    `The store ${storeName} has no damage: ${counted(tiles, 'tile')}${links.length > 0 ? ` and ${counted(links.length, 'link')}` : ''} checked.`,
  );
}

export function addCheckCommand(program: Command): void {
  program
    .command('check')
    .description('read the whole store, and report any damage')
    .action((_options: unknown, command: Command) => runCheck(storeLocation(command)));
}
