// Finds the nearest place with box queries alone.
import { type Box, centreOf, intersection, type Point, WORLD } from '../../geo/box.js';
import { boxAroundCircle, metresBetween, metresToBox, splitAtAntimeridian } from '../../geo/sphere.js';

/** A box with this many places may have more, and is divided. */
const SAMPLE_SIZE = 8;
/** Ends the search among places that share one position. */
const TOLERANCE_METRES = 0.01;

export interface Position {
  readonly id: number;
  readonly longitude: number;
  readonly latitude: number;
}

function quartersOf(box: Box): Box[] {
  const [x, y] = centreOf(box);
  return [
    { ...box, maxX: x, maxY: y },
    { ...box, minX: x, maxY: y },
    { ...box, maxX: x, minY: y },
    { ...box, minX: x, minY: y },
  ];
}

/**
 * The nearest on the globe, from an index that knows only lon/lat boxes. It samples the closest box that
 * could hold something nearer than the best so far, so it reads few rows however far away the land is.
 */
export async function nearestBySampling(
  lonLat: Point,
  sample: (box: Box, limit: number) => Promise<Position[]>,
): Promise<Position | undefined> {
  let best: { found?: Position; metres: number } = { metres: Infinity };
  const queue = [{ box: WORLD, metres: 0 }];
  for (let next = queue.pop(); next && next.metres < best.metres - TOLERANCE_METRES; next = queue.pop()) {
    const rows = await sample(next.box, SAMPLE_SIZE);
    for (const found of rows) {
      const metres = metresBetween(lonLat, [found.longitude, found.latitude]);
      if (metres < best.metres) best = { found, metres };
    }
    if (rows.length < SAMPLE_SIZE) continue;
    for (const reach of splitAtAntimeridian(boxAroundCircle(lonLat, best.metres))) {
      const rest = intersection(next.box, reach);
      if (rest) queue.push(...quartersOf(rest).map((box) => ({ box, metres: metresToBox(lonLat, box) })));
    }
    queue.sort((a, b) => b.metres - a.metres);
  }
  return best.found;
}
