// Walks the tiles in some ranges, each once, and passes over the ground between them.
import { type Box, intersection } from '../geo/box.js';
import type { ExportLevel, TileIndex } from './level.js';

export type TileOrder = (level: ExportLevel, ranges: readonly Box[]) => Iterable<TileIndex>;

/** Rows that the same ranges cross, with the runs of columns in them. */
interface Band {
  readonly top: number;
  readonly bottom: number;
  readonly runs: readonly (readonly [from: number, to: number])[];
}

function* bandsOf(ranges: readonly Box[]): Generator<Band> {
  const edges = [...new Set(ranges.flatMap(({ minY, maxY }) => [minY, maxY]))].sort((a, b) => a - b);
  const waiting = ranges.toSorted((a, b) => b.minY - a.minY);
  let crossing: Box[] = [];
  for (const [index, top] of edges.slice(0, -1).entries()) {
    crossing = crossing.filter(({ maxY }) => maxY > top);
    while (waiting.at(-1)?.minY === top) crossing.push(waiting.pop() as Box);
    const runs: [number, number][] = [];
    for (const { minX, maxX } of crossing.sort((a, b) => a.minX - b.minX)) {
      const last = runs.at(-1);
      if (last && minX <= last[1]) last[1] = Math.max(last[1], maxX);
      else runs.push([minX, maxX]);
    }
    if (runs.length > 0) yield { top, bottom: edges[index + 1], runs };
  }
}

/** The same tiles, as ranges that do not overlap. */
export function disjointRanges(ranges: readonly Box[]): Box[] {
  return [...bandsOf(ranges)].flatMap(({ top, bottom, runs }) =>
    runs.map(([minX, maxX]) => ({ minX, minY: top, maxX, maxY: bottom })),
  );
}

/** The tiles that are in both lists, as ranges that do not overlap. */
export function commonRanges(some: readonly Box[], others: readonly Box[]): Box[] {
  // Disjoint ranges come band by band from the top, so one pass finds those that share rows.
  const candidates = disjointRanges(others);
  const common: Box[] = [];
  let first = 0;
  for (const range of disjointRanges(some)) {
    while (first < candidates.length && candidates[first].maxY <= range.minY) first++;
    for (let index = first; index < candidates.length && candidates[index].minY < range.maxY; index++) {
      const part = intersection(range, candidates[index]);
      if (part) common.push(part);
    }
  }
  return common;
}

export function* inRows(_level: ExportLevel, ranges: readonly Box[]): Generator<TileIndex> {
  for (const { top, bottom, runs } of bandsOf(ranges)) {
    for (let row = top; row < bottom; row++) {
      for (const [from, to] of runs) for (let column = from; column < to; column++) yield [column, row];
    }
  }
}

/** A tile's place along the Hilbert curve through a zoom, which starts at the top left and ends at the top right. */
export function hilbertIndex(zoom: number, [column, row]: TileIndex): number {
  let [x, y] = [column, row];
  let index = 0;
  for (let half = 2 ** (zoom - 1); half >= 1; half /= 2) {
    const isRight = x >= half;
    const isLow = y >= half;
    index = index * 4 + (isLow ? (isRight ? 2 : 1) : isRight ? 3 : 0);
    x %= half;
    y %= half;
    if (!isLow) [x, y] = isRight ? [half - 1 - y, half - 1 - x] : [y, x];
  }
  return index;
}

/** Tiles that follow each other are neighbours, so they find their imagery in the cache. */
export function alongHilbertCurve(
  { number: lastZoom }: ExportLevel,
  all: readonly Box[],
): Iterable<TileIndex> {
  function* under(zoom: number, [column, row]: TileIndex, ranges: readonly Box[]): Generator<TileIndex> {
    const side = 2 ** (lastZoom - zoom);
    const square = {
      minX: column * side,
      minY: row * side,
      maxX: (column + 1) * side,
      maxY: (row + 1) * side,
    };
    const inside = ranges.filter((range) => intersection(range, square));
    if (inside.length === 0) return;
    if (zoom === lastZoom) return yield [column, row];
    const quarters = [0, 1, 2, 3].map((at): TileIndex => [2 * column + (at & 1), 2 * row + (at >> 1)]);
    for (const quarter of quarters.sort((a, b) => hilbertIndex(zoom + 1, a) - hilbertIndex(zoom + 1, b)))
      yield* under(zoom + 1, quarter, inside);
  }
  return under(0, [0, 0], all);
}
