// The files that go with a raster.
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { findSidecars } from '../sidecars/find-sidecars.js';
import type { SourceOptions } from '../source-options.js';
import { partsOf } from './band-scenes.js';
import { isRasterName } from './file-kinds.js';

/** Leaves out the sidecars that were given along with their rasters, as by a shell's `*`. */
export async function withoutSidecars(paths: readonly string[]): Promise<string[]> {
  const sidecars = new Set<string | undefined>();
  for (const path of paths) {
    if (!isRasterName(path)) continue;
    for (const sidecar of [...Object.values(await findSidecars(path)), `${path}.ovr`])
      sidecars.add(sidecar && join(sidecar));
  }
  return paths.filter((path) => !sidecars.has(join(path)));
}

/** The file, then every other file that bears on what is imported from it. */
export async function inputFilesOf(path: string, { clip, datumGrid }: SourceOptions): Promise<string[]> {
  const parts = partsOf(path);
  const others: (string | undefined)[] = Object.values(await findSidecars(parts[0]));
  // A clip may be a box, and a missing file is reported by `describeImage`.
  for (const option of [clip, datumGrid]) {
    if (option && (await stat(option).catch(() => undefined))?.isFile()) others.push(option);
  }
  return [...parts, ...others.filter((other) => other !== undefined)];
}
