// Foretells an export's size, and writes it.
import type { Box } from '../geo/box.js';
import type { ArchiveKind, ArchiveWriter } from './archives/archive.js';
import type { ExportPlan } from './plan-export.js';
import type { DrawnTile, PlannedTile, TileThreads } from './tile-threads.js';

/** From 128 to 1,024 web tiles. Those at an edge are few and large, so a small sample misjudges them. */
const SAMPLE = { leastPixels: 2 ** 23, mostPixels: 2 ** 26, share: 1 / 12 };
/** Its multiples spread evenly, and fall into step with no pattern in the imagery. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

function areaOf({ minX, minY, maxX, maxY }: Box): number {
  return (maxX - minX) * (maxY - minY);
}

export function tileCountOf({ levels }: ExportPlan): number {
  return levels.flatMap(({ ranges }) => ranges).reduce((sum, range) => sum + areaOf(range), 0);
}

/** One tile from each of so many equal parts of all the tiles. */
function* sampleOf(plan: ExportPlan, count: number): Generator<PlannedTile> {
  const total = tileCountOf(plan);
  const placeOf = (part: number): number =>
    Math.floor(((part + ((part * GOLDEN_RATIO) % 1)) * total) / count);
  let part = 0;
  let before = 0;
  for (const level of plan.levels) {
    for (const range of level.ranges) {
      for (; part < count && placeOf(part) < before + areaOf(range); part++) {
        const place = placeOf(part) - before;
        const width = range.maxX - range.minX;
        yield { level, index: [range.minX + (place % width), range.minY + Math.floor(place / width)] };
      }
      before += areaOf(range);
    }
  }
}

function bytesOf({ parts }: DrawnTile): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}

export async function estimateBytes(
  plan: ExportPlan,
  kind: ArchiveKind,
  threads: TileThreads,
): Promise<number> {
  const total = tileCountOf(plan);
  const pixelsPerTile = plan.levels[0].tilePixels ** 2;
  const least = SAMPLE.leastPixels / pixelsPerTile;
  const most = SAMPLE.mostPixels / pixelsPerTile;
  const count = Math.min(Math.max(Math.round(total * SAMPLE.share), least), most, total);
  let bytes = 0;
  for await (const batch of threads.draw(sampleOf(plan, count)))
    for (const tile of batch) bytes += bytesOf(tile);
  return (bytes * total) / count + (kind.indexBytes?.(plan.levels) ?? 0);
}

function* tilesOf({ levels }: ExportPlan, { order }: ArchiveKind): Generator<PlannedTile> {
  for (const level of levels) for (const index of order(level, level.ranges)) yield { level, index };
}

/** Returns how many tiles had something in them. */
export async function writeTiles(
  writer: ArchiveWriter,
  { plan, kind, threads }: { plan: ExportPlan; kind: ArchiveKind; threads: TileThreads },
  onProgress: (fraction: number) => void,
): Promise<number> {
  const total = tileCountOf(plan);
  let drawn = 0;
  let written = 0;
  for await (const batch of threads.draw(tilesOf(plan, kind))) {
    for (const tile of batch.filter(({ parts }) => parts.length > 0)) {
      writer.add(tile);
      written++;
    }
    drawn += batch.length;
    onProgress(drawn / total);
  }
  return written;
}
