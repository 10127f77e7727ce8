// The loops of raster/pixel-matches.ts. They find the cheapest way to each pixel of a row, from left to right.

/** At each pixel, the nearest repeat of 1 pixel is tried, then the nearest of 2, and so on up to this. */
const KEYS: usize = 5;
const HASH_BITS: u32 = 14;
const HASH_FACTOR: u32 = 0x9e3779b1;
const MAX_LENGTH: usize = 258;
const MAX_DISTANCE: usize = 32768;
/** A repeat this long is always worth taking, so the pixels inside it are not looked at. */
const LONG_MATCH_PIXELS: usize = 16;
/** Costs are in sixteenths of a bit. In their table, the lengths of matches follow the 256 literals. */
const COST_PER_BIT: u32 = 16;
const LENGTH_COSTS: usize = 256 * 2;

/** For each length of key and each hash, where it was last seen. */
export function matchTableBytes(): usize {
  return (KEYS << HASH_BITS) * 4;
}

/** A way is 8 bytes: its cost above its last token, so the least is the cheapest. A literal pixel has the token 0. */
function offer(way: usize, cost: u32, token: u32): void {
  store<u64>(way, min(load<u64>(way), ((<u64>cost) << 32) | token));
}

/** It may count up to 15 bytes past `most`. */
function equalBytes(at: usize, earlier: usize, most: usize): usize {
  for (let length: usize = 0; length < most; length += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(at + length), v128.load(earlier + length)));
    if (differing !== 0) return length + ctz(differing);
  }
  return most;
}

/** From the pixel at `at`, which `way` leads to. Returns the pixels of the longest match, which has up to `most` bytes. */
function offerMatches(
  at: usize,
  most: usize,
  channels: usize,
  way: usize,
  costs: usize,
  lastSeen: usize,
): usize {
  const pixelMask: u32 = channels === 4 ? 0xffffffff : 0xffffff;
  const costSoFar = load<u32>(way, 4);
  let pixels: usize = 0;
  let nextLength = channels;
  let hash: u32 = 0;
  for (let key: usize = 0; key < KEYS && key * channels < most; key++) {
    hash = (hash + (load<u32>(at + key * channels) & pixelMask) + 1) * HASH_FACTOR;
    const slot = lastSeen + ((key << HASH_BITS) | (hash >> (32 - HASH_BITS))) * 4;
    const distance = at - load<u32>(slot);
    store<u32>(slot, at);
    if (key < pixels || distance > MAX_DISTANCE) continue;
    const length = min(equalBytes(at, at - distance, most), most);
    const extraBits = max(30 - <i32>clz(distance - 1), 0);
    for (; nextLength <= length; nextLength += channels) {
      pixels++;
      const cost = costSoFar + extraBits * COST_PER_BIT + load<u16>(costs + LENGTH_COSTS + nextLength * 2);
      offer(way + pixels * 8, cost, <u32>((nextLength << 16) | distance));
    }
  }
  return pixels;
}

/** `row` is the address of its first pixel. `ways` has room for one more than its pixels. */
export function findWays(
  row: usize,
  width: usize,
  channels: usize,
  ways: usize,
  costs: usize,
  lastSeen: usize,
): void {
  memory.fill(ways, 0xff, (width + 1) * 8);
  store<u64>(ways, 0);
  for (let column: usize = 0; column < width; ) {
    const at = row + column * channels;
    const way = ways + column * 8;
    let cost = load<u32>(way, 4);
    for (let byte = at; byte < at + channels; byte++) cost += load<u16>(costs + <usize>load<u8>(byte) * 2);
    offer(way + 8, cost, 0);
    const most = min((width - column) * channels, MAX_LENGTH);
    const longest = offerMatches(at, most, channels, way, costs, lastSeen);
    column += longest >= LONG_MATCH_PIXELS ? longest : 1;
  }
}
