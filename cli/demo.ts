import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { type Call, withStore } from '../operations/call.js';
import type { ImportEvent } from '../operations/import/run-jobs.js';
import { diskInput } from '../sources/inputs/input.js';
import { print } from './output.js';
import { addServeOptions, serverConfigOf } from './serve/options.js';
import { tidyUpOnSignals } from './signals.js';
import { storeLocation } from './store-option.js';
import { inTerminal } from './terminal.js';

const TUTORIAL_MAP =
  'LAYERS=DOQ&STYLES=UtmGrid&SRS=EPSG:26911&BBOX=282587,4188958,283717,4190390&WIDTH=565&HEIGHT=716&FORMAT=image/jpeg';

async function importSample(folder: string, call: Call<ImportEvent>): Promise<void> {
  const { SAMPLE_PLACES, writeSample } = await import('../demo/write-sample.js');
  const { userPlace } = await import('../gazetteer/read/user-place.js');
  const { placesOf } = await import('../gazetteer/sql/sql-place-store.js');
  const { runJobs } = await import('../operations/import/run-jobs.js');
  print('Generating a synthetic landscape...');
  const sample = await writeSample(folder);
  await withStore(call, 'write', async (store) => {
    const { layers } = await store.readCatalog();
    if ([...layers.values()].some(({ title }) => !sample.some((layer) => layer.title === title))) {
      throw new Error(
        `${store.name} holds layers of yours, so the demo will not write to it. Leave out --store, or name a new one.`,
      );
    }
    const jobs = sample.map(({ name, title, abstract, srs, files, lossless, timeUnit }) => ({
      layerName: name,
      inputs: files.map(diskInput),
      options: { srs, lossless },
      settings: { title, abstract },
      timeUnit,
    }));
    await runJobs(store, jobs, call);
    await placesOf(store).write((writer) => writer.add(SAMPLE_PLACES.map(userPlace)));
  });
}

export function addDemoCommand(program: Command): void {
  const command = program
    .command('demo')
    .description('generate a sample, import it into a temporary store and serve it');
  addServeOptions(command).action(async () => {
    tidyUpOnSignals();
    const folder = await mkdtemp(join(tmpdir(), 'terrawms-demo-'));
    try {
      // Only the flag counts: the variable and the default name the user's own store.
      const isNamed = command.getOptionValueSourceWithGlobals('store') === 'cli';
      const location = isNamed ? storeLocation(command) : join(folder, 'demo.db');
      const config = { ...(await serverConfigOf(command, location)), replica: [] };
      const files = join(folder, 'sample');
      const { printImportEvent } = await import('./import/run-import.js');
      const onEvent = (event: ImportEvent): void => {
        printImportEvent(event);
        if (event.type === 'file' && event.file.error) throw new Error('The sample could not be imported.');
      };
      await inTerminal<void, ImportEvent>(location, (call) => importSample(files, call), { onEvent });
      await rm(files, { recursive: true });
      const { runServer } = await import('./serve/run-server.js');
      await runServer(config, TUTORIAL_MAP);
    } finally {
      // Windows takes a moment to let go of the files of a process that has ended.
      await rm(folder, { recursive: true, force: true, maxRetries: 5 });
    }
  });
}
