/** Wide enough that a shift of a pixel or two is still on the slope of every edge. */
const BLUR = [1, 6, 15, 20, 15, 6, 1].map((weight) => weight / 64);
const REACH = (BLUR.length - 1) / 2;
const ITERATIONS = 6;

/** Blurred brightness. NaN wherever a pixel that is not opaque has a share in it. */
function brightnessOf({ width, height, data }) {
  const grey = Float32Array.from({ length: width * height }, (_, index) =>
    data[index * 4 + 3] === 255 ? (data[index * 4] + data[index * 4 + 1] + data[index * 4 + 2]) / 3 : NaN,
  );
  const blur = (values, stride) =>
    values.map((_, index) => {
      let sum = 0;
      for (let tap = 0; tap < BLUR.length; tap++) sum += BLUR[tap] * values[index + (tap - REACH) * stride];
      return sum;
    });
  return blur(blur(grey, 1), width);
}

/**
 * How far right and down `picture` shows what `truth` shows, in pixels, by Lucas and Kanade's least squares.
 * `shift` is the length of that, `worstShift` the longest among the whole and its four quarters, and `residual`
 * the mean difference in brightness that no shift explains. All are NaN where there is nothing to go by.
 */
export function measureShift(picture, truth) {
  const { width, height } = truth;
  if (picture.width !== width || picture.height !== height) throw new Error('The pictures differ in size.');
  const [moved, fixed] = [picture, truth].map(brightnessOf);
  const margin = REACH + 1;

  function fit(left, top, right, bottom) {
    let [x, y, residual] = [0, 0, NaN];
    for (let iteration = 0; iteration < ITERATIONS; iteration++) {
      const [wholeX, wholeY] = [Math.floor(x), Math.floor(y)];
      const [partX, partY] = [x - wholeX, y - wholeY];
      let [xx, xy, yy, xt, yt, gaps, count] = [0, 0, 0, 0, 0, 0, 0];
      for (let row = top; row < bottom; row++) {
        for (let at = row * width + left; at < row * width + right; at++) {
          const from = at + wholeY * width + wholeX;
          const upper = moved[from] + (moved[from + 1] - moved[from]) * partX;
          const lower = moved[from + width] + (moved[from + width + 1] - moved[from + width]) * partX;
          const gap = fixed[at] - (upper + (lower - upper) * partY);
          const slopeX = (fixed[at + 1] - fixed[at - 1]) / 2;
          const slopeY = (fixed[at + width] - fixed[at - width]) / 2;
          if (Number.isNaN(gap + slopeX + slopeY)) continue;
          xx += slopeX * slopeX;
          xy += slopeX * slopeY;
          yy += slopeY * slopeY;
          xt += slopeX * gap;
          yt += slopeY * gap;
          gaps += Math.abs(gap);
          count++;
        }
      }
      x += (yy * xt - xy * yt) / (xx * yy - xy * xy);
      y += (xx * yt - xy * xt) / (xx * yy - xy * xy);
      residual = gaps / count;
    }
    return { x, y, shift: Math.hypot(x, y), residual };
  }

  const [middleX, middleY] = [width >> 1, height >> 1];
  const [right, bottom] = [width - margin, height - margin];
  const whole = fit(margin, margin, right, bottom);
  const quarters = [
    fit(margin, margin, middleX, middleY),
    fit(middleX, margin, right, middleY),
    fit(margin, middleY, middleX, bottom),
    fit(middleX, middleY, right, bottom),
  ];
  return { ...whole, worstShift: Math.max(...[whole, ...quarters].map(({ shift }) => shift)) };
}
