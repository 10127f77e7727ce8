// Reads a whole store and the headers of its linked files, and finds any damage.
import { messageOf, TerrawmsError } from '../runtime/errors.js';
import { checkStore } from '../tilestore/check-store.js';
import { FILE_DAMAGE_ADVICE } from '../tilestore/errors.js';
import type { StoredLink } from '../tilestore/pyramid.js';
import type { StoredPyramid } from '../tilestore/sql/stored-pyramids.js';
import { type Call, patienceOf, progressOf, warnerOf } from './call.js';
import { counted } from './wording.js';

const MOST_FAULTS_SHOWN = 5;
const LINKS_AT_ONCE = 8;

interface Place {
  readonly layer: string;
  /** Both are null for the layer's zoomed-out tiles. */
  readonly file: string | null;
  readonly id: number | null;
}

export interface Damage extends Place {
  readonly fault: string;
  readonly remedy: string;
}

export interface BrokenLink extends Place {
  readonly address: string;
  readonly fault: string;
}

export type CheckEvent =
  | { readonly type: 'damage'; readonly damage: Damage }
  | { readonly type: 'broken link'; readonly link: BrokenLink };

export interface CheckReport {
  /** Its path, or its URL without the password. */
  readonly store: string;
  /** How many were checked. */
  readonly tiles: number;
  readonly links: number;
  readonly damage: readonly Damage[];
  readonly brokenLinks: readonly BrokenLink[];
}

type PlacedLink = Place & StoredLink;

function summaryOf(faults: readonly string[]): string {
  const more = faults.length - MOST_FAULTS_SHOWN;
  return faults.slice(0, MOST_FAULTS_SHOWN).join('; ') + (more > 0 ? `; and ${more} more` : '');
}

function placeOf({ layerName, source }: StoredPyramid): Place {
  return { layer: layerName, file: source?.name ?? null, id: source?.id ?? null };
}

function remedyFor({ layerName, source }: StoredPyramid): string {
  return source
    ? `Run "terrawms sources remove ${layerName} ${source.id}", then "terrawms import FILE --layer ${layerName}" with the original of ${source.name}.`
    : `Run "terrawms import FILES --layer ${layerName} --replace" with all of the layer's files.`;
}

/** Compares each linked file's identity and header with those that were stored. */
async function findBrokenLinks(links: readonly PlacedLink[], call: Call<CheckEvent>): Promise<BrokenLink[]> {
  const { verifyLink } = await import('../sources/link/linked-file.js');
  const broken: BrokenLink[] = [];
  const verify = async ({ text, ...place }: PlacedLink): Promise<void> => {
    try {
      await verifyLink(text, patienceOf(call));
    } catch (error) {
      const link = { ...place, fault: messageOf(error) };
      broken.push(link);
      call.report({ type: 'broken link', link });
    }
  };
  for (let first = 0; first < links.length; first += LINKS_AT_ONCE) {
    call.report({ type: 'progress', fraction: first / links.length });
    await Promise.all(links.slice(first, first + LINKS_AT_ONCE).map(verify));
  }
  return broken;
}

/** It throws only if the database itself cannot be read. */
export async function check(call: Call<CheckEvent>): Promise<CheckReport> {
  const links: PlacedLink[] = [];
  const damage: Damage[] = [];
  const { storeName, tiles, fileDamage } = await checkStore(call.store, {
    onProgress: progressOf(call),
    onNote: warnerOf(call),
    onLink: (stored, link) => links.push({ ...placeOf(stored), ...link }),
    onDamagedPyramid: (stored, faults) => {
      const found = { ...placeOf(stored), fault: summaryOf(faults), remedy: remedyFor(stored) };
      damage.push(found);
      call.report({ type: 'damage', damage: found });
    },
  });
  if (fileDamage.length > 0)
    throw new TerrawmsError(
      'store-damaged',
      `The store ${storeName} is damaged: ${summaryOf(fileDamage)}. ${FILE_DAMAGE_ADVICE}`,
    );
  const brokenLinks = await findBrokenLinks(links, call);
  return { store: storeName, tiles, links: links.length, damage, brokenLinks };
}

/** Says what to do, unless all is well. */
export function refuseFaults({ store, damage, brokenLinks }: CheckReport): void {
  if (damage.length > 0) {
    throw new TerrawmsError(
      'store-damaged',
      `The store ${store} is damaged in ${counted(damage.length, 'place')}. Restore a backup ` +
        'with "terrawms copy --store BACKUP --to STORE --replace". Or repair each place as shown above, with the same --store ' +
        'as here and the options of the first import.',
    );
  }
  if (brokenLinks.length > 0) {
    throw new TerrawmsError(
      'unreadable-file',
      `${counted(brokenLinks.length, 'linked file')} of ${store} cannot be read. If a server is down, try again later. ` +
        'If a file has changed, run the "terrawms import --link" that linked it again, with the same options. ' +
        'If a file will not come back, remove it with "terrawms sources remove".',
    );
  }
}
