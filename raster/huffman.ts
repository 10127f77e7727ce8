/** Each symbol's depth in a Huffman tree. The leaves come in ascending order, and so do the nodes made of them. */
function depthsOf(ascending: readonly number[]): number[] {
  const leafCount = ascending.length;
  const weights = [...ascending];
  const parents = new Array<number>(2 * leafCount - 1).fill(0);
  let leaf = 0;
  let node = leafCount;
  const takeLightest = (): number =>
    leaf < leafCount && (node === weights.length || weights[leaf] <= weights[node]) ? leaf++ : node++;
  while (weights.length < parents.length) {
    const a = takeLightest();
    const b = takeLightest();
    parents[a] = parents[b] = weights.length;
    weights.push(weights[a] + weights[b]);
  }
  const depths = parents.fill(0, -1);
  for (let index = depths.length - 2; index >= 0; index--) depths[index] = depths[parents[index]] + 1;
  return depths;
}

/** A length for every one of up to 512 symbols, also for those that were never counted. */
export function codeLengthsFor(counts: Uint32Array, maxBits: number): Uint8Array {
  const sorted = counts.map((count, symbol) => count * 512 + symbol).sort();
  const total = counts.reduce((sum, count) => sum + count, 1);
  const lengths = new Uint8Array(counts.length);
  // Raising the rarest counts flattens the tree, until it fits.
  for (let floor = total / 2 ** (maxBits - 1); ; floor *= 2) {
    const depths = depthsOf(Array.from(sorted, (key) => Math.max(key >>> 9, floor)));
    if (depths.some((depth) => depth > maxBits)) continue;
    for (let rank = 0; rank < sorted.length; rank++) lengths[sorted[rank] & 511] = depths[rank];
    return lengths;
  }
}

/** The canonical codes of RFC 1951, section 3.2.2, each with its first bit lowest, as they are written. */
export function codesFor(lengths: Uint8Array): Uint16Array {
  const next = new Uint32Array(17);
  for (const length of lengths) next[length + 1]++;
  for (let length = 2; length < next.length; length++) next[length] = (next[length - 1] + next[length]) << 1;
  const codes = new Uint16Array(lengths.length);
  for (let symbol = 0; symbol < lengths.length; symbol++) {
    const length = lengths[symbol];
    const code = next[length]++;
    for (let bit = 0; bit < length; bit++) codes[symbol] |= ((code >> bit) & 1) << (length - 1 - bit);
  }
  return codes;
}
