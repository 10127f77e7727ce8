/** Source positions are fixed-point. This leaves room for a window 1,023 pixels across. */
export const FRACTION_BITS: i32 = 21;
export const ONE: i32 = 1 << FRACTION_BITS;
/** Weights have 7 bits, so that a weighted sum of two bytes fits a signed 16-bit lane. */
export const WEIGHT_BITS: i32 = 7;
export const WEIGHT_ONE: i32 = 1 << WEIGHT_BITS;
export const WEIGHT_SHIFT: i32 = FRACTION_BITS - WEIGHT_BITS;
/** Every position carries this, so that dropping its low bits gives the nearest weight. */
export const BIAS: i32 = 1 << (WEIGHT_SHIFT - 1);

/** Measured from pixel centres. */
export function toFixed(position: f64): i32 {
  return <i32>nearest((position - 0.5) * ONE) + BIAS;
}

export function toFixedStep(step: f64): i32 {
  return <i32>nearest(step * ONE);
}
