export function fill(target: usize, stride: usize, width: i32, height: i32, pixel: u32): void {
  const four = i32x4.splat(pixel);
  for (let row = 0; row < height; row++, target += stride) {
    const end = target + <usize>width * 4;
    let at = target;
    for (; at + 16 <= end; at += 16) v128.store(at, four);
    for (; at < end; at += 4) store<u32>(at, pixel);
  }
}

export function copy(
  source: usize,
  sourceStride: usize,
  target: usize,
  targetStride: usize,
  width: i32,
  height: i32,
): void {
  const rowBytes = <usize>width * 4;
  for (let row = 0; row < height; row++, source += sourceStride, target += targetStride) {
    let at: usize = 0;
    for (; at + 32 <= rowBytes; at += 32) {
      v128.store(target + at, v128.load(source + at));
      v128.store(target + at, v128.load(source + at, 16), 16);
    }
    for (; at < rowBytes; at += 4) store<u32>(target + at, load<u32>(source + at));
  }
}
