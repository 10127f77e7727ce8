// Colour gradients for the sample.
import { packOpaque, type Rgb } from '../raster/bitmap.js';
import { FULL_WEIGHT } from '../raster/blend.js';
import { mix } from './noise.js';

/** A share from 0 to 1, clamped, as a blend weight or an index into a ramp. */
export function level(share: number): number {
  // A clamp with no branch, which noise would make unpredictable.
  return ((Math.abs(share) - Math.abs(share - 1) + 1) * (FULL_WEIGHT / 2)) | 0;
}

/** Packed colours for every `level`, through evenly spaced stops. Looking one up is the fastest way to mix. */
export function ramp(...stops: Rgb[]): Int32Array {
  return Int32Array.from({ length: FULL_WEIGHT + 1 }, (_, index) => {
    const position = (index / FULL_WEIGHT) * (stops.length - 1);
    const stop = Math.min(stops.length - 2, Math.floor(position));
    const channel = (at: number): number =>
      Math.min(255, mix(stops[stop][at], stops[stop + 1][at], position - stop));
    return packOpaque([channel(0), channel(1), channel(2)]);
  });
}
