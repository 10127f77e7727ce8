import { TerrawmsError } from '../runtime/errors.js';
import type { LocalFile } from '../sources/inputs/local-files.js';
import { shownAddress } from '../sources/remote/address.js';
import type { Decision } from './decide.js';

/** Without a sidecar that its earlier version had, a file could land somewhere else, and in that version's place. */
export function refuseLostSidecars({ sidecars, refusedSidecars = [] }: LocalFile, decision: Decision): void {
  if (decision.action === 'skip') return;
  const earlier = decision.action === 'replace' ? decision.source : decision.repeats;
  const lost = refusedSidecars.find(({ kind }) => !sidecars[kind] && earlier?.sidecarKinds?.includes(kind));
  if (!earlier || !lost) return;
  throw new TerrawmsError(
    'unreadable-file',
    `its server refused the sidecar ${shownAddress(lost.address)}, and the layer's earlier version was imported with one. ` +
      'That version stays. Try again later. If the sidecar has been deleted, first run ' +
      `"terrawms sources remove ${earlier.mosaic.layerName} ${earlier.id}".`,
  );
}
