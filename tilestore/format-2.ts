// All that is special about imagery of format 2, which terrawms 0.1 wrote.
//
// That release merged each file into its mosaic. So such a mosaic has tiles from its base scale on, and its sources have
// a name, a date and a footprint, but no pyramid. It is drawn, but its tiles never change, and its sources never part.
// No tiles were counted then, so the counts of both are null.
import { type Box, boxAround, type Point, ringContains } from '../geo/box.js';
import { TerrawmsError } from '../runtime/errors.js';
import type { Mosaic } from './catalog.js';
import type { SourcePyramid } from './pyramid.js';
import type { Source, SourceWithPyramid } from './tile-store.js';

/** False where the mosaic's own tiles are all there is to draw, however fine the map. */
export function hasSourcePyramids({ baseScale, firstScale }: Mosaic): boolean {
  return firstScale !== baseScale;
}

/** Only such a source can be drawn alone, moved to another mosaic or removed. Every new source is one. */
export function hasPyramid(source: Source): source is SourceWithPyramid {
  return source.pyramid !== undefined;
}

/** Orders mosaics of one period and base scale. Each merged one is a rank of its own, and newer files lie on top of it. */
export function mergedMosaicsFirst(a: Mosaic, b: Mosaic): number {
  if (hasSourcePyramids(a) || hasSourcePyramids(b))
    return Number(hasSourcePyramids(a)) - Number(hasSourcePyramids(b));
  return a.scene - b.scene;
}

export function lonLatBoxOfSource(source: Source): Box {
  return hasPyramid(source) ? source.pyramid.lonLatBox : boxAround(source.footprint);
}

/** A pyramid tells exactly where its file has pixels, once it is drawn. Without one, the footprint is all there is to go by. */
export function mayShowAt(source: Source, [longitude, latitude]: Point): boolean {
  if (hasPyramid(source)) return true;
  return [0, -360, 360].some((turn) => ringContains(source.footprint, [longitude + turn, latitude]));
}

/** What people are told of a source's pyramid. All are null for a merged file. */
export interface PyramidFacts {
  /** A code, or the name of a system that has none. */
  readonly srs: string | null;
  readonly width: number | null;
  readonly height: number | null;
  /** Where it is read from. Also null for a file that was copied in. */
  readonly link: string | null;
}

export function pyramidFactsOf(source: Source): PyramidFacts {
  if (!hasPyramid(source)) return { srs: null, width: null, height: null, link: null };
  const { crs, imageSize, link } = source.pyramid;
  return { srs: crs.code, width: imageSize.width, height: imageSize.height, link: link?.address ?? null };
}

/** Explains the gaps in a list of sources, if it has any. */
export function noteOnMergedFiles(sources: readonly Source[]): string | undefined {
  if (sources.every(hasPyramid)) return undefined;
  return 'Files with no system and no size in this list were imported by terrawms 0.1.';
}

/** `refusal` begins the message. */
export function checkRemovable(source: Source, refusal: string): asserts source is SourceWithPyramid {
  if (hasPyramid(source)) return;
  throw new TerrawmsError(
    'conflict',
    `${refusal}, because an earlier release of terrawms merged its pixels into the layer. ` +
      `Import the files that you want to keep with "terrawms import FILES --layer ${source.mosaic.layerName} --replace". ` +
      'After that, any file can be removed or updated.',
  );
}

/** For a source that is about to leave its mosaic. */
export function pyramidOfLeaving(source: Source): SourcePyramid {
  checkRemovable(source, `${source.name} cannot be taken out`);
  return source.pyramid;
}

/** Gives all files of a merged mosaic one period. Unless they all want the same, they count as undated. */
export function keepMergedFilesTogether(wantedPeriods: ReadonlyMap<Source, string>): Map<Source, string> {
  const periodByMosaic = new Map<number, string>();
  for (const [source, period] of wantedPeriods) {
    if (hasPyramid(source)) continue;
    const periodSoFar = periodByMosaic.get(source.mosaic.id) ?? period;
    periodByMosaic.set(source.mosaic.id, periodSoFar === period ? period : '');
  }
  const periods = new Map<Source, string>();
  for (const [source, period] of wantedPeriods)
    periods.set(source, periodByMosaic.get(source.mosaic.id) ?? period);
  return periods;
}
