/** Adds one to the red and the blue of each pixel that is not grey. It runs on to a multiple of four pixels. */
export function liftChroma(pixels: usize, count: i32): void {
  for (const end = pixels + <usize>count * 4; pixels < end; pixels += 16) {
    const four = v128.load(pixels);
    // Red against green in the lowest byte, and green against blue in the next.
    const differences = i32x4.shl(v128.xor(four, i32x4.shr_u(four, 8)), 16);
    const isColoured = i32x4.ne(differences, i32x4.splat(0));
    v128.store(pixels, i8x16.add_sat_u(four, i16x8.shr_u(isColoured, 15)));
  }
}
