// Finds the images of a KMZ archive, and where its documents place them.
import { join, posix } from 'node:path';
import { unescape as percentDecoded } from 'node:querystring';
import { prefixErrors } from '../prefix-errors.js';
import { withTemporaryFolder } from '../temporary-file.js';
import { readTextFile } from '../text-file.js';
import { type GroundOverlay, parseGroundOverlays } from './kml.js';
import { readEntries, unpack } from './zip.js';

/** An overlay with the name of its image in the archive, if it is there. */
export type PackedOverlay = GroundOverlay & { readonly name: string | undefined };

export function isKmzName(path: string): boolean {
  return /\.kmz$/i.test(path);
}

/** In the order that they are drawn. */
export async function readOverlays(archive: string): Promise<readonly PackedOverlay[]> {
  const entries = await readEntries(archive);
  const names = new Map(entries.map(({ fileName }) => [fileName.toLowerCase(), fileName]));
  const overlays: PackedOverlay[] = [];
  for (const entry of entries.filter(({ fileName }) => /(^|\/)[^./][^/]*\.kml$/i.test(fileName))) {
    const { dir, base } = posix.parse(entry.fileName);
    const found = await withTemporaryFolder(async (folder) => {
      await unpack(archive, [entry], folder);
      return prefixErrors(entry.fileName, async () =>
        parseGroundOverlays(await readTextFile(join(folder, base))),
      );
    });
    for (const overlay of found) {
      const href = overlay.href.replaceAll('\\', '/');
      const spellings = [href, percentDecoded(href)].map((name) => posix.join(dir, name).toLowerCase());
      overlays.push({ ...overlay, name: spellings.map((name) => names.get(name)).find(Boolean) });
    }
  }
  return overlays.sort((a, b) => a.drawOrder - b.drawOrder);
}
