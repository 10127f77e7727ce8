import { basename } from 'node:path';
import { applyAffine } from '../../geo/affine.js';
import { readTextFile } from '../text-file.js';
import { blaming } from './blaming.js';
import { captureDateOf } from './capture-date.js';
import { clipOf } from './clip/clip-outline.js';
import { chooseColouring } from './colour/choose-colouring.js';
import { chooseRelief } from './colour/choose-relief.js';
import { OpenFiles } from './open-file.js';
import type { SourceRecipe } from './open-reader.js';
import { type Evidence, placeImage } from './place/place-image.js';
import type { RasterSource, SourceOptions } from './raster-source.js';
import type { SampleGrid } from './samples/sample-grid.js';
import { parseAuxXml } from './sidecars/aux-xml.js';
import { findSidecars } from './sidecars/find-sidecars.js';

async function openMask(files: OpenFiles, path: string, { width, height }: SampleGrid): Promise<SampleGrid> {
  const { grid } = await files.openRaster(path, []);
  if (grid.width !== width || grid.height !== height)
    throw new Error(`it is ${grid.width} x ${grid.height} pixels, and the image ${width} x ${height}`);
  return grid;
}

/** The file as its sidecars amend it. */
async function openWithSidecars(files: OpenFiles, path: string, notes: string[]): Promise<Evidence> {
  const file = await files.openRaster(path, notes);
  const sidecars = await findSidecars(path);
  const { auxXml, mask: maskPath } = sidecars;
  const advice = 'Mend or remove it.';
  const aux = auxXml
    ? await blaming(basename(auxXml), async () => parseAuxXml(await readTextFile(auxXml)), advice)
    : undefined;
  const mask =
    file.mask ??
    (maskPath
      ? await blaming(`the mask ${basename(maskPath)}`, () => openMask(files, maskPath, file.grid), advice)
      : undefined);
  const roles = file.roles.map((role, band) => aux?.roles.get(band) ?? role);
  return { path, sidecars, aux, file: { ...file, mask, roles, nodata: aux?.nodata ?? file.nodata } };
}

async function describeSource(
  files: OpenFiles,
  path: string,
  options: SourceOptions,
): Promise<RasterSource<SourceRecipe>> {
  const notes: string[] = [];
  const evidence = await openWithSidecars(files, path, notes);
  const { file } = evidence;
  const { grid, mask } = file;
  if (grid.byteCounts.includes(0) && file.nodata === undefined && !mask && !file.roles.includes('alpha')) {
    notes.push(
      'Some of its strips or tiles were never written and count as zeros; --nodata 0 leaves them out.',
    );
  }
  const placement = await placeImage(evidence, options, notes);
  const { clip: clipOption } = options;
  const clip =
    clipOption === undefined
      ? undefined
      : await blaming(`--clip ${clipOption}`, () => clipOf(clipOption, placement, grid));
  const { stretch, ...look } = options.hillshade
    ? { relief: await chooseRelief(file, placement, options, notes), stretch: undefined }
    : await chooseColouring(file, options, notes);
  const { left = 0, top = 0, width, height } = { ...grid, ...clip?.bounds };
  const [, a, b, , c, d] = placement.pixelToCrs;
  const [x, y] = applyAffine(placement.pixelToCrs, [left, top]);
  return {
    width,
    height,
    pixelToCrs: [x, a, b, y, c, d],
    crs: placement.crs,
    srsCode: placement.srsCode,
    isLineArt: file.isLineArt,
    stretch,
    captureDate: captureDateOf(path, file),
    notes,
    recipe: { grid, mask, look, clip, crs: placement.recipe },
    close: async () => files.close(),
  };
}

/** Opens any georeferenced raster. What it throws is a clause to follow the file's name. */
export async function openSource(path: string, options: SourceOptions): Promise<RasterSource<SourceRecipe>> {
  const files = new OpenFiles();
  try {
    return await describeSource(files, path, options);
  } catch (error) {
    files.close();
    throw error;
  }
}
