export const secondsEast = (column) => 1 + column;
export const secondsNorth = (row) => 10 + 4 * row;

/** From NAD27, over 94 to 92 W and 45 to 46 N. */
export function ntv2({ toMajorAxis = 6_378_137 } = {}) {
  const bytes = Buffer.alloc((22 + 6) * 16);
  bytes.write('NUM_OREC');
  bytes.write('SECONDS', 3 * 16 + 8);
  for (const [record, value] of [
    [0, 11],
    [1, 11],
    [2, 1],
    [21, 6],
  ])
    bytes.writeInt32LE(value, record * 16 + 8);
  const reals = {
    7: 6_378_206.4,
    9: toMajorAxis,
    15: 45 * 3600,
    16: 46 * 3600,
    17: 92 * 3600,
    18: 94 * 3600,
    19: 3600,
    20: 3600,
  };
  for (const [record, value] of Object.entries(reals)) bytes.writeDoubleLE(value, record * 16 + 8);
  for (let node = 0; node < 6; node++) {
    bytes.writeFloatLE(secondsNorth(Math.floor(node / 3)), (22 + node) * 16);
    bytes.writeFloatLE(-secondsEast(2 - (node % 3)), (22 + node) * 16 + 4);
  }
  return bytes;
}
