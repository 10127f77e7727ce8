import { note, type RunningServer } from '../processes.js';
import type { BenchScene } from '../scene.js';
import { startMapServer } from './mapserver.js';
import { startMapCaches, startMapProxy } from './tile-caches.js';

export async function startPeers(scene: BenchScene): Promise<RunningServer[]> {
  note('Starting and seeding the peers');
  const mapServer = await startMapServer(scene);
  return [...(await startMapCaches(scene, mapServer)), await startMapProxy(scene, mapServer), mapServer];
}
