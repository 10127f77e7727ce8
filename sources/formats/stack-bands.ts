// Joins three files of one band each into one grid of red, green and blue.
import { writeSync } from 'node:fs';
import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { sentinelOffsetOf } from '../inputs/band-scenes.js';
import type { FileContents, RasterFile } from '../raster-file.js';
import { arrayTypeOf, type SampleGrid } from '../samples/sample-grid.js';
import { SampleReader } from '../samples/sample-reader.js';

const STRIP_PIXELS = 4e6;

function shapeOf({ grid: { width, height, bandCount, bits, kind }, pixelToCrs }: RasterFile): unknown {
  return [width, height, bandCount, bits, kind, pixelToCrs];
}

/** `descriptor` is of an empty file, which gets the samples. */
export async function stackBands(files: readonly RasterFile[], descriptor: number): Promise<FileContents> {
  const [red] = files;
  const odd = files.find(
    (file) => file.grid.bandCount !== 1 || !isDeepStrictEqual(shapeOf(file), shapeOf(red)),
  );
  if (odd)
    throw new Error(
      `${basename(odd.path)} is not one band of the same size, type and place as the others. Move it away.`,
    );
  const { width, height, kind } = red.grid;
  const sampleBytes = arrayTypeOf(red.grid).BYTES_PER_ELEMENT;
  const rows = Math.ceil(STRIP_PIXELS / width);
  for (const file of files) {
    const reader = new SampleReader(file.grid);
    for (let top = 0; top < height; top += rows) {
      const { values } = await reader.read(
        { left: 0, top, width, height: Math.min(rows, height - top) },
        [0],
      );
      try {
        for (let done = 0; done < values.byteLength; ) done += writeSync(descriptor, values, done);
      } catch (error) {
        throw new Error(
          `its bands could not be joined (${(error as Error).message}). Set TMPDIR to a folder with more room.`,
        );
      }
    }
  }
  const planeBytes = width * height * sampleBytes;
  const grid: SampleGrid = {
    ...{
      descriptor,
      width,
      height,
      kind,
      bandCount: 3,
      bits: 8 * sampleBytes,
      isLittleEndian: true,
      isPlanar: true,
    },
    ...{ blockWidth: width, blockHeight: height, fill: 0, compression: 'none', predictor: 1 },
    offsets: Float64Array.of(0, planeBytes, 2 * planeBytes),
    byteCounts: new Float64Array(3).fill(planeBytes),
  };
  return {
    grid,
    roles: ['red', 'green', 'blue'],
    isLineArt: false,
    // Landsat and Sentinel-2 both fill with zeros.
    nodata: red.nodata ?? [0],
    bandFacts: new Map(
      files.map(({ bandFacts }, band) => [
        band,
        { scale: bandFacts?.get(0)?.scale, offset: bandFacts?.get(0)?.offset ?? sentinelOffsetOf(red.path) },
      ]),
    ),
  };
}
