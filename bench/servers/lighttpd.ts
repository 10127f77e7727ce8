import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { freePort } from '../../server/process/free-port.js';
import { launch, type RunningServer } from '../processes.js';
import { PROCESSES } from './terrawms.js';

/** Serves a FastCGI program at /service, from processes that stay up. */
export async function startFastCgi(
  name: string,
  folder: string,
  program: string,
  environment: Record<string, string>,
): Promise<RunningServer> {
  const port = await freePort();
  const path = join(folder, `lighttpd-${port}.conf`);
  const variables = Object.entries(environment).map(([key, value]) => `"${key}" => ${JSON.stringify(value)}`);
  await writeFile(
    path,
    `server.modules = ("mod_fastcgi")
server.bind = "127.0.0.1"
server.port = ${port}
server.document-root = ${JSON.stringify(folder)}
server.max-keep-alive-requests = 60000
server.stream-response-body = 1
fastcgi.server = ("/service" => ((
  "bin-path" => "${program}",
  "socket" => ${JSON.stringify(join(folder, `${port}.socket`))},
  "check-local" => "disable",
  "max-procs" => ${PROCESSES},
  "bin-environment" => (${variables.join(', ')})
)))
`,
  );
  return launch(name, `http://127.0.0.1:${port}/service/?`, ['/usr/sbin/lighttpd', '-D', '-f', path]);
}
