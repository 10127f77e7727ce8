export type Point = readonly [x: number, y: number];

/** In a lon/lat box, minX <= maxX always: one that crosses 180 degrees has an edge beyond it. */
export interface Box {
  readonly minX: number;
  readonly minY: number;
  readonly maxX: number;
  readonly maxY: number;
}

export const WORLD: Box = { minX: -180, minY: -90, maxX: 180, maxY: 90 };

/** An image's extent in its own pixels. */
export function boxOfSize({ width, height }: { readonly width: number; readonly height: number }): Box {
  return { minX: 0, minY: 0, maxX: width, maxY: height };
}

export function isFinitePoint(point: Point): boolean {
  return Number.isFinite(point[0]) && Number.isFinite(point[1]);
}

/** The ends are the very points given. */
export function pointBetween(from: Point, to: Point, share: number): Point {
  if (share === 0 || share === 1) return share === 0 ? from : to;
  return [from[0] + (to[0] - from[0]) * share, from[1] + (to[1] - from[1]) * share];
}

export function boxAround(points: readonly Point[]): Box {
  const box = { minX: Infinity, minY: Infinity, maxX: -Infinity, maxY: -Infinity };
  for (const point of points) {
    box.minX = Math.min(box.minX, point[0]);
    box.minY = Math.min(box.minY, point[1]);
    box.maxX = Math.max(box.maxX, point[0]);
    box.maxY = Math.max(box.maxY, point[1]);
  }
  return box;
}

/** Undefined when the boxes share no area. */
export function intersection(a: Box, b: Box): Box | undefined {
  const box = {
    minX: Math.max(a.minX, b.minX),
    minY: Math.max(a.minY, b.minY),
    maxX: Math.min(a.maxX, b.maxX),
    maxY: Math.min(a.maxY, b.maxY),
  };
  return box.minX < box.maxX && box.minY < box.maxY ? box : undefined;
}

export function isSameBox(a: Box, b: Box): boolean {
  return a.minX === b.minX && a.minY === b.minY && a.maxX === b.maxX && a.maxY === b.maxY;
}

export function union(a: Box, b: Box): Box {
  return {
    minX: Math.min(a.minX, b.minX),
    minY: Math.min(a.minY, b.minY),
    maxX: Math.max(a.maxX, b.maxX),
    maxY: Math.max(a.maxY, b.maxY),
  };
}

export function contains(box: Box, [x, y]: Point): boolean {
  return x >= box.minX && x <= box.maxX && y >= box.minY && y <= box.maxY;
}

export function centreOf(box: Box): Point {
  return [(box.minX + box.maxX) / 2, (box.minY + box.maxY) / 2];
}

export function grow(box: Box, marginX: number, marginY: number = marginX): Box {
  return {
    minX: box.minX - marginX,
    minY: box.minY - marginY,
    maxX: box.maxX + marginX,
    maxY: box.maxY + marginY,
  };
}

export function edgesOf({ minX, minY, maxX, maxY }: Box): number[] {
  return [minX, minY, maxX, maxY];
}

export function shiftBox({ minX, minY, maxX, maxY }: Box, byX: number, byY: number = 0): Box {
  return { minX: minX + byX, minY: minY + byY, maxX: maxX + byX, maxY: maxY + byY };
}

/** The box's outline as an open ring, with `steps` points on each side. */
export function outlineOf({ minX, minY, maxX, maxY }: Box, steps: number): Point[] {
  const side = (from: Point, to: Point): Point[] =>
    Array.from({ length: steps }, (_, step) => pointBetween(from, to, step / steps));
  return [
    ...side([minX, minY], [maxX, minY]),
    ...side([maxX, minY], [maxX, maxY]),
    ...side([maxX, maxY], [minX, maxY]),
    ...side([minX, maxY], [minX, minY]),
  ];
}

/** A lattice over the box, edges included, with `steps` intervals each way. */
export function latticeOf({ minX, minY, maxX, maxY }: Box, steps: number): Point[] {
  return Array.from({ length: (steps + 1) ** 2 }, (_, index) => [
    minX + ((maxX - minX) * (index % (steps + 1))) / steps,
    minY + ((maxY - minY) * Math.floor(index / (steps + 1))) / steps,
  ]);
}

/** Even-odd rule. The ring may be open or closed. */
export function ringContains(ring: readonly Point[], [x, y]: Point): boolean {
  let inside = false;
  ring.forEach(([toX, toY], index) => {
    const [fromX, fromY] = ring[(index + ring.length - 1) % ring.length];
    if (fromY > y !== toY > y && x < fromX + ((toX - fromX) * (y - fromY)) / (toY - fromY)) inside = !inside;
  });
  return inside;
}

/** Of a ring that does not cross itself. */
export function areaOf(ring: readonly Point[]): number {
  const [[originX, originY]] = ring;
  let twice = 0;
  ring.forEach(([toX, toY], index) => {
    const [fromX, fromY] = ring[(index + ring.length - 1) % ring.length];
    twice += (fromX - originX) * (toY - originY) - (toX - originX) * (fromY - originY);
  });
  return Math.abs(twice) / 2;
}
