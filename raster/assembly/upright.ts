import { allOpaque, lerpExactly, lerpRounded } from './bilinear';
import { FRACTION_BITS, ONE, WEIGHT_BITS, WEIGHT_SHIFT } from './fixed-point';

// Where rows run along the source's, as in a map in the layer's own system, every row has the same
// columns and one pair of source rows. This gives what `bilinear` does, bit for bit, in half the work.

const MAX_PIXELS: i32 = 512;
/** Two source rows mixed, at 16 bits a channel. */
const MIXED_ROW = memory.data(MAX_PIXELS * 8, 16);
/** For each column, where it reads in the mixed row, and its weight once for each channel. */
const ADDRESSES = memory.data(MAX_PIXELS * 4, 16);
const WEIGHTS = memory.data(MAX_PIXELS * 8, 16);

let columnCount: i32 = 0;
let sourcePixels: usize = 0;

/** The columns must all lie within the source, and run eastward. */
export function setColumns(count: i32, startX: i32, stepX: i32): void {
  columnCount = count & ~3;
  for (let column = 0, x = startX; column < columnCount; column++, x += stepX) {
    const weight = ((x & (ONE - 1)) >> WEIGHT_SHIFT) << (15 - WEIGHT_BITS);
    store<usize>(ADDRESSES + column * 4, MIXED_ROW + (x >> FRACTION_BITS) * 8);
    store<u64>(WEIGHTS + column * 8, <u64>weight * 0x0001000100010001);
    sourcePixels = (x >> FRACTION_BITS) + 2;
  }
}

/** Two pixels, at 16 bits a channel. */
function twoColumns(column: usize): v128 {
  const first = v128.load(load<usize>(column * 4, ADDRESSES));
  const second = v128.load(load<usize>(column * 4, ADDRESSES + 4));
  return lerpRounded(
    i64x2.shuffle(first, second, 0, 2),
    i64x2.shuffle(first, second, 1, 3),
    v128.load(column * 8, WEIGHTS),
  );
}

/** Draws for as long as the pixels come out opaque, and returns how many that was. */
export function drawUprightRun(source: usize, stride: usize, target: usize, y: i32): i32 {
  if (columnCount === 0) return 0;
  const north = source + <usize>(y >> FRACTION_BITS) * stride;
  const south = north + stride;
  const southward = i16x8.splat(<i16>((y & (ONE - 1)) >> WEIGHT_SHIFT));
  for (let at: usize = 0, end = sourcePixels * 4; at < end; at += 16) {
    v128.store(
      at * 2,
      lerpExactly(v128.load8x8_u(north + at), v128.load8x8_u(south + at), southward),
      MIXED_ROW,
    );
    v128.store(
      at * 2,
      lerpExactly(v128.load8x8_u(north + at, 8), v128.load8x8_u(south + at, 8), southward),
      MIXED_ROW + 16,
    );
  }
  let done: usize = 0;
  for (const end = <usize>columnCount; done < end; done += 4) {
    const pixels = i8x16.narrow_i16x8_u(inline.always(twoColumns(done)), inline.always(twoColumns(done + 2)));
    if (!allOpaque(pixels)) break;
    v128.store(target + done * 4, pixels);
  }
  return <i32>done;
}
