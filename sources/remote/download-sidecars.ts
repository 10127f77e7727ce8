// Fetches the sidecars of a raster. A server cannot be asked what it has, so only the usual names are tried.
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { posix } from 'node:path';
import { allOrNone } from '../../runtime/all-or-none.js';
import { messageOf } from '../../runtime/errors.js';
import type { SidecarPaths } from '../sidecars/find-sidecars.js';
import { isS3, plainPathOf, shownAddress } from './address.js';
import { pathIn } from './download.js';
import { downloadFile } from './download-file.js';
import type { Patience } from './patience.js';
import { isWebPage, UnreadableFileError } from './remote-file.js';

export interface RemoteSidecar {
  readonly kind: keyof SidecarPaths;
  readonly address: string;
}

function sidecarsOf(address: string): RemoteSidecar[] {
  // A signature in a query is for one file.
  if (!isS3(address) && /[?#]/.test(address)) return [];
  const extension = posix.extname(plainPathOf(address));
  if (extension.length < 3) return [];
  const stem = address.slice(0, -extension.length);
  const isUpperCase = extension === extension.toUpperCase();
  const withEnding = (ending: string): string => stem + (isUpperCase ? ending.toUpperCase() : ending);
  return [
    { kind: 'auxXml', address: `${address}.aux.xml` },
    { kind: 'mask', address: `${address}.msk` },
    { kind: 'world', address: withEnding(`${extension.slice(0, 2)}${extension.slice(-1)}w`) },
    { kind: 'world', address: withEnding('.wld') },
    { kind: 'prj', address: withEnding('.prj') },
  ];
}

/** False if the answer left it open whether the sidecar is there. */
async function downloadSidecar(folder: string, address: string, patience: Patience): Promise<boolean> {
  const path = pathIn(folder, address);
  try {
    const head = await downloadFile(address, path, patience);
    // Some servers answer every address with a page, or with nothing.
    const isStandIn = head.length === 0 || isWebPage(head);
    if (isStandIn) await rm(path);
    return !isStandIn;
  } catch (error) {
    const hasBegun = existsSync(path);
    if (error instanceof UnreadableFileError && error.isMissing && !hasBegun) return error.isBroken;
    throw new Error(`its sidecar ${shownAddress(address)} cannot be read: ${messageOf(error)}`);
  }
}

/** Returns those that were refused. Many servers refuse what they do not have, so these may or may not be there. */
export async function downloadSidecarsInto(
  folder: string,
  address: string,
  patience: Patience,
): Promise<RemoteSidecar[]> {
  const sidecars = sidecarsOf(address);
  const areCertain = await allOrNone(sidecars, patience.signal, (sidecar, signal) =>
    downloadSidecar(folder, sidecar.address, { ...patience, signal }),
  );
  return sidecars.filter((_, index) => !areCertain[index]);
}
