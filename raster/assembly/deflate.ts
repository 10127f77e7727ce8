// The byte loops of raster/deflate.ts. A token is a literal byte, or a run that repeats the byte before it.

const SHORTEST_RUN: usize = 8;
const LONGEST_RUN: usize = 258;
/** In a table of counts or of codes, the runs follow the 256 literals, by their lengths. */
const RUNS: usize = 256 * 4;
/** Of every so many bytes, the first kilobyte is counted. */
const SAMPLE_STEP: usize = 8192;

function startsRun(at: usize): bool {
  return load<u64>(at) === load<u64>(at - 1);
}

function runAt(at: usize, end: usize): usize {
  const longest = min(end - at, LONGEST_RUN);
  let length = SHORTEST_RUN;
  while (length + 8 <= longest && startsRun(at + length)) length += 8;
  while (length < longest && load<u8>(at + length) === load<u8>(at)) length++;
  return length;
}

function count(slot: usize): void {
  store<u32>(slot, load<u32>(slot) + 1);
}

export function countTokens(source: usize, length: usize, counts: usize): void {
  for (let start: usize = 1; start < length; start += SAMPLE_STEP) {
    const end = source + min(start + 1024, length);
    for (let at = source + start; at + SHORTEST_RUN <= end; ) {
      if (startsRun(at)) {
        const run = runAt(at, end);
        count(counts + RUNS + run * 4);
        at += run;
      } else {
        for (const stop = at + 4; at < stop; at++) count(counts + <usize>load<u8>(at) * 4);
      }
    }
  }
}

/**
 * Each code is its bits times 256, plus their number: at most 14 for a literal. Writing begins `bitCount` bits into
 * `target`. Returns the number of bits that `target` then holds. Up to 8 bytes past them are set to zero.
 */
export function writeTokens(source: usize, length: usize, codes: usize, target: usize, bitCount: u32): u32 {
  const end = source + length;
  let to = target + (bitCount >> 3);
  let bits = <u64>load<u8>(to);
  let filled = <u64>(bitCount & 7);
  for (let at = source; at < end; ) {
    if (at === source || at + SHORTEST_RUN > end) {
      const code = <u64>load<u32>(codes + <usize>load<u8>(at++) * 4);
      bits |= (code >> 8) << filled;
      filled += code & 255;
    } else if (startsRun(at)) {
      const run = runAt(at, end);
      const code = <u64>load<u32>(codes + RUNS + run * 4);
      bits |= (code >> 8) << filled;
      filled += code & 255;
      at += run;
    } else {
      const a = <u64>load<u32>(codes + <usize>load<u8>(at, 0) * 4);
      const b = <u64>load<u32>(codes + <usize>load<u8>(at, 1) * 4);
      const c = <u64>load<u32>(codes + <usize>load<u8>(at, 2) * 4);
      const d = <u64>load<u32>(codes + <usize>load<u8>(at, 3) * 4);
      // A shift takes only the low six bits of its count, which are the code's length.
      bits |= ((a >> 8) | (((b >> 8) | (((c >> 8) | ((d >> 8) << c)) << b)) << a)) << filled;
      filled += (a + b + c + d) & 255;
      at += 4;
    }
    store<u64>(to, bits);
    to += <usize>(filled >> 3);
    bits >>= filled & 56;
    filled &= 7;
  }
  store<u64>(to, bits);
  return <u32>(to - target) * 8 + <u32>filled;
}

const ADLER_MODULUS: u32 = 65521;
const DESCENDING = memory.data<i16>([16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1]);

function sumOf(lanes: v128): u64 {
  const pairs = i32x4.add(lanes, i32x4.shuffle(lanes, lanes, 2, 3, 2, 3));
  return <u64>(<u32>i32x4.extract_lane(pairs, 0)) + <u32>i32x4.extract_lane(pairs, 1);
}

/** RFC 1950, section 8.2. It carries on from `adler`, which is 1 at first. */
export function adler32(adler: u32, source: usize, length: usize): u32 {
  let low = <u64>(adler & 0xffff);
  let high = <u64>(adler >> 16);
  const end = source + length;
  while (source + 16 <= end) {
    // Short enough that no lane overflows.
    const bytes = min((end - source) & ~15, 4096);
    let sums = i32x4.splat(0);
    let earlierSums = i32x4.splat(0);
    let weighted = i32x4.splat(0);
    for (const stop = source + bytes; source < stop; source += 16) {
      const first = v128.load8x8_u(source);
      const second = v128.load8x8_u(source, 8);
      earlierSums = i32x4.add(earlierSums, sums);
      sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_u(i16x8.add(first, second)));
      weighted = i32x4.add(
        weighted,
        i32x4.add(
          i32x4.dot_i16x8_s(first, v128.load(DESCENDING)),
          i32x4.dot_i16x8_s(second, v128.load(DESCENDING, 16)),
        ),
      );
    }
    high = (high + low * bytes + 16 * sumOf(earlierSums) + sumOf(weighted)) % ADLER_MODULUS;
    low = (low + sumOf(sums)) % ADLER_MODULUS;
  }
  for (; source < end; source++) {
    low += load<u8>(source);
    high += low;
  }
  return <u32>(((high % ADLER_MODULUS) << 16) | (low % ADLER_MODULUS));
}
