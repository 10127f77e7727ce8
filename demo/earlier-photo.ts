import { type Bitmap, createBitmap, OPAQUE } from '../raster/bitmap.js';
import { halveInto } from '../raster/halve.js';
import { SIDE_METRES } from './landmarks.js';
import { ease, noise } from './noise.js';
import type { Terrain } from './terrain.js';

const METRES_PER_PIXEL = 2;
/** How far the lakes have drawn back from their shores. */
const DRY_METRES = 85;
const LAKE_BED_GREY = 196;

/** A black-and-white photo of a dry year, at 2 m to the pixel, from the colour photo before its village is built. */
export function paintEarlierPhoto(photo: Bitmap, { shore }: Terrain): Bitmap {
  const side = SIDE_METRES / METRES_PER_PIXEL;
  const earlier = createBitmap(side, side);
  halveInto(earlier, 0, 0, photo);
  const { data } = earlier;
  const shores = new Float32Array(side);
  for (let row = 0, at = 0; row < side; row++) {
    const y = (row + 0.5) * METRES_PER_PIXEL;
    shore.readRow(y, shores);
    for (let column = 0; column < side; column++, at += 4) {
      let grey = 0.45 * data[at] + 0.55 * data[at + 1] + 0.1 * data[at + 2];
      if (shores[column] < 2) {
        const x = column * METRES_PER_PIXEL;
        const offshore = 14 * noise(x / 70, y / 70) - shores[column];
        // Each stand of the water has left a line.
        const bed = LAKE_BED_GREY - 0.6 * offshore + 7 * Math.sin(offshore / 2.2) + 9 * noise(x / 5, y / 5);
        grey += (bed - grey) * ease(2, -3, shores[column]) * ease(DRY_METRES + 3, DRY_METRES, offshore);
      }
      data[at] = data[at + 1] = data[at + 2] = Math.min(grey, OPAQUE);
    }
  }
  return earlier;
}
