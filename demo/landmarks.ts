// Where the sample lies, and its lakes, summits, creek and village.
import type { Box, Point } from '../geo/box.js';

// Positions in this folder are metres east and south of the sample's north-west corner.

export const SIDE_METRES = 5200;
export const SAMPLE_ZONE = 11;
/** In EPSG:26911. */
export const SAMPLE_BOX: Box = {
  minX: 280_600,
  minY: 4_187_000,
  maxX: 280_600 + SIDE_METRES,
  maxY: 4_187_000 + SIDE_METRES,
};

/** A position with, for a stream, the elevation of its water. */
export type Station = readonly [x: number, y: number, elevation: number];

export interface Lake {
  readonly name?: string;
  readonly centre: Point;
  readonly radii: Point;
  /** Of the long axis, in radians clockwise from east. */
  readonly angle: number;
  readonly level: number;
}

export const LAKES: readonly Lake[] = [
  { name: 'Sample Lake', centre: [2500, 2480], radii: [520, 225], angle: -0.7, level: 2484 },
  { name: 'Example Lake', centre: [1180, 1090], radii: [270, 150], angle: 0.5, level: 2642 },
  { name: 'Test Pond', centre: [4230, 3900], radii: [200, 125], angle: 0.3, level: 2676 },
  { centre: [3000, 4800], radii: [95, 60], angle: 0.9, level: 2633 },
];

export const SUMMITS: readonly { name: string; centre: Point; radius: number; rise: number }[] = [
  { name: 'Sample Peak', centre: [4020, 2680], radius: 620, rise: 270 },
  { name: 'Demo Dome', centre: [2380, 1280], radius: 430, rise: 190 },
  { name: 'Example Dome', centre: [1360, 2340], radius: 400, rise: 170 },
  { name: 'Test Knob', centre: [2620, 3680], radius: 400, rise: 130 },
];

export const VILLAGE = { name: 'Sampleville', centre: [2960, 1960] } as const;
export const CREEK = { name: 'Sample Creek', centre: [1500, 3430] } as const;

/** Each from its source down, as x, y and elevation in turn. The first two are the creek. */
const STREAM_NUMBERS = [
  [5300, 480, 2615, 4500, 920, 2565, 3900, 1400, 2520, 3380, 1780, 2493, 3080, 2060, 2486, 2750, 2270, 2484],
  [2250, 2700, 2484, 1950, 3020, 2482, 1500, 3430, 2471, 1250, 3650, 2462, 800, 4330, 2425, -100, 4830, 2370],
  [1250, 1130, 2642, 1480, 1330, 2634, 1780, 1660, 2565, 2060, 1990, 2508, 2380, 2400, 2484],
  [4200, 3880, 2676, 3930, 3700, 2668, 3560, 3400, 2590, 3080, 3030, 2515, 2600, 2580, 2484],
  [3000, 4800, 2633, 2800, 4620, 2622, 2400, 4420, 2565, 1880, 4020, 2500, 1250, 3650, 2462],
  [2850, 120, 2700, 3100, 560, 2625, 3160, 1100, 2550, 3380, 1780, 2493],
  [120, 1900, 2640, 420, 2500, 2565, 760, 3080, 2500, 1250, 3650, 2462],
  [5150, 2650, 2720, 4850, 2120, 2635, 4380, 1750, 2565, 3900, 1400, 2520],
  [1500, 5150, 2560, 1280, 4720, 2485, 800, 4330, 2425],
  [4050, 60, 2690, 4200, 500, 2615, 4500, 920, 2565],
];

const HIGHWAY_NUMBERS = [
  -60, 4620, 620, 4190, 1130, 3480, 1640, 3060, 1930, 2560, 2250, 2190, 2620, 1985, 2950, 1860, 3300, 1590,
  3830, 1250, 4420, 760, 5260, 320,
];
const LANE_NUMBERS = [2860, 1897, 2950, 1990, 3060, 2110, 3090, 2270, 3010, 2440, 2930, 2560];
const TRAIL_NUMBERS = [
  [2930, 2560, 2900, 2760, 3160, 2980, 3620, 3330, 3990, 3620, 4200, 3700],
  [2250, 2190, 2130, 1930, 1850, 1600, 1560, 1270, 1400, 980],
  [2900, 2760, 2560, 2900, 2240, 3040, 1960, 3130, 1640, 3060],
  [3620, 3330, 3800, 3200, 3720, 3060, 3950, 2980, 3900, 2830, 4020, 2680],
];

/** `length` numbers at a time, with zeros for missing elevations. */
function stationsOf(numbers: readonly number[], length: 2 | 3): Station[] {
  return Array.from({ length: numbers.length / length }, (_, index) => {
    const [x, y, elevation = 0] = numbers.slice(index * length, (index + 1) * length);
    return [x, y, elevation];
  });
}

export const STREAMS = STREAM_NUMBERS.map((numbers) => stationsOf(numbers, 3));
export const HIGHWAY = stationsOf(HIGHWAY_NUMBERS, 2);
export const LANE = stationsOf(LANE_NUMBERS, 2);
export const TRAILS = TRAIL_NUMBERS.map((numbers) => stationsOf(numbers, 2));
