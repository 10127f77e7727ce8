import type { Affine } from '../../../geo/affine.js';
import type { ControlPoint } from '../../control-points/control-points.js';
import type { FileContents, GeoKeys } from '../../raster-file.js';
import type { TiffDirectory } from './directory.js';

const RASTER_TYPE_KEY = 1025;
const PIXEL_IS_POINT = 2;
const DOUBLE_PARAMS_TAG = 34736;
const ASCII_PARAMS_TAG = 34737;
const TIEPOINT_LENGTH = 6;
const INCH = 2;

/** OGC GeoTIFF 1.1 section 7.1.3: after a header, four numbers for each key. */
function readGeoKeys(directory: TiffDirectory): GeoKeys {
  const entries = directory.numbers('GeoKeyDirectory') ?? new Float64Array();
  const doubles = directory.numbers('GeoDoubleParams') ?? [];
  const text = directory.text('GeoAsciiParams') ?? '';
  const keys = new Map<number, string | number[]>();
  for (let at = 4; at + 4 <= entries.length && at <= 4 * entries[3]; at += 4) {
    const [key, location, count, value] = entries.subarray(at, at + 4);
    if (location === 0) keys.set(key, [value]);
    if (location === DOUBLE_PARAMS_TAG) keys.set(key, [...doubles.slice(value, value + count)]);
    if (location === ASCII_PARAMS_TAG) keys.set(key, text.slice(value, value + count).replace(/\|$/, ''));
  }
  return keys;
}

function readAffine(directory: TiffDirectory): Affine | undefined {
  const scale = directory.numbers('ModelPixelScale');
  const tiepoint = directory.numbers('ModelTiepoint');
  if (scale?.[0] && scale[1] && tiepoint && tiepoint.length >= TIEPOINT_LENGTH) {
    const [column, row, , x, y] = tiepoint;
    // As in GDAL: writers that give a negative y scale mean north-up all the same.
    const height = Math.abs(scale[1]);
    return [x - column * scale[0], scale[0], 0, y + row * height, 0, -height];
  }
  const matrix = directory.numbers('ModelTransformation');
  return matrix?.length === 16
    ? [matrix[3], matrix[0], matrix[1], matrix[7], matrix[4], matrix[5]]
    : undefined;
}

function readControlPoints(directory: TiffDirectory, pixelOffset: number): ControlPoint[] | undefined {
  const values = directory.numbers('ModelTiepoint') ?? new Float64Array();
  if (values.length < 2 * TIEPOINT_LENGTH) return undefined;
  return Array.from({ length: Math.floor(values.length / TIEPOINT_LENGTH) }, (_, index) => {
    const [column, row, , x, y] = values.subarray(index * TIEPOINT_LENGTH, (index + 1) * TIEPOINT_LENGTH);
    return { pixel: [column + pixelOffset, row + pixelOffset], ground: [x, y] };
  });
}

/** Moves the origin from the first pixel's centre to its outer corner. */
export function fromPixelCentre([x, a, b, y, c, d]: Affine): Affine {
  return [x - (a + b) / 2, a, b, y - (c + d) / 2, c, d];
}

export function readGeoTags(
  directory: TiffDirectory,
): Pick<FileContents, 'geoKeys' | 'pixelToCrs' | 'controlPoints' | 'pixelsPerInch'> {
  const geoKeys = readGeoKeys(directory);
  const affine = readAffine(directory);
  const isPoint = geoKeys.get(RASTER_TYPE_KEY)?.[0] === PIXEL_IS_POINT;
  const across = directory.number('XResolution');
  const down = directory.number('YResolution');
  return {
    geoKeys,
    pixelToCrs: affine && isPoint ? fromPixelCentre(affine) : affine,
    controlPoints: readControlPoints(directory, isPoint ? 0.5 : 0),
    pixelsPerInch:
      across && down && (directory.number('ResolutionUnit') ?? INCH) === INCH ? [across, down] : undefined,
  };
}
