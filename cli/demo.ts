import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { diskInput } from '../sources/inputs/input.js';
import { print } from './output.js';
import { addServeOptions, serverConfigOf } from './serve/options.js';
import { tidyUpOnSignals } from './signals.js';
import { storeLocation, withStore } from './store-option.js';

const TUTORIAL_MAP =
  'LAYERS=DOQ&STYLES=UtmGrid&SRS=EPSG:26911&BBOX=282587,4188958,283717,4190390&WIDTH=565&HEIGHT=716&FORMAT=image/jpeg';

async function importSample(location: string, folder: string): Promise<void> {
  const [{ SAMPLE_PLACES, writeSample }, { userPlace }, { placesOf }, { runJobs }] = await Promise.all([
    import('../demo/write-sample.js'),
    import('../gazetteer/read/user-place.js'),
    import('../gazetteer/sql/sql-place-store.js'),
    import('./import/run-import.js'),
  ]);
  print('Generating a synthetic landscape...');
  const sample = await writeSample(folder);
  await withStore(location, 'write', async (store) => {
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
    if ((await runJobs(store, jobs)).failed > 0) throw new Error('The sample could not be imported.');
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
      await importSample(location, files);
      await rm(files, { recursive: true });
      const { runServer } = await import('./serve/run-server.js');
      await runServer(config, TUTORIAL_MAP);
    } finally {
      // Windows takes a moment to let go of the files of a process that has ended.
      await rm(folder, { recursive: true, force: true, maxRetries: 5 });
    }
  });
}
