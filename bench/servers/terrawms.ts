import { fileURLToPath } from 'node:url';
import { freePort } from '../../server/process/free-port.js';
import { launch, type RunningServer, timed } from '../processes.js';

/** For every server in the benchmark. */
export const PROCESSES = 2;

/** A real county is a hundred times any cache. This one holds under a tenth of the scene. */
export const SMALL_CACHE = ['--cache-mb', '64'];

export const CLI: string = fileURLToPath(new URL('../../cli/main.js', import.meta.url));

/** Returns the seconds that the command took. */
export function terrawms(store: string, ...args: string[]): Promise<number> {
  return timed(process.execPath, [CLI, ...args, '--store', store]);
}

export async function startTerrawms(
  name: string,
  store: string,
  ...options: string[]
): Promise<RunningServer> {
  const port = await freePort();
  const command = [
    process.execPath,
    CLI,
    'serve',
    '--store',
    store,
    '--port',
    port,
    '--workers',
    PROCESSES,
    ...options,
  ];
  return {
    ...(await launch(name, `http://127.0.0.1:${port}/wms?`, command)),
    tileUrl: ({ zoom, column, row }) => `http://127.0.0.1:${port}/tiles/photo/${zoom}/${column}/${row}.jpg`,
  };
}
