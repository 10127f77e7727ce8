import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { Command, Option } from 'commander';
import { numberBy } from '../cli/option-values.js';
import { decimalNumber } from '../runtime/option-rules.js';
import { startPostgres } from '../test/interop/support/postgres.js';
import { note, type RunningServer } from './processes.js';
import { writeSection } from './report.js';
import { type BenchScene, buildScene, writeLargePhoto } from './scene.js';
import { startPeers } from './servers/peers.js';
import { terrawms } from './servers/terrawms.js';
import { cold } from './suites/cold.js';
import { exporting } from './suites/exporting.js';
import { files } from './suites/files.js';
import { growth } from './suites/growth.js';
import { importing } from './suites/importing.js';
import { links } from './suites/links.js';
import { places } from './suites/places.js';
import { print } from './suites/print.js';
import { sharpness } from './suites/sharpness.js';
import { soak } from './suites/soak.js';
import type { Bench, Suite } from './suites/suite.js';
import { throughput } from './suites/throughput.js';
import { years } from './suites/years.js';

const SUITES: Readonly<Record<string, Suite>> = {
  throughput,
  sharpness,
  print,
  import: importing,
  export: exporting,
  files,
  years,
  growth,
  links,
  cold,
  places,
  soak,
};
const DOCUMENT = 'docs/performance.md';
const CHART = 'docs/images/performance.svg';

function benchOf(scene: BenchScene, effort: number): Bench & { stop(): Promise<void> } {
  let peers: Promise<RunningServer[]> | undefined;
  let sceneStore: Promise<string> | undefined;
  let largePhoto: ReturnType<Bench['largePhoto']> | undefined;
  let postgres: ReturnType<typeof startPostgres> | undefined;
  return {
    scene,
    effort,
    sceneStore(): Promise<string> {
      const store = join(scene.folder, 'scene.db');
      sceneStore ??= terrawms(store, 'import', scene.county, '--layer', 'photo')
        .then(() => terrawms(store, 'import', scene.topo))
        .then(() => terrawms(store, 'import', scene.sheet.path, '--layer', 'sheet', '--srs', scene.sheet.srs))
        .then(() => store);
      return sceneStore;
    },
    peers(): Promise<RunningServer[]> {
      peers ??= startPeers(scene);
      return peers;
    },
    async stop(): Promise<void> {
      for (const peer of (await peers) ?? []) await peer.stop();
    },
    largePhoto(): ReturnType<Bench['largePhoto']> {
      largePhoto ??= writeLargePhoto(scene, effort);
      return largePhoto;
    },
    async newPostgisStore(): Promise<string> {
      postgres ??= startPostgres();
      return (await postgres).newStoreUrl();
    },
  };
}

const command = new Command('npm run bench --')
  .argument('[image]', 'any picture, to be mirrored to 144 megapixels (default: the generated sample)')
  .addOption(
    new Option('--suite <names...>')
      .choices([...Object.keys(SUITES), 'all'])
      .default(['throughput', 'sharpness', 'print', 'import']),
  )
  .option(
    '--effort <factor>',
    'scales counts and durations; 0.2 for a quick look',
    numberBy(decimalNumber(0.01, 10)),
    1,
  )
  .option('--write', `put the figures into ${DOCUMENT}`)
  .parse();
const options = command.opts<{ suite: string[]; effort: number; write?: boolean }>();
const [image] = command.args as (string | undefined)[];

const folder = mkdtempSync(join(tmpdir(), 'terrawms-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
for (const signal of ['SIGHUP', 'SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const bench = benchOf(await buildScene(folder, image), options.effort);
const machine =
  `${availableParallelism()} cores (${cpus()[0].model}), Node ${process.versions.node}, with ` +
  `${image ? basename(image) : 'the generated sample'} as the photo.`;
console.log(machine);
if (options.write) writeSection(DOCUMENT, 'machine', machine);
for (const name of options.suite.includes('all') ? Object.keys(SUITES) : options.suite) {
  note(`Suite: ${name}`);
  const start = performance.now();
  const { markdown, chart } = await SUITES[name](bench);
  note(`It took ${Math.round((performance.now() - start) / 1000)} s.`);
  console.log(`\n## ${name}\n\n${markdown}`);
  if (options.write) writeSection(DOCUMENT, name, markdown);
  if (options.write && chart) writeFileSync(CHART, chart);
}
await bench.stop();
