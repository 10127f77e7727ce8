// Works out which tiles a map needs, and how to warp each, before any tile is read.
// It works backward from the map through a mesh (geo/mesh.ts), so no pixel is projected by itself.
import { boxAround, centreOf, union } from '../geo/box.js';
import type { MeshCell, TargetRect } from '../geo/mesh.js';
import type { View } from '../geo/view.js';
import type { Pause } from '../raster/bitmap.js';
import type { Resampling } from '../raster/warp.js';
import type { Mosaic } from '../tilestore/catalog.js';
import { hasPyramid, hasSourcePyramids } from '../tilestore/format-2.js';
import { byPosition, type SourcePyramid } from '../tilestore/pyramid.js';
import { byRank } from '../tilestore/stacking.js';
import type { Source } from '../tilestore/tile-store.js';
import { withNeighbours } from './joined-edges.js';
import type { SourceCache } from './source-cache.js';
import { isSamePlane, type MeshTarget, meshOf, meshOfMosaic, regionsOf } from './view-mesh.js';
import { needsSources, type WarpStep, warpStepsOf } from './warp-steps.js';

export interface SourcePlan {
  readonly source: SourcePyramid;
  readonly steps: readonly WarpStep[];
}

/** Files this near each other are in one turn of the globe, and can share a mesh. */
const SHARED_TURN_DEGREES = 30;

function homeLongitudeOf({ crs, lonLatBox }: SourcePyramid): number {
  if (!crs.worldWidth) return 0;
  const [longitude] = centreOf(lonLatBox);
  const isWide = lonLatBox.maxX - lonLatBox.minX > SHARED_TURN_DEGREES;
  return isWide ? longitude : Math.round(longitude / SHARED_TURN_DEGREES) * SHARED_TURN_DEGREES;
}

/** Sources in one system share a mesh. So a map of many costs no more projecting than a map of one. */
export async function planSources(
  view: View,
  sources: readonly SourcePyramid[],
  area: { readonly rects: readonly TargetRect[]; readonly offsetX: number },
  resampling: Resampling,
  pause: Pause,
): Promise<SourcePlan[]> {
  const groups: (Pick<MeshTarget, 'crs' | 'homeLongitude'> & { members: SourcePyramid[] })[] = [];
  for (const source of sources) {
    const { crs } = source;
    const homeLongitude = homeLongitudeOf(source);
    const group = groups.find((other) => other.crs === crs && other.homeLongitude === homeLongitude);
    if (group) group.members.push(source);
    else groups.push({ crs, homeLongitude, members: [source] });
  }
  const plans: SourcePlan[] = [];
  for (const { crs, homeLongitude, members } of groups) {
    const box = members.map(({ crsBox }) => crsBox).reduce(union);
    const [, a, b] = members[0].crsToPixel;
    const cells = await meshOf(
      view,
      { crs, homeLongitude, box, unitsPerPixel: 1 / Math.hypot(a, b) },
      area,
      pause,
    );
    const isExact = isSamePlane(view.crs, crs);
    for (const source of members) {
      const steps = cells.flatMap((cell) => warpStepsOf(source, cell, isExact, resampling));
      plans.push({
        source,
        steps: members.length > 1 ? steps.map((step) => withNeighbours(step, source, members)) : steps,
      });
    }
  }
  return plans;
}

export function stepsInOrder(plans: readonly SourcePlan[]): WarpStep[] {
  return plans.toSorted((a, b) => byPosition(a.source, b.source)).flatMap(({ steps }) => steps);
}

/** Runs of mosaics of one rank, bottom first. */
export function ranksOf(mosaics: readonly Mosaic[]): Mosaic[][] {
  const ranks: Mosaic[][] = [];
  for (const [index, mosaic] of mosaics.entries()) {
    if (index > 0 && byRank(mosaics[index - 1], mosaic) === 0) ranks[ranks.length - 1].push(mosaic);
    else ranks.push([mosaic]);
  }
  return ranks;
}

/**
 * Sources where the map is finer than their mosaic's overviews, and the overviews elsewhere. Overviews go last:
 * wherever one has a pixel, that pixel already shows all of the rank's sources in their order. The cost: where
 * translucent pixels of two mosaics overlap, both overviews show them, so the zoomed-out map is more opaque.
 */
export async function planRank(
  view: View,
  mosaics: readonly Mosaic[],
  resampling: Resampling,
  sourceCache: SourceCache,
  pause: Pause,
): Promise<WarpStep[]> {
  let sourcePlans: SourcePlan[] = [];
  const overviewSteps: WarpStep[] = [];
  for (const mosaic of mosaics) {
    for (const region of regionsOf(view, mosaic)) {
      const cells = await meshOfMosaic(view, mosaic, region, pause);
      const fine: MeshCell[] = [];
      for (const cell of cells) {
        if (hasSourcePyramids(mosaic) && !region.isDot && needsSources(mosaic, cell, view, resampling))
          fine.push(cell);
        else overviewSteps.push(...warpStepsOf(mosaic, cell, isSamePlane(view.crs, mosaic.crs), resampling));
      }
      if (fine.length === 0) continue;
      const sources = await sourceCache.find(mosaic, boxAround(fine.flatMap(({ corners }) => corners)));
      const rects = fine.length === cells.length ? [region.rect] : fine;
      sourcePlans = sourcePlans.concat(
        await planSources(view, sources, { rects, offsetX: region.offsetX }, resampling, pause),
      );
    }
  }
  return stepsInOrder(sourcePlans).concat(overviewSteps);
}

/** One file by itself, to tell where it has pixels. For a file with no pyramid, its whole mosaic stands in. */
export async function planFile(
  view: View,
  source: Source,
  sourceCache: SourceCache,
  pause: Pause,
): Promise<WarpStep[]> {
  if (!hasPyramid(source)) return planRank(view, [source.mosaic], 'nearest', sourceCache, pause);
  const { mosaic, pyramid } = source;
  const plans: SourcePlan[] = [];
  for (const { rect, offsetX } of regionsOf(view, mosaic))
    plans.push(...(await planSources(view, [pyramid], { rects: [rect], offsetX }, 'nearest', pause)));
  return stepsInOrder(plans);
}
