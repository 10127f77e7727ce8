// An import, from its options to its layers. It begins here, whoever asks for it.
import type { LayerImport } from '../../ingest/import-job.js';
import { invalidOption } from '../../runtime/option-rules.js';
import { InputFinder } from '../../sources/inputs/find-inputs.js';
import { ReadContext } from '../../sources/read-context.js';
import { type Call, patienceOf, withStore } from '../call.js';
import { hideLayers, watchReplacements } from './hide-layers.js';
import type { ImportOptions } from './import-types.js';
import { groupByLayer, planLayer, refuseNamesakes } from './plan-import.js';
import { type ImportEvent, runJobs } from './run-jobs.js';

function refuseConflicts({ update, replace, stretch, hillshade }: ImportOptions): void {
  if (update && replace) throw invalidOption('Give --update or --replace, not both.');
  if (stretch && hillshade) throw invalidOption('Give --stretch or --hillshade, not both.');
}

function checkUpdates(jobs: readonly LayerImport[], call: Call): Promise<void> {
  return withStore(call, 'read', async (store) => {
    for (const job of jobs) refuseNamesakes(job, await store.readLayerFacts({ name: job.layerName }));
  });
}

/** A bad file is reported, and the others go in. It throws if the import as a whole cannot go on. */
export async function importFiles(options: ImportOptions, call: Call<ImportEvent>): Promise<void> {
  refuseConflicts(options);
  const context = new ReadContext(patienceOf(call));
  const note = (text: string): void => call.report({ type: 'note', text });
  const finder = new InputFinder(context, ({ label }, line) => note(`${label}: ${line}`));
  const requests = await groupByLayer(options, finder);

  const planAndRun = async (): Promise<void> => {
    const jobs: LayerImport[] = [];
    for (const request of requests) jobs.push(await planLayer(request, options, finder));
    if (jobs.length > 1)
      note(`Importing into ${jobs.length} layers, one for each name. To join them into one, give --layer.`);
    if (options.update) await checkUpdates(jobs, call);
    await withStore(call, 'write', (store) => runJobs(store, jobs, call, context));
  };

  const layerNames = requests.map(({ layerName }) => layerName);
  if (options.private && options.replace) return watchReplacements(layerNames, call, planAndRun);
  if (options.private) await hideLayers(layerNames, call);
  return planAndRun();
}
