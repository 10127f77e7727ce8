import { epsgPart } from '../../geo/systems/epsg.js';
import type { Georeference } from '../georeference/find-georeference.js';
import type { RasterFile } from '../raster-file.js';
import { SampleReader } from '../samples/sample-reader.js';
import type { SourceOptions } from '../source-options.js';
import { checkBands } from './choose-bands.js';
import { chooseNodata } from './choose-nodata.js';
import type { Relief } from './hillshade.js';

const VERTICAL_UNIT_KEY = 4099;

function statedHeightUnit({ geoKeys, metadata }: RasterFile): number | undefined {
  const name = metadata?.get('UNITTYPE') ?? '';
  if (/^(m|met(re|er)s?)$/i.test(name)) return 1;
  if (/\b(ft|f(oo|ee)t)\b/i.test(name)) return 0.3048;
  return epsgPart(Number(geoKeys?.get(VERTICAL_UNIT_KEY)?.[0]))?.[0];
}

export async function chooseRelief(
  file: RasterFile,
  { crs, pixelToCrs }: Georeference,
  options: SourceOptions,
  notes: string[],
): Promise<Relief> {
  const { bands = file.grid.bandCount < 3 && !file.palette ? [1] : [] } = options;
  if (bands.length !== 1)
    throw new Error(
      '--hillshade needs one band of heights, and this is a colour image. If a band holds heights, name it alone with --bands.',
    );
  checkBands(bands, file.grid.bandCount);
  const band = bands[0] - 1;
  const stated = statedHeightUnit(file);
  const metresPerHeightUnit = stated ?? (crs.isGeographic ? 1 : crs.metresPerUnit);
  if (!stated)
    notes.push(
      `Took the heights to be in ${metresPerHeightUnit === 1 ? 'metres' : 'the same unit as the coordinates'}.`,
    );
  const nodata = await chooseNodata(file, new SampleReader(file.grid), [band], options, notes);
  const { scale = 1 } = file.bandFacts?.get(band) ?? {};
  return { band, nodata, metresPerSample: metresPerHeightUnit * scale, pixelToCrs };
}
