// Small tiled TIFFs with overviews, on a web server.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { startFileServer } from './file-server.js';
import { scratchFolder } from './scratch.js';
import { encodeTiff, placedAt } from './tiff-writer.js';

export const SRS = 'EPSG:26915';
export const [WEST, NORTH] = [500_000, 5_000_000];

/** The ground of some pixels of a file that has not been moved. */
export function boxOf(left, top, side) {
  return [WEST + left, NORTH - top - side, WEST + left + side, NORTH - top];
}

export function linkableTiff({ left = 0, side = 64, ...options }) {
  return encodeTiff({
    ...{ width: side, height: side, bands: 3, tile: 32, overviews: [2, 4], pixel: () => [200, 40, 40] },
    ...placedAt(26915, WEST + left, NORTH, 1),
    ...options,
  });
}

/** `put` writes a file into its folder, and returns the address. */
export async function startHost(t) {
  const folder = scratchFolder();
  const host = await startFileServer(folder);
  t.teardown(host.close);
  const put = (name, contents) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
    return `${host.url}/${name.split('/').map(encodeURIComponent).join('/')}`;
  };
  return Object.assign(host, { folder, put });
}
