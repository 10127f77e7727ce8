import { chmod, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { freePort } from '../../server/process/free-port.js';
import { CLIENTS } from '../load.js';
import { launch, type RunningServer } from '../processes.js';
import { PROCESSES } from './terrawms.js';

/** For a few clients, the worker MPM takes about a third less time than Debian's default, the event MPM. */
const MODULES = ['mpm_worker', 'authz_core', 'mapcache'];

/** Serves MapCache at /service, from an Apache that reads none of the system's configuration and logs no requests. */
export async function startMapCacheModule(
  name: string,
  folder: string,
  mapCacheConfig: string,
): Promise<RunningServer> {
  const port = await freePort();
  const path = join(folder, `apache-${port}.conf`);
  const modules = MODULES.map(
    (module) => `LoadModule ${module}_module /usr/lib/apache2/modules/mod_${module}.so`,
  );
  // Started by root, Apache serves as nobody, who must reach the tiles.
  if (process.getuid?.() === 0) await chmod(folder, 0o711);
  await writeFile(
    path,
    `${modules.join('\n')}
ServerRoot ${JSON.stringify(folder)}
DefaultRuntimeDir ${JSON.stringify(folder)}
PidFile apache-${port}.pid
ErrorLog apache-${port}.log
ServerName localhost
Listen 127.0.0.1:${port}
User nobody
Group nogroup
StartServers ${PROCESSES}
ServerLimit ${PROCESSES}
ThreadsPerChild ${2 * CLIENTS}
MaxRequestWorkers ${PROCESSES * 2 * CLIENTS}
MinSpareThreads 1
MaxSpareThreads ${PROCESSES * 2 * CLIENTS}
MaxKeepAliveRequests 0
MapCacheAlias /service ${JSON.stringify(mapCacheConfig)}
`,
  );
  return launch(name, `http://127.0.0.1:${port}/service/?`, [
    '/usr/sbin/apache2',
    '-DFOREGROUND',
    '-f',
    path,
  ]);
}
