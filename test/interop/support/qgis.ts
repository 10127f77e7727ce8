import { resolve } from 'node:path';
import { scratchFolder } from '../../support/scratch.js';
import { PYTHON, run } from './environment.js';

/** See qgis-client.py for the jobs and their results. */
export function runQgis(jobs) {
  const folder = scratchFolder();
  return JSON.parse(
    run(PYTHON, [resolve('test/interop/clients/qgis-client.py')], {
      // QGIS leaves .aux.xml files there.
      cwd: folder,
      input: JSON.stringify({ folder, jobs }),
      env: { PATH: process.env.PATH, HOME: folder, XDG_RUNTIME_DIR: folder, QT_QPA_PLATFORM: 'offscreen' },
    }),
  );
}
