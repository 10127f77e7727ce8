// Where the imported files lie, which tells an export its extent, its detail and the ground to pass over.
import { type Box, intersection, shiftBox } from '../geo/box.js';
import type { Crs } from '../geo/crs.js';
import { projectLonLatBox } from '../geo/extent.js';
import { isPlaneOf } from '../geo/scene.js';
import { splitAtAntimeridian } from '../geo/sphere.js';
import { imageryLayersOf, type Layer } from '../tilestore/catalog.js';
import { hasPyramid, lonLatBoxOfSource } from '../tilestore/format-2.js';
import type { Source, TileStore } from '../tilestore/tile-store.js';
import { findCoveredGround, surveyLevelFor } from './covered-ground.js';

export interface ExportedFile {
  readonly layerId: number;
  readonly source: Source;
  readonly lonLatBox: Box;
  /** Set for a sparse file: boxes in the export's system that hold all of its pixels. */
  readonly coveredGround?: readonly Box[];
}

/** With a lon/lat box, only the files that reach into it. */
export async function findExportedFiles(
  store: TileStore,
  layers: readonly Layer[],
  within: Box | undefined,
): Promise<ExportedFile[]> {
  const wanted = within && splitAtAntimeridian(within);
  const isWanted = ({ lonLatBox }: ExportedFile): boolean =>
    !wanted || splitAtAntimeridian(lonLatBox).some((box) => wanted.some((part) => intersection(box, part)));
  const files: ExportedFile[][] = [];
  for (const layer of layers.flatMap(imageryLayersOf)) {
    const all = (await store.listSources(layer)).map((source) => ({
      layerId: layer.id,
      source,
      lonLatBox: lonLatBoxOfSource(source),
    }));
    files.push(all.filter(isWanted));
  }
  return files.flat();
}

export async function withCoveredGround(
  store: TileStore,
  files: readonly ExportedFile[],
  crs: Crs,
): Promise<ExportedFile[]> {
  const level = surveyLevelFor(files.map(({ source }) => source));
  const surveyed: ExportedFile[] = [];
  for (const file of files)
    surveyed.push({ ...file, coveredGround: await findCoveredGround(store, file.source, level, crs) });
  return surveyed;
}

/** A box around the file, if the system can show any of it. */
export function boxOfFile({ source, lonLatBox }: ExportedFile, crs: Crs): Box | undefined {
  if (hasPyramid(source)) {
    const { pyramid, mosaic } = source;
    if (pyramid.crs.definition === crs.definition) return pyramid.crsBox;
    if (isPlaneOf(crs, mosaic.scene)) return pyramid.box;
  }
  return projectLonLatBox(lonLatBox, crs)?.box;
}

/** Where the world repeats, a box is also one turn to the east and one to the west. */
export function turnsOf(box: Box, { worldWidth }: Crs): Box[] {
  return worldWidth ? [-1, 0, 1].map((turn) => shiftBox(box, turn * worldWidth)) : [box];
}
