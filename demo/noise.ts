// Seeded random numbers and smooth noise.

/** Numbers in [0, 1) that are the same on every run (Mulberry32). */
export function seededRandom(seed: number): () => number {
  let state = seed | 0;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

const LATTICE = 256;
const random = seededRandom(1998);
const angles = Float32Array.from({ length: LATTICE ** 2 }, () => random() * 2 * Math.PI);
const slopesX = angles.map(Math.cos);
const slopesY = angles.map(Math.sin);

/** Perlin's gradient noise, roughly within ±1, repeating after `period` (a power of two) each way. */
export function noise(x: number, y: number, period: number = LATTICE): number {
  const floorX = Math.floor(x);
  const floorY = Math.floor(y);
  const u = x - floorX;
  const v = y - floorY;
  const wrap = (period - 1) & (LATTICE - 1);
  const left = floorX & wrap;
  const right = (left + 1) & wrap;
  const top = (floorY & wrap) * LATTICE;
  const bottom = ((floorY + 1) & wrap) * LATTICE;
  const a = slopesX[top + left] * u + slopesY[top + left] * v;
  const b = slopesX[top + right] * (u - 1) + slopesY[top + right] * v;
  const c = slopesX[bottom + left] * u + slopesY[bottom + left] * (v - 1);
  const d = slopesX[bottom + right] * (u - 1) + slopesY[bottom + right] * (v - 1);
  const across = u * u * (3 - 2 * u);
  return 1.6 * mix(mix(a, b, across), mix(c, d, across), v * v * (3 - 2 * v));
}

/** Octaves of noise from `wavelength` down, each turned so that the lattice does not show. */
export function fractal(
  x: number,
  y: number,
  wavelength: number,
  octaves: number,
  gain: number = 0.5,
): number {
  let u = x / wavelength + wavelength;
  let v = y / wavelength;
  let sum = 0;
  for (let octave = 0, amplitude = 1; octave < octaves; octave++, amplitude *= gain) {
    const turned = 1.6 * u + 1.2 * v + 17.3;
    sum += amplitude * noise(u, v);
    v = 1.6 * v - 1.2 * u + 5.7;
    u = turned;
  }
  return sum;
}

export function mix(from: number, to: number, share: number): number {
  return from + (to - from) * share;
}

export function clamp(share: number): number {
  if (share < 0) return 0;
  if (share > 1) return 1;
  return share;
}

/** Eases from 0 at `from` to 1 at `to`. */
export function ease(from: number, to: number, value: number): number {
  const share = clamp((value - from) / (to - from));
  return share * share * (3 - 2 * share);
}
