import { writeFile } from 'node:fs/promises';
import sharp from 'sharp';
import { scratchPath } from './scratch.js';

/** Decodes with sharp, which shares no code with our own PNG and TIFF writers. `at` gives straight RGBA. */
export async function decode(bytes) {
  const { data, info } = await sharp(bytes).ensureAlpha().raw().toBuffer({ resolveWithObject: true });
  const { width, height } = info;
  const at = (column, row) => {
    const start = (row * width + column) * 4;
    return [data[start], data[start + 1], data[start + 2], data[start + 3]];
  };
  return { width, height, data, at };
}

/** The distinct colours of a picture, or of those pixels that pass, each as "r,g,b,a". */
export function coloursOf({ width, height, data }, where = () => true) {
  const packed = new Set();
  for (let index = 0; index < width * height; index++) {
    if (where(index % width, Math.floor(index / width))) packed.add(data.readUInt32BE(index * 4));
  }
  return [...packed].map((pixel) => [24, 16, 8, 0].map((shift) => (pixel >>> shift) & 255).join()).sort();
}

/** The largest and the mean difference between the bytes of two pictures of one size. */
export function difference(a, b) {
  if (a.data.length !== b.data.length) throw new Error('The pictures differ in size.');
  let [max, sum] = [0, 0];
  for (let index = 0; index < a.data.length; index++) {
    const gap = Math.abs(a.data[index] - b.data[index]);
    max = Math.max(max, gap);
    sum += gap;
  }
  return { max, mean: sum / a.data.length };
}

/** The middle of the pixels, weighted, in picture coordinates. */
export function centroid(picture, weightOf) {
  let [total, x, y] = [0, 0, 0];
  for (let row = 0; row < picture.height; row++) {
    for (let column = 0; column < picture.width; column++) {
      const weight = weightOf(picture.at(column, row));
      total += weight;
      x += weight * (column + 0.5);
      y += weight * (row + 0.5);
    }
  }
  return [x / total, y / total];
}

/** `paint(column, row)` gives [r, g, b] or [r, g, b, a]. */
export function painted(width, height, paint) {
  const data = Buffer.alloc(width * height * 4, 255);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const [colour, start] = [paint(column, row), (row * width + column) * 4];
      for (let channel = 0; channel < colour.length; channel++) data[start + channel] = colour[channel];
    }
  }
  return { width, height, data };
}

/** Smooth enough to survive resampling, and different everywhere. */
export function waves(column, row) {
  return [column / 9 + row / 41, row / 7, (column + row) / 23].map((phase) =>
    Math.round(128 + 100 * Math.sin(phase)),
  );
}

/** Writes a PNG with a world file: over the box [west, south, east, north], or by GDAL's geotransform. Returns its path. */
export async function writeRaster({ name = 'picture', box, affine, width, height = width, paint }) {
  const path = scratchPath(`${name}.png`);
  const picture = sharp(painted(width, height, paint).data, { raw: { width, height, channels: 4 } });
  await (paint(0, 0).length === 3 ? picture.removeAlpha() : picture)
    .png({ compressionLevel: 1 })
    .toFile(path);
  const [x, a, b, y, c, d] = affine ?? [
    box[0],
    (box[2] - box[0]) / width,
    0,
    box[3],
    0,
    (box[1] - box[3]) / height,
  ];
  await writeFile(path.replace(/png$/, 'pgw'), [a, c, b, d, x + (a + b) / 2, y + (c + d) / 2].join('\n'));
  return path;
}
