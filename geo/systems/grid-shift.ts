import type { Box, Point } from '../box.js';
import { longitudeNear } from '../crs.js';
import { type DatumShift, degreesOutside } from './datum-shift.js';

/** Offsets to WGS 84 at evenly spaced nodes, the outermost of which lie on the area's edges. */
export interface OffsetGrid {
  readonly area: Box;
  readonly columns: number;
  readonly rows: number;
  /** Degrees east and north for each node, from the south-west one, row by row. */
  readonly offsets: Float32Array;
}

/** An offset changes by under a thousandth of any step taken, so each round gains three digits. */
const INVERSE_ROUNDS = 3;

function offsetAt({ area, columns, rows, offsets }: OffsetGrid, [longitude, latitude]: Point): Point {
  const cellAndFraction = (
    value: number,
    min: number,
    max: number,
    count: number,
  ): [node: number, fraction: number] => {
    const exact = Math.min(Math.max((value - min) / (max - min), 0), 1) * (count - 1);
    const node = Math.min(Math.floor(exact), count - 2);
    return [node, exact - node];
  };
  const [column, east] = cellAndFraction(
    longitudeNear(longitude, (area.minX + area.maxX) / 2),
    area.minX,
    area.maxX,
    columns,
  );
  const [row, north] = cellAndFraction(latitude, area.minY, area.maxY, rows);
  const alongRow = (at: number): number => offsets[at] * (1 - east) + offsets[at + 2] * east;
  const between = (at: number): number => alongRow(at) * (1 - north) + alongRow(at + 2 * columns) * north;
  const first = 2 * (row * columns + column);
  return [between(first), between(first + 1)];
}

/** By the finest grid that holds each point. Outside them all, the nearest edge's offset carries on. */
export function gridShift(grids: readonly OffsetGrid[]): DatumShift {
  const spacing = ({ area, rows }: OffsetGrid): number => (area.maxY - area.minY) / (rows - 1);
  const finestFirst = grids.toSorted((a, b) => spacing(a) - spacing(b));
  const offset = (point: Point): Point =>
    offsetAt(
      finestFirst.reduce((best, grid) =>
        degreesOutside(grid.area, point) < degreesOutside(best.area, point) ? grid : best,
      ),
      point,
    );
  return {
    toLonLat: (point) => {
      const [east, north] = offset(point);
      return [point[0] + east, point[1] + north];
    },
    fromLonLat: (lonLat) => {
      let point = lonLat;
      for (let round = 0; round < INVERSE_ROUNDS; round++) {
        const [east, north] = offset(point);
        point = [lonLat[0] - east, lonLat[1] - north];
      }
      return point;
    },
  };
}
