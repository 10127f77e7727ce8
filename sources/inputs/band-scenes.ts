// Satellite scenes that come as one file for each band. A scene goes by a path such as "..._B{4,3,2}.TIF".
import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';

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
const BRACES = /\{(\d+),(\d+),(\d+)\}(?=[^\\/]*$)/;

/** The red, green and blue files of a scene, or else the one file. */
export function partsOf(path: string): string[] {
  const bands = BRACES.exec(path)?.slice(1);
  return bands && !existsSync(path) ? bands.map((band) => path.replace(BRACES, band)) : [path];
}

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

/** Each scene takes the place of its first file. `onScene` is told of it. */
export function withScenes(paths: readonly string[], onScene: (path: string) => void): string[] {
  const scenes = new Map<string, { product: Product; files: string[] }>();
  for (const path of paths) {
    const product = PRODUCTS.find(({ scene }) => scene.test(basename(path)));
    if (!product) continue;
    // Sentinel-2 has a folder for each resolution.
    const folder = dirname(path).replace(/[\\/](IMG_DATA|QI_DATA)([\\/]R\d0m)?$|[\\/]R\d0m$/, '');
    const key = JSON.stringify([folder, product.scene.exec(basename(path))?.[1]]);
    scenes.set(key, { product, files: [...(scenes.get(key)?.files ?? []), path] });
  }
  const replacements = new Map<string, string[]>();
  for (const { product, files } of scenes.values()) {
    const scene = scenePathOf(files, product);
    if (!scene) continue;
    for (const file of files) replacements.set(file, file === files[0] ? [scene] : []);
    onScene(scene);
  }
  const isExtra = (path: string): boolean => replacements.size > 0 && SENTINEL_EXTRAS.test(path);
  return paths.flatMap((path) => replacements.get(path) ?? (isExtra(path) ? [] : [path]));
}
