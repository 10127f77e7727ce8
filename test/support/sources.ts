import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { METRES_PER_DEGREE } from '../../geo/crs.js';
import { describeImage } from '../../sources/describe-image.js';
import { buildSourceCrs } from '../../sources/georeference/source-crs.js';
import { InputFinder } from '../../sources/inputs/find-inputs.js';
import { diskInput } from '../../sources/inputs/input.js';
import { withLocalFiles } from '../../sources/inputs/local-files.js';
import { closeRasterFile, openRasterFile } from '../../sources/open-raster-file.js';
import { PixelReader } from '../../sources/pixel-reader.js';
import { ReadContext } from '../../sources/read-context.js';
import { scratchFolder } from './scratch.js';
import { encodeTiff, placedAt } from './tiff-writer.js';

/** Writes files, given by name, into a new folder. Returns their paths in the same order. */
export function writeFiles(contents) {
  const folder = scratchFolder();
  return Object.entries(contents).map(([name, content]) => {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  });
}

/** A GeoTIFF of 40 x 30 pixels in UTM zone 15, unless the options say otherwise, with any sidecars. */
export function writeGeoTiff(options, sidecars = {}) {
  const tiff = encodeTiff({
    width: 40,
    height: 30,
    pixel: () => 9,
    ...placedAt(26915, 500_000, 5_000_000, 2),
    ...options,
  });
  return writeFiles({ 'image.tif': tiff, ...sidecars })[0];
}

/** Options for a TIFF that says nothing of where it lies. */
export const UNPLACED = { geoKeys: undefined, tiepoints: undefined, scale: undefined };

/** The images that an import would find in a folder or an archive. */
export async function findInputs(path, remark = () => {}) {
  const finder = new InputFinder(new ReadContext(), remark);
  return finder.joinRelated(await finder.find(diskInput(path)));
}

/** Takes a path or an input. Close the file afterwards. */
export function openFile(source) {
  const input = typeof source === 'string' ? diskInput(source) : source;
  return withLocalFiles(input, new ReadContext(), (files) => openRasterFile(files));
}

export function describeFile(file, options) {
  return describeImage(file, options, new ReadContext());
}

/** The source, with all its pixels: read in uneven windows, through a copy of the image as a thread gets. */
export async function readSource(path, options = {}, windowSize = 23) {
  const file = await openFile(path);
  try {
    const image = await describeFile(file, options);
    const { width, height } = image;
    const data = Buffer.alloc(width * height * 4);
    const reader = new PixelReader(structuredClone(image), buildSourceCrs(image.sourceCrs));
    for (let top = 0; top < height; top += windowSize) {
      for (let left = 0; left < width; left += windowSize - 6) {
        const size = {
          width: Math.min(windowSize - 6, width - left),
          height: Math.min(windowSize, height - top),
        };
        const window = await reader.read({ left, top, ...size });
        for (let row = 0; row < size.height; row++) {
          window.data.copy(
            data,
            ((top + row) * width + left) * 4,
            row * size.width * 4,
            (row + 1) * size.width * 4,
          );
        }
      }
    }
    const at = (x, y) => [...data.subarray((y * width + x) * 4, (y * width + x + 1) * 4)];
    return { ...image, crs: buildSourceCrs(image.sourceCrs), data, at };
  } finally {
    closeRasterFile(file);
  }
}

/** The greatest difference in any channel from the RGBA that `expected(x, y)` gives. */
export function worstDifference({ width, height, data }, expected) {
  let worst = 0;
  for (let pixel = 0; pixel < width * height; pixel++) {
    const rgba = expected(pixel % width, Math.floor(pixel / width));
    for (let channel = 0; channel < 4; channel++)
      worst = Math.max(worst, Math.abs(data[pixel * 4 + channel] - rgba[channel]));
  }
  return worst;
}

export function metresBetween([longitudeA, latitudeA], [longitudeB, latitudeB]) {
  const east = (((longitudeA - longitudeB + 540) % 360) - 180) * Math.cos((latitudeA * Math.PI) / 180);
  return Math.hypot(east, latitudeA - latitudeB) * METRES_PER_DEGREE;
}
