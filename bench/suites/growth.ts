import { mkdir, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { importLayer } from '../../ingest/import-layer.js';
import { sharp } from '../../raster/sharp.js';
import { openStore } from '../../tilestore/open-store.js';
import { fetchReply, percentile, runLoad } from '../load.js';
import { note } from '../processes.js';
import { figure, table } from '../report.js';
import { type RequestShape, randomRequests, take } from '../requests.js';
import { SCENE_BOX, SCENE_METRES, SCENE_SRS, writeWorldFile } from '../scene.js';
import { startTerrawms, terrawms } from '../servers/terrawms.js';
import type { Bench, Findings } from './suite.js';

const COPIES = 10;
/** With the scene's two, they make 200 layers and 5,000 files. */
const SMALL_LAYERS = 198;
const SMALL_FILES = 4998;
const FILES_IN_FIRST_LAYER = 1058;
const FILE_PIXELS = 250;
const FILES_PER_ROW = 32;

async function placedCopy(
  image: string,
  folder: string,
  name: string,
  west: number,
  north: number,
): Promise<string> {
  await mkdir(folder, { recursive: true });
  await symlink(image, join(folder, `${name}.tif`));
  await writeWorldFile(join(folder, `${name}.tfw`), west, north);
  return join(folder, `${name}.tif`);
}

async function tenfoldStore({ scene }: Bench): Promise<string> {
  note('Importing ten times the imagery');
  const [folder, store] = [join(scene.folder, 'tenfold'), join(scene.folder, 'tenfold.db')];
  for (let copy = 0; copy < COPIES; copy++) {
    await placedCopy(
      scene.unplacedPhoto,
      folder,
      String(copy),
      SCENE_BOX.minX + copy * SCENE_METRES,
      SCENE_BOX.maxY,
    );
  }
  await terrawms(store, 'import', folder, '--layer', 'photo', '--srs', SCENE_SRS);
  await terrawms(store, 'import', scene.topo);
  return store;
}

/** The scene and many small abutting files. Also gives the milliseconds that each of the first layer's took. */
async function crowdedStore({
  scene,
  sceneStore,
  effort,
}: Bench): Promise<{ location: string; fileMs: number[] }> {
  note('Importing thousands of files');
  const [chip, location] = [join(scene.folder, 'chip.tif'), join(scene.folder, 'crowded.db')];
  const corner = { left: 0, top: 0, width: FILE_PIXELS, height: FILE_PIXELS };
  await sharp(scene.unplacedPhoto, { limitInputPixels: false })
    .extract(corner)
    .tiff({ compression: 'none' })
    .toFile(chip);
  await terrawms(await sceneStore(), 'copy', '--to', location);
  const store = await openStore(location, 'write');
  const finishedAt = [performance.now()];
  for (let layer = 0; layer < SMALL_LAYERS * effort; layer++) {
    const count =
      layer === 0 ? FILES_IN_FIRST_LAYER : (SMALL_FILES - FILES_IN_FIRST_LAYER) / (SMALL_LAYERS - 1);
    const paths: string[] = [];
    for (let file = 0; file < count; file++) {
      const west = SCENE_BOX.minX + (file % FILES_PER_ROW) * FILE_PIXELS;
      const north = SCENE_BOX.maxY - Math.floor(file / FILES_PER_ROW) * FILE_PIXELS - layer * 2000;
      paths.push(await placedCopy(chip, join(scene.folder, 'chips'), `${layer}-${file}`, west, north));
    }
    const onFile = (): void => void (layer === 0 && finishedAt.push(performance.now()));
    const outcomes = await importLayer(
      store,
      { layerName: `small${layer}`, paths, options: { srs: SCENE_SRS } },
      { onFile },
    );
    for (const outcome of outcomes)
      if (outcome.status !== 'imported') throw new Error(`${outcome.path}: ${outcome.status}`);
  }
  await store.close();
  return { location, fileMs: finishedAt.slice(1).map((time, index) => time - finishedAt[index]) };
}

async function measureStore(
  title: string,
  store: string,
  shape: RequestShape,
  effort: number,
): Promise<string[]> {
  const startedAt = performance.now();
  const server = await startTerrawms(title, store, '--cache-mb', '0');
  const startSeconds = (performance.now() - startedAt) / 1000;
  const timedCapabilities = async (): Promise<[milliseconds: number, bytes: number]> => {
    const askedAt = performance.now();
    const { chunks } = await fetchReply(`${server.wmsUrl}SERVICE=WMS&VERSION=1.1.1&REQUEST=GetCapabilities`);
    return [performance.now() - askedAt, Buffer.concat(chunks).length];
  };
  const requests = randomRequests(20, shape);
  await runLoad(server, take(requests, 1000 * effort));
  const { latenciesMs } = await runLoad(server, take(requests, 1000 * effort), 1);
  const [firstMs, bytes] = await timedCapabilities();
  const laterMs: number[] = [];
  for (let repeat = 0; repeat < 21; repeat++) laterMs.push((await timedCapabilities())[0]);
  await server.stop();
  const milliseconds = [percentile(latenciesMs, 0.5), firstMs, percentile(laterMs, 0.5)];
  return [
    title,
    figure(startSeconds, 2),
    ...milliseconds.map((value) => figure(value, 1)),
    figure(bytes / 1000),
  ];
}

/** What slows down as a store grows. */
export async function growth(bench: Bench): Promise<Findings> {
  const [tenfold, crowded] = [await tenfoldStore(bench), await crowdedStore(bench)];
  const wideArea = { ...SCENE_BOX, maxX: SCENE_BOX.minX + COPIES * SCENE_METRES };
  const stores = table(
    [
      'Store',
      'Start-up s',
      'Uncached GetMap p50 ms',
      'First GetCapabilities ms',
      'Later ones ms',
      'Capabilities kB',
    ],
    [
      await measureStore('The scene', await bench.sceneStore(), {}, bench.effort),
      await measureStore('Ten times the photo', tenfold, { area: wideArea }, bench.effort),
      await measureStore('5,000 files in 200 layers', crowded.location, {}, bench.effort),
    ],
  );
  const around = (file: number): string => figure(percentile(crowded.fileMs.slice(file - 8, file + 8), 0.5));
  return {
    markdown: `${stores}\n\nA ${FILE_PIXELS} px file takes ${around(10)} ms as the 10th of its layer, and ${around(1000)} ms as the 1,000th.`,
  };
}
