// Compares a server's maps with gdalwarp's.
import { join } from 'node:path';
import { sharp } from '../raster/sharp.js';
import { fetchMap } from './load.js';
import { type RunningServer, timed } from './processes.js';
import type { MapRequest } from './requests.js';
import type { BenchScene } from './scene.js';

export interface Reference {
  readonly request: MapRequest;
  /** RGBA, where alpha tells which pixels the scene covers. */
  readonly pixels: Buffer;
}

/** gdalwarp's exact, bilinear picture from the full-resolution pixels. */
export async function referencesFor(
  scene: BenchScene,
  requests: readonly MapRequest[],
): Promise<Reference[]> {
  const path = join(scene.folder, 'reference.tif');
  const expandedTopo = join(scene.folder, 'topo.vrt');
  await timed('gdal_translate', ['-q', '-expand', 'rgb', scene.topo, expandedTopo]);
  const references: Reference[] = [];
  for (const request of requests) {
    const { srs, box, width, height, layer } = request;
    const source = layer === 'topo' ? expandedTopo : scene.photo;
    const view = ['-t_srs', srs, '-te', box.minX, box.minY, box.maxX, box.maxY, '-ts', width, height];
    await timed('gdalwarp', [
      '-q',
      '-overwrite',
      '-r',
      'bilinear',
      '-et',
      0.01,
      '-ovr',
      'NONE',
      '-dstalpha',
      ...view,
      source,
      path,
    ]);
    references.push({ request, pixels: await sharp(path).raw().toBuffer() });
  }
  return references;
}

/** The peak signal-to-noise ratio in decibels, over the pixels where `truth` is opaque. Both are RGBA. */
export function psnrOf(pixels: Buffer, truth: Buffer): number {
  if (pixels.length !== truth.length) throw new Error('A picture has the wrong size.');
  let squares = 0;
  let samples = 0;
  for (let offset = 0; offset < truth.length; offset += 4) {
    if (truth[offset + 3] !== 255) continue;
    for (let at = offset; at < offset + 3; at++, samples++) squares += (pixels[at] - truth[at]) ** 2;
  }
  return 10 * Math.log10(255 ** 2 / (Math.max(squares, 1) / samples));
}

/** Means over the maps. */
export async function measureQuality(
  server: RunningServer,
  references: readonly Reference[],
): Promise<{ psnr: number; kilobytes: number }> {
  const means = { psnr: 0, kilobytes: 0 };
  for (const { request, pixels } of references) {
    const served = Buffer.concat(await fetchMap(server, request));
    means.psnr += psnrOf(await sharp(served).ensureAlpha().raw().toBuffer(), pixels) / references.length;
    means.kilobytes += served.length / 1000 / references.length;
  }
  return means;
}
