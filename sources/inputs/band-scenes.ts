// Satellite scenes that come as one file for each band. A scene goes by a path such as "..._B{4,3,2}.TIF".
import { basename, dirname, resolve } from 'node:path';
import { type Input, parseInput } from './input.js';

interface Product {
  /** Matches the name of any file of a scene, and captures what they have in common. */
  readonly scene: RegExp;
  /** Red, green and blue, as they follow the "B" in a name. */
  readonly bands: readonly string[];
}

const PRODUCTS: readonly Product[] = [
  {
    scene: /^(L[CO]0[89]_\w{4}_\d{6}_\d{8}_\d{8}_\d\d_\w\w|L[CO][89]\d{13}[A-Z]{3}\d\d)[_.]/i,
    bands: ['4', '3', '2'],
  },
  {
    scene: /^(L[TE]0[457]_\w{4}_\d{6}_\d{8}_\d{8}_\d\d_\w\w|L[TE][457]\d{13}[A-Z]{3}\d\d)[_.]/i,
    bands: ['3', '2', '1'],
  },
  { scene: /^(?:L2A_)?(T\d\d[A-Z]{3}_\d{8}T\d{6})_/i, bands: ['04', '03', '02'] },
  // Harmonized Landsat and Sentinel-2, and the Copernicus Browser's downloads.
  { scene: /^(HLS\.[LS]30\.T\w{5}\.\d{7}T\d{6})\./i, bands: ['04', '03', '02'] },
  { scene: /^(.*_Sentinel-2_L\d[A-Z])_B\w\w_\(Raw\)/i, bands: ['04', '03', '02'] },
  // Sentinel-2 from a cloud bucket, with a folder for each scene.
  { scene: /^()(?:B\d\d|B8A|TCI|SCL|AOT|WVP|L2A_PVI|thumbnail)\./i, bands: ['04', '03', '02'] },
];
/** Masks and previews elsewhere in a Sentinel-2 product. */
const SENTINEL_EXTRAS = /[\\/]QI_DATA[\\/]|\.SAFE[\\/][^\\/]*-ql\.jpg$/i;
export const SENTINEL_PRODUCT: RegExp = /S2\w_MSIL\w\w_\d{8}T\d{6}_N(\d{4})/;

/** From processing baseline 04.00 on, Sentinel-2 adds 1000 to its samples. Its product's name gives the baseline. */
export function sentinelOffsetOf(path: string): number | undefined {
  return Number(SENTINEL_PRODUCT.exec(resolve(path))?.[1]) >= 400 ? -1000 : undefined;
}

/** Of the scene's resolutions, the finest that has all three bands. */
function scenePathOf(files: readonly string[], { bands }: Product): string | undefined {
  const red = new RegExp(`(?<=(?:^|[\\\\/_.])B)${bands[0]}(?=(?:_\\d0m|_\\(Raw\\))?\\.\\w+$)`, 'i');
  return files
    .filter((file) => red.test(file) && bands.every((band) => files.includes(file.replace(red, band))))
    .sort()[0]
    ?.replace(red, `{${bands}}`);
}

interface SceneFiles {
  readonly product: Product;
  readonly paths: string[];
}

function groupByScene(inputs: readonly Input[]): Iterable<SceneFiles> {
  const scenes = new Map<string, SceneFiles>();
  for (const { text: path } of inputs) {
    const product = PRODUCTS.find(({ scene }) => scene.test(basename(path)));
    if (!product) continue;
    // Sentinel-2 has a folder for each resolution.
    const folder = dirname(path).replace(/[\\/](IMG_DATA|QI_DATA)([\\/]R\d0m)?$|[\\/]R\d0m$/, '');
    const key = JSON.stringify([folder, product.scene.exec(basename(path))?.[1]]);
    const scene = scenes.get(key) ?? { product, paths: [] };
    scene.paths.push(path);
    scenes.set(key, scene);
  }
  return scenes.values();
}

/** Each scene takes the place of its first file. `onScene` is told of it. */
export async function withScenes(
  inputs: readonly Input[],
  onScene: (scene: Input) => void,
): Promise<Input[]> {
  const replacements = new Map<string, Input[]>();
  for (const { product, paths } of groupByScene(inputs)) {
    const scenePath = scenePathOf(paths, product);
    if (!scenePath) continue;
    const scene = await parseInput(scenePath);
    for (const path of paths) replacements.set(path, path === paths[0] ? [scene] : []);
    onScene(scene);
  }
  if (replacements.size === 0) return [...inputs];
  return inputs.flatMap(
    (input) => replacements.get(input.text) ?? (SENTINEL_EXTRAS.test(input.text) ? [] : [input]),
  );
}
