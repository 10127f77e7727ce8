import { fileURLToPath } from 'node:url';
import { freePort } from '../../server/process/free-port.js';
import { launch, type RunningServer, timed } from '../processes.js';

/** For every server in the benchmark. */
export const PROCESSES = 2;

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
  return launch(name, `http://127.0.0.1:${port}/wms?`, command);
}
